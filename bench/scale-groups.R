# How a pooled fit's time and memory grow with its groups, on one core.

library(markovrenewal)
source("bench/harness.R")
options(mc.cores = 1)

set.seed(1)
p <- rbind(c(0.6, 0.3, 0.1), c(0.55, 0.3, 0.15), c(0.5, 0.3, 0.2))
# Both sizes have the same scales, so that the events grow as the groups do.
scales <- stats::rlnorm(30, log(100), 0.5)
costs <- vapply(c(30, 300), function(groups) {
  data <- do.call(c, lapply(rep_len(scales, groups), function(scale) {
    simulate(mr_process(p, 1.1, scale), duration = 2000)
  }))
  fit <- function(data) mr_fit(data, mr_pooled(by = "id"), seed = 1)
  c(time = seconds(result <- fit(data)), memory = peak_bytes(fit, data),
    efficiency = least_ess(mr_given(result, 1)) / 10000)
}, double(3))
for (cost in c("time", "memory")) {
  record(paste("Growth in", cost, "from 30 to 300 groups"), costs[cost, 2] / costs[cost, 1],
         "<= 10")
}
record("Least effective draws per draw of one of 300 groups", costs["efficiency", 2])
