test_that("the pointwise log-likelihood is that of dweibull()", {
  fit <- briefly(example_fit(draws = 5))
  stays <- as.data.frame(simulated_north)
  by_hand <- function(values) {
    at <- function(name, to) values[sprintf("%s[%d,%d]", name, stays$from, to)]
    density <- function(to) at("p", to) * dweibull(stays$duration, at("alpha", to), at("theta", to))
    survival <- function(to) {
      at("p", to) * pweibull(stays$duration, at("alpha", to), at("theta", to), lower.tail = FALSE)
    }
    unname(log(ifelse(is.na(stays$to), rowSums(sapply(1:3, survival)), density(stays$to))))
  }
  expect_equal(mr_log_lik(fit), t(apply(as.matrix(fit), 1, by_hand)))
  expect_equal(logLik(fit),
               structure(sum(by_hand(coef(fit))), df = 24, nobs = 195, class = "logLik"))
})

test_that("loo's score of a stay is the ratio of evidences with and without it", {
  skip_if_not_installed("loo")
  prior <- mr_prior(simulated_central)
  fit_to <- function(rows) {
    stays <- as.data.frame(simulated_north)[rows, ]
    data <- mr_sojourns(stays$from, stays$to, stays$duration, unit = "days")
    mr_fit(data, prior, "origin", seed = 1)
  }
  fit <- fit_to(TRUE)
  scores <- quietly(loo::loo(fit))$pointwise
  for (stay in c(1, 50, 195)) {
    exact <- mr_evidence(fit) - mr_evidence(fit_to(-stay))
    expect_within_error((scores[stay, "elpd_loo"] - exact) / scores[stay, "mcse_elpd_loo"])
  }
})

test_that("stays in an absorbing state have likelihood 1", {
  skip_if_not_installed("loo")
  data <- mr_events(c(0, 1, 0, 2, 0, 4), rep(1:2, 3), rep(1:3, each = 2), end = 9)
  fit <- mr_fit(data, allowed = upper.tri(diag(2)), draws = 200, seed = 1)
  expect_equal(colSums(mr_log_lik(fit) != 0), c(800, 0, 800, 0, 800, 0))
  expect_equal(nrow(quietly(loo::loo(fit))$pointwise), 3)
})
