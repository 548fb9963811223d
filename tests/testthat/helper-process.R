# Other R processes that load the package under test, whether it is installed or from `load_all()`.

package_loader <- function() {
  is_source <- isNamespaceLoaded("pkgload") && pkgload::is_dev_package("markovrenewal")
  path <- getNamespaceInfo("markovrenewal", "path")
  loading <- if (is_source) {
    bquote(pkgload::load_all(.(path), compile = FALSE, helpers = FALSE, quiet = TRUE))
  } else {
    bquote(library("markovrenewal", lib.loc = .(dirname(path))))
  }
  rlang::new_function(NULL, call("{", loading, NULL), globalenv())
}

# The value of some code, or its error's message, in a process with 2.5 GB of address space.
# `values` are variables for it. A crash, or a minute's wait, is an error here.
under_memory_cap <- function(code, values = list()) {
  testthat::skip_on_os(c("windows", "mac", "solaris"))
  testthat::skip_on_cran()
  files <- c(withr::local_tempfile(), withr::local_tempfile())
  saveRDS(list(load = package_loader(), code = substitute(code), values = values), files[1])
  script <- paste(
    "files <- commandArgs(TRUE); job <- readRDS(files[1]); job$load();",
    "saveRDS(tryCatch(eval(job$code, job$values), error = conditionMessage), files[2])"
  )
  command <- c("ulimit -v 2500000; exec", shQuote(c(file.path(R.home("bin"), "Rscript"), "-e")),
               shQuote(c(script, files)))
  output <- system2("sh", c("-c", shQuote(paste(command, collapse = " "))), TRUE, TRUE,
                    timeout = 60)
  if (!file.exists(files[2])) {
    stop("The process ended without a result:\n", paste(output, collapse = "\n"))
  }
  readRDS(files[2])
}
