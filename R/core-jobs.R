# Repeated work, spread over the user's future plan if there is one.

# `lapply()`, on the workers of the current plan.
# `job`: a function of one item that draws no random numbers from R.
map_jobs <- function(items, job, ..., .task = "Working") {
  # Setting a plan loads future, so there is none unless it is loaded.
  if (isNamespaceLoaded("future") && !inherits(future::plan(), "sequential")) {
    rlang::check_installed("future.apply", "to use a future plan.")
    settings <- list(mc.cores = 1L, markovrenewal.progress = FALSE,
                     markovrenewal.max_bytes = getOption("markovrenewal.max_bytes"))
    # The seeds are in the jobs; future.seed = NULL leaves R's generator unwatched and unmoved.
    return(future.apply::future_lapply(items, run_job, job, settings, ..., future.seed = NULL,
                                       future.packages = "markovrenewal"))
  }
  positions <- seq_along(items)
  if (isTRUE(getOption("markovrenewal.progress", TRUE))) {
    positions <- cli::cli_progress_along(items, .task)
  }
  lapply(positions, function(i) job(items[[i]], ...))
}

run_job <- function(item, job, settings, ...) {
  previous <- options(settings)
  on.exit(options(previous))
  job(item, ...)
}
