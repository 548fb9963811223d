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

test_that("held-out stays are scored by their own covariates and group, in the fit's unit", {
  fit <- fit_trial(trial(50), ~ arm + age, mr_pooled(by = "site"), draws = 5)
  rows <- data.frame(to = c("death", NA, "relapse", NA), years = c(1, 2, 3, 0), arm = "new",
                     entry = c(0, 0, 1, 0), age = c(40, 50, 60, NA), site = c(2, 9, 1, 1))
  new <- mr_sojourns("well", to, 12 * years, unit = "months", entry = 12 * entry, data = rows)
  expect_message(found <- mr_log_lik(fit, new), "\"9\"", class = "markovrenewal_new_group")
  groups <- match(rows$site, group_ids(fit))
  law <- function(i) by_formula(fit, "new", rows$age[i], if (is.na(groups[i])) "new" else groups[i])
  lasts <- function(i, t) with(law(i), rowSums(p * pweibull(t, alpha, theta, lower.tail = FALSE)))
  ends <- function(i, t, k) with(law(i), (p * dweibull(t, alpha, theta))[, k])
  expect_equal(found, unname(cbind(log(cbind(ends(1, 1, 2), lasts(2, 2),
                                             ends(3, 3, 1) / lasts(3, 1))), 0)))
  expect_error(mr_log_lik(fit, mr_sojourns("relapse", "well", 1, unit = "years")),
               "Row 1: relapse -> well")
  expect_error(mr_log_lik(fit, mr_sojourns("well", "cured", 1, unit = "years")), "\"cured\"")
  expect_error(mr_log_lik(fit, rows), "must be data from")
})

test_that("any fit, average or process scores held-out stays", {
  stays <- as.data.frame(simulated_central)
  process <- mr_process(matrix(1 / 3, 3, 3), 1.2, 400, levels(stays$from), "days")
  expected <- ifelse(is.na(stays$to), pweibull(stays$duration, 1.2, 400, FALSE),
                     dweibull(stays$duration, 1.2, 400) / 3)
  expect_equal(c(exp(mr_log_lik(process, simulated_central))), expected)
  paper <- quietly(mr_fit(simulated_north, mr_prior(), draws = 25, seed = 1))
  expect_equal(mr_log_lik(paper, simulated_north), mr_log_lik(paper))
  density <- function(x) colMeans(exp(mr_log_lik(x, simulated_central)))
  expect_equal(density(mr_average(paper, process, weights = c(3, 1))),
               0.75 * density(paper) + 0.25 * expected)
})

test_that("the wait from a start is scored on request, after the stays", {
  data <- mr_events(7 + cumsum(rexp(30)), sample(2, 30, TRUE), start = 5)
  fit <- quietly(mr_fit(data, mr_pooled(), draws = 25, seed = 1))
  scored <- mr_log_lik(fit, waits = TRUE)
  wait <- first_waits(data)
  expect_equal(scored[, 1:29], mr_log_lik(fit))
  expect_close(scored[, 30],
               peer_first_wait(as.matrix(fit), wait$duration, as.integer(wait$to), "weibull"), 1e-6)
  skip_if_not_installed("loo")
  expect_equal(nrow(quietly(loo::loo(fit, waits = TRUE))$pointwise), 30)
})

test_that("loo warns when fits that left out other rows are compared", {
  skip_if_not_installed("loo")
  rows <- data.frame(time = rexp(40), a = c(NA, rnorm(39)), b = c(rnorm(39), NA))
  scores <- lapply(c(~ a, ~ b, ~ I(a^2)), function(formula) {
    quietly(loo::loo(mr_fit(mr_sojourns("x", "x", time, id = 1:40, data = rows), formula = formula,
                            na.action = na.omit, draws = 100, seed = 1)))
  })
  expect_warning(loo::loo_compare(scores[1:2]), "same y variable")
  expect_no_warning(loo::loo_compare(scores[c(1, 3)]))
})
