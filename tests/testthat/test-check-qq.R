one_transition <- function(times) mr_sojourns(0 * times, 0 * times, times)

test_that("the likelihoods are those of other maximisers", {
  skip_if_not_installed("MASS")
  times <- withr::with_seed(1, rgamma(200, 2, 0.5))
  found <- mr_qq(one_transition(times))
  peer <- function(...) quietly(MASS::fitdistr(times, ...))$loglik
  generalized <- function(x, shape, scale, power) {
    z <- (x / scale)^shape
    power * shape / x * z * (1 + z)^(power - 1) * exp(1 - (1 + z)^power)
  }
  expected <- c(
    peer("weibull"), peer("gamma"), peer("lognormal"),
    peer(statmod::dinvgauss, list(mean = 4, shape = 5)),
    peer(generalized, list(shape = 1.5, scale = 4, power = 1))
  )
  expect_close(found$log_lik, expected, 1e-3)
  expect_equal(found$aic, 2 * (c(2, 2, 2, 2, 3) - found$log_lik))
})

test_that("each family's own quantiles lie on the line", {
  u <- ppoints(500)
  samples <- list(
    weibull = qweibull(u, 0.7, 1e9),
    gamma = qgamma(u, 3),
    lognormal = qlnorm(u, -20),
    inverse_gaussian = statmod::qinvgauss(u, 2, 3),
    generalized_weibull = 5 * ((1 - log1p(-u))^3 - 1)^0.5
  )
  for (family in names(samples)) {
    points <- plot(mr_qq(one_transition(samples[[family]]), family))$data
    expect_close(log(points$fitted), log(points$observed), 0.03)
  }
})

test_that("transitions with too few distinct times are shown as such", {
  found <- mr_qq(mr_sojourns(rep(1:2, c(3, 5)), rep(1, 8), c(1, 2, 4, rep(3, 5))))
  expect_equal(!is.na(found$aic), rep(c(TRUE, FALSE), c(4, 16)))
  expect_output(print(found), "too few")
})
