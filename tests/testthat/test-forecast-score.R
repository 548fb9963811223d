test_that("a Poisson model gains nothing over the baseline, whatever it was taught", {
  poisson <- function(mean, events, seed) {
    simulate(mr_process(matrix(c(0.7, 0.3), 2, 2, byrow = TRUE), 1, mean), events = events,
             seed = seed)
  }
  alone <- poisson(10, 12, 1)
  cases <- list(list(alone, mr_prior(poisson(10, 200, 2))),
                list(alone, mr_pooled(poisson(10, 200, 2))),
                list(c(alone, poisson(1, 150, 3)), mr_pooled(by = "id")))
  for (case in cases) {
    backtest <- quietly(mr_backtest(case[[1]], case[[2]], c(40, 60, 80), 1, model = "renewal",
                                    family = "exponential", seed = 1))
    expect_close(summary(mr_score(backtest))$gain, 0, 0.02)
  }
})

test_that("the error of overlapping forecasts is a jackknife over their stays", {
  withr::local_seed(1)
  values <- rnorm(30)
  left_out <- vapply(1:10, function(k) mean(values[rep(1:10, 3) != k]), 0)
  expect_equal(clustered_error(values, rep(1:10, 3)), sqrt(0.9 * sum((left_out - mean(values))^2)))
})
