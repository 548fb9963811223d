test_that("each draw's probability is the paper's formula", {
  fit <- example_fit()
  survival <- function(time) row_draws(fit, "p", 2) * row_pweibull(fit, time, 2, lower.tail = FALSE)
  expected <- unname((survival(965) - survival(965 + 200)) / rowSums(survival(965)))
  table <- mr_csp(fit, 200)
  expect_equal(names(table)[1:8],
               c("from", "to", "elapsed", "horizon", "mean", "median", "lower", "upper"))
  expect_equal(table$mean, colMeans(expected))
  expect_equal(table$upper, apply(expected, 2, quantile, 0.95, names = FALSE))
  expect_equal(mr_csp(fit, 0)$upper, c(0, 0, 0))
})

test_that("after any quiet spell the heaviest tail takes over", {
  process <- mr_process(matrix(0.5, 2, 2), rbind(c(1, 3), c(40, 50)), 10)
  for (elapsed in c(1e4, 1e12, 1e300)) {
    expect_equal(mr_csp(process, 10, 1, elapsed)$mean, c(1 - exp(-1), 0))
    expect_equal(mr_csp(process, 10, 2, elapsed)$mean, c(1, 0))
  }
  # The hazard of shape 1/2 is then all but constant, at 1 / (2 sqrt(elapsed)).
  expect_equal(mr_csp(mr_process(1, 0.5, 1), 1, 1, 1e30)$mean * 1e15, 0.5)
  expect_equal(mr_csp(mr_process(matrix(0.5, 2, 2), 50, 1), 1, 1, 1e300)$mean, c(0.5, 0.5))
})
