# Lints every R file of the project, and fails on any finding.

findings <- lintr::lint_dir(".", pattern = "\\.(R|Rmd)$")
print(findings)
quit(status = length(findings) > 0)
