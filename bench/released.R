# The slow steps of an analysis beside release 0.1.0, on one core; and forecasts beside their fits.

library(markovrenewal)
source("bench/harness.R")
source("tests/testthat/helper-zones.R")
options(mc.cores = 1)

step_seconds <- function() {
  library(markovrenewal)
  options(mc.cores = 1)
  time_of <- function(work) sum(system.time(work)[1:2])
  models <- c("full", "origin", "time_predictable", "slip_predictable", "renewal")
  fits <- lapply(models, function(model) {
    mr_fit(markovrenewal::simulated_north, mr_prior(markovrenewal::simulated_central), model,
           seed = 1)
  })
  # These load what the others use.
  mr_forecast(fits[[1]], 73, draws = 10)
  mr_compare(fits[4:5])
  c(time_of(mr_forecast(fits[[1]], 73 * 1:50)), time_of(mr_compare(fits)))
}
# The two take turns, so that a slow spell of the machine falls on both.
ratios <- apply(replicate(5, {
  callr::r(step_seconds, libpath = release_libraries("0.1.0")) / callr::r(step_seconds)
}), 1, stats::median)
record("Speed of a ten-year forecast at 50 horizons over that of release 0.1.0", ratios[1], ">= 12")
record("The same for comparing five fits", ratios[2], ">= 4")

errors <- vapply(list(mr_prior(simulated_central), mr_pooled()), function(prior) {
  fit <- quietly(mr_fit(simulated_north, prior, seed = 1))
  forecast <- function(draws) {
    Filter(is.double, as.data.frame(mr_forecast(fit, 73 * 1:50, draws = draws)))
  }
  gaps <- abs(forecast(NULL) - forecast(1e4))
  largest <- function(ends) {
    max(gaps[c(outer(c("probability", "or_above", "occupancy"), ends, paste0))])
  }
  c(largest(""), largest(c("_lower", "_upper")))
}, double(2))
record("Greatest gap between that forecast's probabilities and those of all draws, for both priors",
       max(errors[1, ]), "< 0.003")
record("The same for the ends of their intervals", max(errors[2, ]))

faults <- shared_table("data", "faults", "faults.csv")
groups <- list("26 zones" = do.call(c, quietly(italian_zones(shared_path("data", "cpti15"), 7))),
               "126 faults" = mr_events(year, id = fault, sd = sd, end = 2026, unit = "years",
                                        data = faults))
for (name in names(groups)) {
  fitting <- seconds(fit <- quietly(mr_fit(groups[[name]], mr_pooled(by = "id"), seed = 1)))
  horizon <- if (name == "26 zones") "10 years" else "50 years"
  record(paste("A forecast of", horizon, "for all", name, "in units of their fit"),
         seconds(quietly(mr_forecast(fit, horizon))) / fitting, "<= 1")
}
