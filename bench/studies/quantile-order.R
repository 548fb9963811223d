# How the order q of the learning quantile bears on the shape, when the learning and the current
# times come from one Weibull law.

library(markovrenewal)
source("bench/harness.R")

repeats <- 400
current_size <- 65
cases <- expand.grid(q = c(0.5, 0.78), m = c(5, 25, 114), shape = c(0.6, 0.9, 1.5, 3))

results <- parallel::mclapply(seq_len(nrow(cases)), function(i) {
  case <- cases[i, ]
  # Both orders see the same samples.
  set.seed(ceiling(i / 2))
  stays <- function(n) mr_sojourns(rep(1, n), rep(1, n), rweibull(n, case$shape, 200))
  rowMeans(replicate(repeats, {
    prior <- mr_prior(stays(case$m), q = case$q)
    fit <- quietly(mr_fit(stays(current_size), prior, draws = 2000, chains = 1, cores = 1))
    shape <- summary(fit)[1, ]
    predictive <- summary(mr_check(fit))
    inside <- diff(pweibull(c(predictive$lower, predictive$upper), case$shape, 200))
    c(estimate = shape$mean, coverage = shape$lower < case$shape && case$shape < shape$upper,
      outside = 1 - inside)
  }))
})

save_study(cbind(cases[3:1], repeats, round(do.call(rbind, results), 3)), "quantile-order")
