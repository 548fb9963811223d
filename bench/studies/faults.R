# Uncertain dates: coverage on simulated rounded times, and forecast skill on real faults.

library(markovrenewal)
source("bench/harness.R")
source("tests/testthat/helper-laws.R")

set.seed(1)
covered <- rowMeans(replicate(200, {
  years <- floor(cumsum(stats::rexp(100, 0.5)))
  covers <- function(data) {
    fit <- quietly(mr_fit(data, draws = 500)) # nolint: object_usage.
    findInterval(1, confint(fit, "alpha[1,1]")) == 1
  }
  c(covers(mr_events(years, ties = "drop") |> quietly()), covers(mr_events(years, resolution = 1)))
}))
record("Coverage of 95% intervals for the shape of Poisson times dated to the year, taken as exact",
       covered[1])
record("The same with their resolution given", covered[2], ">= 0.9")

faults <- shared_table("data", "faults", "faults.csv")
as_data <- function(rows, ...) {
  mr_events(rows$year, id = rows$fault, sd = rows$sd, unit = "years", ...)
}
warned <- 0
fitted <- function(data, family) {
  withCallingHandlers(mr_fit(data, mr_pooled(by = "id"), family = family, seed = 1),
                      warning = function(warning) warned <<- warned + 1)
}
for (family in c("bpt", "weibull")) {
  fitted(as_data(faults, end = 2026), family)
}
record("Warnings from fitting all 126 faults, as Brownian passage and as Weibull", warned, "== 0")

# Each fault's last interval is left out, and scored at its stated length. Poisson has a Jeffreys
# rate, fitted to that fault's other intervals.
records <- Filter(function(rows) nrow(rows) >= 4 && all(diff(rows$year) > 0),
                  split(faults, faults$fault))
past <- as_data(do.call(rbind, lapply(records, utils::head, -1)))
gaps <- lapply(records, function(rows) diff(rows$year))
last <- vapply(gaps, utils::tail, 0, 1)
poisson <- vapply(gaps, function(all) {
  known <- length(all) - 1
  log(known) + known * log(sum(all[-length(all)])) - (known + 1) * log(sum(all))
}, 0)
gains <- vapply(names(peer_laws), function(family) {
  fit <- fitted(past, family)
  vapply(names(records), function(id) {
    stay <- data.frame(from = factor(1), to = factor(1), duration = last[[id]])
    log(mean(exp(peer_log_lik(as.matrix(mr_given(fit, id)), stay, family))))
  }, 0) - poisson
}, poisson)
save_study(data.frame(family = colnames(gains), faults = nrow(gains),
                      gain = round(colMeans(gains), 3),
                      se = round(apply(gains, 2, stats::sd) / sqrt(nrow(gains)), 3)), "faults")
record("Nats per fault over Poisson, for pooled Weibull times", mean(gains[, "weibull"]), ">= 0.1")
