# The pooled prior against a hand-written Stan model of the same posterior, on one core. Stan's
# compilation and warm-up are not counted; ours is.

library(markovrenewal)
source("bench/harness.R")
source("tests/testthat/helper-zones.R")
model <- compile_stan("bench/pooled.stan")

# Stan's posterior must first be seen to be ours.
compare <- function(name, case, draws) {
  run_ours <- function() mr_fit(case$data, case$prior, seed = 1, cores = 1)
  fit <- suppressMessages(run_ours())
  stays <- as.data.frame(case$data)
  group <- match(stays$id, unique(stays$id))
  row <- 9 * (group - 1) + 3 * (as.integer(stays$from) - 1)
  seen <- !is.na(stays$to)
  cell <- (row + as.integer(stays$to))[seen]
  data <- list(
    states = 3, groups = max(group), observed = sum(seen), censored = sum(!seen),
    log_x = log(stays$duration[seen]), cell = cell, events = tabulate(cell, 9 * max(group)),
    log_u = as.array(log(stays$duration[!seen])), exit_cell = outer(1:3, row[!seen], `+`),
    centre = attr(fit, "markovrenewal")$resolved$time[1]
  )
  kept <- c("log_p", "alpha", "log_theta")
  # nolint start: object_usage.
  run <- beside_stan(run_ours, model, data, kept, warmup = 1000, iter = 1000 + draws, init_r = 0.5)
  theirs <- as.matrix(run$draws, "log_theta")
  ours <- log(as.matrix(fit)[, grep("^theta", coda::varnames(fit))[seq_len(ncol(theirs))]])
  stopifnot(abs(colMeans(theirs) - colMeans(ours)) < 0.15 * apply(ours, 2, stats::sd))
  record_over_stan(name, model_draws(fit), run, kept)
  # nolint end
}

compare("paper_size, pooled", list(data = paper_size()$data, prior = mr_pooled()), 2500)
zones <- quietly(italian_zones(shared_path("data", "cpti15"), 7))
compare("the 26 zones", list(data = do.call(c, zones), prior = mr_pooled(by = "id")), 1000)
