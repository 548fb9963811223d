expect_like_survreg <- function(fit, peer) {
  effects <- tidy(fit)[!is.na(tidy(fit)$covariate), ]
  errors <- sqrt(diag(stats::vcov(peer)))[effects$covariate]
  testthat::expect_lt(max(abs(effects$median - stats::coef(peer)[effects$covariate]) / errors),
                      0.15)
  testthat::expect_lt(max(abs(effects$std.error / errors - 1)), 0.1)
  testthat::expect_equal(stats::AIC(fit), stats::AIC(peer), tolerance = 1e-7)
}

test_that("effects match survreg()'s, interval censoring included", {
  skip_if_not_installed("survival")
  table <- cohort()
  for (family in c("weibull", "exponential", "lognormal", "loglogistic")) {
    peer <- survival::survreg(survival::Surv(months, !is.na(to)) ~ age + arm, table, dist = family)
    expect_like_survreg(fit_cohort(table, ~ age + arm, family = family, draws = 2000), peer)
  }
  table$lower <- ifelse(is.na(table$to), 90, 15 * floor(table$months / 15))
  table$higher <- ifelse(is.na(table$to), NA, table$lower + 15)
  data <- mr_sojourns("alive", to, lower, upper = higher, states = c("alive", "dead"), data = table)
  fit <- mr_fit(data, allowed = dying, formula = ~ age * arm, draws = 1000, seed = 1)
  seen <- survival::Surv(replace(table$lower, table$lower == 0, NA), table$higher,
                         type = "interval2")
  expect_like_survreg(fit, survival::survreg(seen ~ age * arm, table))
  one <- as.matrix(mr_given(fit, newdata = table[1, 1:2]))
  between <- function(time) pweibull(time, one[, 1], one[, 2])
  expect_equal(mr_log_lik(fit)[, 1],
               log(between(table$higher[1] %|% Inf) - between(table$lower[1])))
})

test_that("ebmt3's posterior is at the maximum likelihood estimate", {
  rows <- multistate("ebmt3")
  rows$age <- factor(rows$age, c("<=20", "20-40", ">40"))
  fit <- expect_silent(mr_fit(mr_from_mstate(rows), family = "lognormal", formula = ~ tcd + age,
                              seed = 1))
  baseline <- log(as.matrix(mr_given(fit, newdata = data.frame(tcd = "No TCD", age = "<=20"))))
  effects <- function(part, to) {
    as.matrix(fit)[, sprintf("%s[%s,1,%d]", part, c("tcdTCD", "age20-40", "age>40"), to)]
  }
  draws <- cbind(baseline[, "p[1,3]"] - baseline[, "p[1,2]"], effects("destination", 3),
                 baseline[, "theta[1,2]"], effects("scale", 2), baseline[, "theta[1,3]"],
                 effects("scale", 3),
                 baseline[, c("alpha[1,2]", "alpha[1,3]")])
  expected <- reference("ebmt3_lognormal")
  first <- rows[rows$from == 1 & rows$to == 2, ]
  x <- model.matrix(~ tcd + age, first)
  ended <- cbind(first$status, rows$status[rows$from == 1 & rows$to == 3])
  log_lik <- function(v) {
    p <- cbind(plogis(-x %*% v[1:4]), plogis(x %*% v[1:4]))
    by_end <- function(law, ...) {
      p * law(first$Tstop, x %*% matrix(v[5:12], 4), rep(exp(v[13:14]), each = nrow(x)), ...)
    }
    sum(log(ifelse(rowSums(ended) > 0, rowSums(ended * by_end(dlnorm)),
                   rowSums(by_end(plnorm, FALSE)))))
  }
  peak <- optim(expected$estimate, log_lik, method = "BFGS",
                control = list(fnscale = -1, reltol = 1e-14, parscale = expected$se))
  medians <- apply(draws, 2, median)
  expect_close((medians - peak$par) / expected$se, double(14), 0.2)
  # For the law of 1 -> 3 the reference stops short of this file's maximum, so it is held to the
  # rest.
  expect_gt(peak$value, log_lik(expected$estimate) + 2)
  rest <- !grepl("[1,3]", expected$part, fixed = TRUE)
  expect_close(((medians - expected$estimate) / expected$se)[rest], double(9), 0.2)
  expect_output(print(fit), "Time ratios.*age>40.*Odds ratios")
})

test_that("the units and origins of covariates change no forecast", {
  table <- cohort(150)
  forecast <- function(change) {
    fit <- fit_cohort(transform(table, age = change(age)), ~ age * arm, draws = 1000)
    predict(fit, data.frame(age = change(c(45, 80)), arm = "B"), 40, "csp")$mean
  }
  expect_close(forecast(function(age) 365 * age - 1e4), forecast(identity), 0.01)
})

test_that("splines and their constants travel with the fit", {
  skip_if_not_installed("splines")
  fit <- local({
    pieces <- 3
    ballast <- runif(1e6)
    fit_cohort(cohort(150), ~ splines::ns(age, pieces), draws = 500)
  })
  expect_lt(length(serialize(fit, NULL)), 1e6)
  chances <- predict(fit, data.frame(age = c(45, 75)), 40, "csp")$mean
  expect_equal(predict(fit, data.frame(age = 75), 40, "csp")$mean, chances[2])
  expect_gt(chances[2], chances[1] + 0.2)
})

test_that("the ranks of the effects are uniform", {
  withr::local_seed(1)
  expect_gt(uniformity(covariate_ranks(100), 5), 0.001)
})

test_that("a shape and a scale are recovered under delayed entry", {
  withr::local_seed(1)
  entry <- runif(1500, 50, 80)
  age <- 80 * ((entry / 80)^3 + rexp(1500))^(1 / 3)
  data <- mr_sojourns(1, ifelse(age < entry + 25, 2, NA), pmin(age, entry + 25), entry = entry)
  fit <- expect_silent(mr_fit(data, allowed = dying, draws = 1000, seed = 1))
  found <- tidy(fit)[1:2, ]
  expect_within_error((found$median - c(3, 80)) / found$std.error)
  expect_lt(found$std.error[1], 0.25)
  draws <- as.matrix(fit)
  hazard <- function(time) (time / draws[, 2])^draws[, 1]
  censored <- which(is.na(data$stays$to))[1]
  expect_equal(mr_log_lik(fit)[, censored], hazard(entry[censored]) - hazard(entry[censored] + 25))
  expect_true(attr(summary(mr_check(fit)), "verdict")$passed[1])
  expect_error(mr_fit(data, mr_prior()), "delayed entry.*mr_pooled")
})

test_that("covariates go with groups, by id or by a covariate", {
  withr::local_seed(1)
  faults <- data.frame(fault = rep(1:30, each = 6), slip = rep(rlnorm(30), each = 6))
  faults$region <- letters[1 + faults$fault %% 3]
  faults$year <- ave(rweibull(180, 3, 200 / faults$slip), faults$fault, FUN = cumsum)
  data <- mr_events(year, id = fault, data = faults)
  for (by in c("id", "region")) {
    fit <- expect_silent(mr_fit(data, mr_pooled(by = by), formula = ~ log(slip), draws = 1000,
                                seed = 1))
    effect <- tidy(fit)[!is.na(tidy(fit)$covariate), ]
    expect_within_error((effect$median + 1) / effect$std.error)
  }
  expect_equal(predict(fit, data.frame(region = "b", slip = 2), 100, "csp")$mean,
               mr_csp(mr_given(fit, "b", data.frame(slip = 2)), 100)$mean)
  fit <- update(fit, prior = mr_pooled(by = "id"))
  expect_equal(mr_csp(fit, 100)$mean[7],
               mr_csp(mr_given(fit, 7, faults[40, "slip", drop = FALSE]), 100)$mean)
})

test_that("perfect separation gives a finite fit", {
  table <- data.frame(x = rep(0:1, each = 20),
                      time = qexp(ppoints(40))[c(seq(1, 39, 2), seq(2, 40, 2))])
  fit <- expect_silent(mr_fit(mr_sojourns(0, x + 1, time, seq_along(x), data = table), formula = ~x,
                              seed = 1,
                              allowed = outer(0:2 == 0, 0:2 > 0, `&`)))
  expect_true(all(abs(confint(fit, "destination[x,1,3]") - 12) < 10))
})

test_that("bad covariates are refused with the rows or the term", {
  table <- cohort(30)
  expect_error(fit_cohort(transform(table, age = replace(age, c(4, 9), NA)), ~age),
               "age.*Rows 4 and 9")
  expect_error(fit_cohort(transform(table, twice = 2 * age), ~ age + twice),
               "\"twice\": constant, or")
  expect_error(fit_cohort(transform(table, one = "x"), ~one), "\"one\": constant")
  expect_error(fit_cohort(table, ~weight), "no \"weight\".*\"age\"")
  expect_error(quietly(fit_cohort(table, ~ log(age - 50))), "finite.*log\\(age - 50\\)")
  expect_error(fit_cohort(table, months ~ age), "a formula such as")
  expect_error(fit_cohort(table, list(shape = ~age), family = "exponential"), "without `shape`")
  expect_error(fit_cohort(table, ~age, prior = mr_prior()), "covariates.*mr_pooled")
  expect_error(mr_sojourns(1, c(2, 2), c(5, 6), entry = c(1, 7)), "past its.*Row 2")
  expect_error(mr_sojourns(1, c(2, NA), c(5, 6), upper = c(4, NA)), "below its.*Row 1")
  fit <- fit_cohort(table, ~ age + arm, draws = 500)
  expect_error(predict(fit, data.frame(age = 50, arm = c("A", "Z")), 5), "levels.*Row 2.*\"Z\"")
  expect_error(predict(fit, data.frame(age = 50), 5), "no \"arm\"")
  expect_error(predict(fit, data.frame(age = "50", arm = "A"), 5), "`age` must be numeric")
  expect_error(mr_given(fit), "`newdata` must be given")
  expect_silent(predict(fit, data.frame(age = 50, arm = "A", sex = 1), 5))
  expect_message(mr_csp(fit, 5), "mean of the covariates")
})

test_that("what survival analysts try first works", {
  table <- cohort(120)
  fit <- fit_cohort(table, ~age, draws = 500)
  data <- fit_info(fit)$data
  found <- predict(fit, data, 12, "csp")
  expect_equal(found[c("id", "age")],
               data.frame(id = which(is.na(table$to)), age = table$age[is.na(table$to)]))
  wider <- update(fit, ~ . + arm)
  expect_identical(as.matrix(wider), as.matrix(fit_cohort(table, ~ age + arm, draws = 500)))
  expect_equal(all.vars(formula(wider)), c("age", "arm"))
  own <- as.matrix(mr_given(fit, newdata = table[3, "age", drop = FALSE]))
  expect_relative(residuals(fit)[3], mean((table$months[3] / own[, 2])^own[, 1]), 0.03)
  expect_lt(abs(mean(residuals(fit, "martingale"))), 0.05)
  expect_equal(glance(fit)[c("nobs", "AIC")], data.frame(nobs = 120L, AIC = AIC(fit)))
  for (first_try in list(fitted, weights, deviance, df.residual, coef, vcov, confint)) {
    expect_true(is.numeric(first_try(fit)))
  }
  expect_equal(c(nrow(data), nrow(head(data))), c(120, 6))
  check <- mr_check(fit)
  expect_output(print(check), "no fault found")
  for (figure in list(plot(data), plot(simulated_north), plot(check),
                      plot(check, what = "incidence"),
                      plot(found),
                      plot(fit, parameters = "scale"))) {
    expect_draws(figure)
  }
  backtest <- quietly(mr_backtest(data, NULL, 30, 10, allowed = dying, formula = ~age, draws = 100,
                                  seed = 1))
  expect_true(all(is.finite(mr_score(backtest)$gain)))
  skip_if_not_installed("loo")
  expect_close(quietly(loo::waic(fit))$estimates[1], quietly(loo::loo(fit, r_eff = 1))$estimates[1],
               0.2)
  skip_if_not_installed("bayesplot")
  expect_draws(bayesplot::pp_check(fit, seed = 1))
  means <- bayesplot::pp_check(fit, "stat", seed = 1)$data$value
  expect_lt(abs(mean(log10(table$months)) - mean(means)), sd(means))
})

test_that("the check's steps are the Aalen-Johansen estimate, and the fit follows them", {
  skip_if_not_installed("survival")
  data <- simulate(illness_death(), 600, duration = seq(1, 8, length.out = 600), seed = 1)
  facts <- about(mr_check(mr_fit(data, draws = 200, seed = 1)))
  steps <- facts$observed[facts$observed$from == "well" & facts$observed$to == "dead", ]
  first <- data$stays[data$stays$from == "well", ]
  peer <- survival::survfit(survival::Surv(first$duration, factor(as.integer(first$to) %|% 0L)) ~ 1)
  expect_equal(steps$share[2:20], summary(peer, steps$time[2:20])$pstate[, 3])
  curve <- facts$fitted[facts$fitted$from == "well" & facts$fitted$to == "dead", ]
  expect_close(curve$mean, approx(steps$time, steps$share, curve$horizon, ties = max)$y, 0.04)
})

test_that("a dot stands for no column that holds the outcome", {
  skip_if_not_installed("survival")
  veteran <- survival::veteran
  made_before <- with(veteran, survival::Surv(time, status))
  for (data in list(mr_sojourns(survival::Surv(time, status), data = veteran),
                    mr_sojourns(survival::Surv(made_before[, 1] / 7, made_before[, 2]),
                                data = veteran),
                    mr_sojourns(made_before, data = veteran),
                    mr_sojourns(1, ifelse(status == 1, 2, NA), time / 7, data = veteran))) {
    fit <- quietly(mr_fit(c(data), formula = ~., allowed = dying, draws = 5, warmup = 5))
    expect_setequal(all.vars(formula(fit)), setdiff(names(veteran), c("time", "status")))
  }
})

test_that("other packages' special terms are refused with what serves", {
  table <- cohort(30)
  advice <- list("by = " = ~ age + cluster(arm), "by = " = ~ survival::frailty.gamma(arm),
                 "by = " = ~ age + (1 | arm), "by = " = ~ (age || arm),
                 "shape = " = ~ age:strata(arm), "ns(" = ~ pspline(age))
  for (i in seq_along(advice)) {
    expect_error(fit_cohort(table, advice[[i]]), names(advice)[i], fixed = TRUE)
  }
  expect_error(fit_cohort(transform(cohort(5000), arm = paste(1:5000)), ~arm), "5,000 levels.*by")
})

test_that("stays with missing covariates can be left out, with a count", {
  data <- lung_stays()
  expect_error(mr_fit(data, formula = ~ph.ecog), "Row 14.*na.action = na.omit")
  expect_message(fit <- mr_fit(data, formula = ~ph.ecog, na.action = na.omit, draws = 1500,
                               seed = 1),
                 "1 stay of 228 for a missing \"ph.ecog\" \\(row 14\\)")
  by_hand <- mr_fit(lung_stays(survival::lung[-14, ]), formula = ~ph.ecog, draws = 1500, seed = 1)
  expect_identical(as.matrix(fit), as.matrix(by_hand))
  expect_output(print(fit), "227 sequences; 1 left out as incomplete")
  expect_message(wider <- update(fit, ~ . + wt.loss), "15 stays of 228")
  expect_equal(c(nobs(wider), nobs(update(wider, . ~ age))), c(213, 228))
  expect_error(mr_fit(data, formula = ~age, na.action = na.pass), "`na.fail` or `na.omit`")
})

test_that("a formula with a response shows the call that works", {
  skip_if_not_installed("survival")
  lung <- survival::lung
  error <- expect_error(markovrenewal::mr_fit(survival::Surv(time, status) ~ sex, data = lung))
  fit <- eval(str2expression(error$body))
  expect_equal(formula(fit), ~sex, ignore_attr = TRUE)
  expect_error(predict(fit, data.frame(sex = 1), times = 365), "horizon = ")
})

test_that("a term in parentheses keeps its meaning beside an offset or a variable taken out", {
  rows <- data.frame(time = rexp(40), age = 41:80, pace = runif(40, 1, 2), old = 41:80 > 60)
  stays <- mr_sojourns("a", "a", time, id = 1:40, data = rows)
  fit <- function(formula) quietly(mr_fit(stays, formula = formula, draws = 5, seed = 1))
  draws <- function(formula) unname(coef(fit(formula)))
  updated <- function(old, new) unname(coef(quietly(update(fit(old), new))))
  expect_equal(updated(~ pace, ~ . + (age > 60)), draws(~ pace + old))
  expect_equal(updated(~ (age > 60) * pace, ~ . + age), draws(~ old * pace + age))
  expect_equal(draws(~ (age > 60) + offset(log(pace))), draws(~ old + offset(log(pace))))
  expect_equal(draws(~ (age > 60) * pace + old - old), draws(~ old * pace))
})
