# Runs the R tests on the installed package; an argument filters the files by name.

Sys.setenv(TESTTHAT_PARALLEL = "true")
filter <- commandArgs(trailingOnly = TRUE)
results <- as.data.frame(testthat::test_dir(
  "tests/testthat",
  filter = if (length(filter) > 0) filter,
  package = "markovrenewal", load_package = "installed",
  reporter = "check", stop_on_failure = FALSE
))
failed <- sum(results$failed, results$error, results$warning)
cat(sum(results$passed), " passed, ", failed, " failed, ", sum(results$skipped), " skipped\n",
    sep = "")
quit(status = failed > 0)
