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
  expect_equal(attributes(logLik(fit)), list(df = 24, nobs = 195, class = "logLik"))
})

test_that("loo's score of a stay is the ratio of evidences with and without it", {
  skip_if_not_installed("loo")
  prior <- mr_prior(simulated_central)
  fit_to <- function(rows) {
    stays <- as.data.frame(simulated_north)[rows, ]
    data <- mr_sojourns(stays$from, stays$to, stays$duration, unit = "days")
    despite_conflict(mr_fit(data, prior, "origin", seed = 1))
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
  fit <- quietly(mr_fit(data, allowed = upper.tri(diag(2)), draws = 200, seed = 1))
  expect_equal(colSums(mr_log_lik(fit) != 0), c(800, 0, 800, 0, 800, 0))
  expect_equal(nrow(quietly(loo::loo(fit))$pointwise), 3)
})

test_that("logLik() is the maximum, whatever the prior and the seed", {
  skip_if_not_installed("survival")
  data <- simulate(mr_process(rbind(0:1, 0), 0.7, 10), 30, duration = 12, seed = 1)
  stays <- as.data.frame(data)
  for (family in c("weibull", "exponential", "lognormal", "loglogistic")) {
    peer <- survival::survreg(survival::Surv(duration, !is.na(to)) ~ 1, stays, dist = family)
    expect_equal(AIC(quietly(mr_fit(data, family = family, draws = 5))), AIC(peer),
                 tolerance = 1e-8)
  }
  asthma <- mr_from_semimarkov(multistate("asthma"))
  expect_close(c(logLik(quietly(mr_fit(asthma, draws = 5)))), -1141.981, 1e-3)
})

test_that("a likelihood without a maximum is reported, and tidy() flags heavy tails", {
  fit <- quietly(mr_fit(mr_sojourns(c(1, 1, 1), c(1, 1, 2), 1:3), seed = 1))
  expect_warning(logLik(fit), "1 -> 2 has only one", class = "markovrenewal_likelihood")
  expect_equal(tidy(fit)$mean_exists, head(summary(fit)$mean_exists, 12))
  expect_false(all(tidy(fit)$mean_exists))
})
