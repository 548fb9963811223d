skip_if_not_installed("survival")

heart <- survival::heart
by_surv <- mr_sojourns("alive", survival::Surv(start, stop, event), id = id, unit = "days",
                       data = heart)
fit_heart <- function(data, formula = ~ age + transplant, ...) {
  quietly(mr_fit(data, mr_pooled(), formula = formula, # nolint: object_usage.
                 draws = 50, chains = 1, seed = 1, ...))
}
fit <- fit_heart(by_surv)

test_that("a stay whose covariates change has the likelihood of its pieces' hazards", {
  draw <- fit[[1]][7, ]
  terms <- scale(cbind(heart$age, heart$transplant == 1), scale = FALSE)
  scales <- c(draw[["theta[1,2]"]] * exp(terms %*% draw[startsWith(names(draw), "scale")]))
  hazard <- function(time) (time / scales)^draw[["alpha[1,2]"]]
  pieces <- hazard(heart$start) - hazard(heart$stop) +
    heart$event * log(draw[["alpha[1,2]"]] * hazard(heart$stop) / heart$stop)
  expect_equal(mr_log_lik(fit)[7, ], c(rowsum(pieces, heart$id)))
  expect_equal(mr_log_lik(fit, by_surv), mr_log_lik(fit))
  expect_equal(c(nobs(fit), length(residuals(fit))), c(103, 103))
  without_id <- quietly(mr_sojourns("alive", survival::Surv(start, stop, event), data = heart))
  expect_equal(c(fit[[1]]), c(fit_heart(without_id)[[1]]))
})

test_that("with exponential times that is Poisson regression on the pieces", {
  peer <- glm(event ~ transplant + offset(log(stop - start)), poisson, heart)
  found <- logLik(fit_heart(by_surv, ~transplant, family = "exponential"))
  expect_equal(c(found), c(logLik(peer)) - sum(heart$event * log(heart$stop - heart$start)),
               tolerance = 1e-6)
})

test_that("pieces can be given by `entry`, with the subjects' rows mixed", {
  mixed <- heart[order(heart$start > 0, heart$id), ]
  plain <- expect_silent(mr_sojourns("alive", ifelse(event == 1, "event", NA), stop, id,
                                     unit = "days", entry = start, data = mixed))
  expect_equal(as.data.frame(plain)[1:4], as.data.frame(by_surv)[1:4])
  expect_equal(mr_log_lik(fit, plain), mr_log_lik(fit))
  in_weeks <- mr_sojourns("alive", survival::Surv(start / 7, stop / 7, event), id = -id,
                          unit = "weeks", data = heart)
  expect_equal(mr_log_lik(fit, c(plain, in_weeks)), cbind(mr_log_lik(fit), mr_log_lik(fit)))
})

test_that("only a fit that uses a changing covariate splits the stays", {
  expect_message(suppressWarnings(mr_fit(by_surv, mr_pooled(), formula = ~transplant, draws = 5)),
                 "within 69 stays", class = "markovrenewal_covariates")
  paper <- quietly(mr_fit(by_surv, mr_prior(), draws = 50))
  fixed <- quietly(update(fit, formula = ~age))
  expect_false(has_kind(fit_info(fixed)$data, c("entry", "split")))
  expect_equal(nrow(quietly(mr_compare(fit, fixed, paper))), 3)
})

test_that("forecasts start from the last covariates, and backtests know no later ones", {
  alive <- heart[!duplicated(heart$id, fromLast = TRUE) & heart$event == 0, ]
  expect_equal(predict(fit, by_surv, 100, "csp"),
               predict(fit, transform(alive, elapsed = stop), 100, "csp"))
  known <- transform(heart[heart$start < 30, ], event = event * (stop <= 30), stop = pmin(stop, 30))
  known <- mr_sojourns("alive", survival::Surv(start, stop, event), id = id, data = known)
  backtest <- quietly(mr_backtest(fit, origins = 30, horizon = 100))
  expected <- predict(fit_heart(known), known, 100, "csp")
  expect_equal(backtest$mean, expected$mean[expected$elapsed == 30])
  expect_true(is.finite(summary(mr_score(backtest))$gain))
})
