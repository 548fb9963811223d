# Whether the standard error of mr_score() covers, where forecasts overlap.

library(markovrenewal)
source("bench/harness.R")
options(mc.cores = 1)

poisson <- mr_process(matrix(c(0.6, 0.3, 0.1), 3, 3, byrow = TRUE), 1, 100)
# Three forecasts to a stay on average, from evenly spaced origins; the truth is the mean gain.
gains <- do.call(rbind, parallel::mclapply(1:400, function(seed) {
  data <- simulate(poisson, duration = 9000, seed = seed)
  origins <- seq(6000, 8800, length.out = 84)
  quietly(summary(mr_score(mr_backtest(data, NULL, origins, 1, draws = 100, seed = 1))))
}, mc.cores = 2))
record("Coverage of two standard errors of a gain, for 84 forecasts on 28 stays",
       mean(abs(gains$gain - mean(gains$gain)) < 2 * gains$se), "> 0.9")
