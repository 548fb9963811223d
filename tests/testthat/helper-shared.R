# Real data and reference values live outside the repository, in MARKOVRENEWAL_SHARED.
shared_file <- function(...) {
  folder <- Sys.getenv("MARKOVRENEWAL_SHARED")
  testthat::skip_if(!nzchar(folder), "MARKOVRENEWAL_SHARED is not set")
  file.path(folder, ...)
}

multistate <- function(name) {
  utils::read.csv(shared_file("data", "multistate", paste0(name, ".csv")))
}
