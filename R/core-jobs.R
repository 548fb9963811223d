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
  lapply(with_progress(items, .task), function(i) job(items[[i]], ...))
}

# The positions of the items, which move a progress bar as they are read.
with_progress <- function(items, task, frame = caller_env()) {
  if (!isTRUE(getOption("markovrenewal.progress", TRUE))) {
    return(seq_along(items))
  }
  cli::cli_progress_along(items, task, .envir = frame)
}

run_job <- function(item, job, settings, ...) {
  previous <- options(settings)
  on.exit(options(previous))
  job(item, ...)
}
