# Objects that users save: data, priors, fits and averages. Each carries the version of its format.
# `R/data-migrate.R` and `R/fit-migrate.R` upgrade the earlier ones on input.

format_version <- 4L

stored_kinds <- c(
  mr_data = "data from `mr_sojourns()`, `mr_events()` or `mr_quakes()`",
  mr_prior = "a prior from `mr_prior()` or `mr_pooled()`",
  mr_average = "an average from `mr_average()`",
  mr_fit = "a fit from `mr_fit()`"
)

# Stop unless an argument is a stored object that this release can read.
check_stored <- function(x, class, arg = rlang::caller_arg(x), call = caller_env()) {
  contents <- if (class == "mr_fit") attr(x, "markovrenewal") else x
  version <- if (inherits(x, class) && is.list(contents)) contents[["format_version"]]
  check_that(is_number(version), x, stored_kinds[[class]], arg, call)
  if (version > format_version) {
    cli::cli_abort(c(
      "{.arg {arg}} was saved by a newer markovrenewal.",
      x = "Its format is version {version}; this release reads up to version {format_version}.",
      i = "Update the package."
    ), call = call)
  }
  invisible(x)
}
