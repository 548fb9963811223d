test_that("rare transitions under the paper's prior bring a warning, which forecasts repeat", {
  poisson <- function(shares, events) {
    simulate(mr_process(matrix(shares, 3, 3, byrow = TRUE), 1, 100), events = events, seed = 1)
  }
  data <- poisson(c(0.6, 0.3, 0.1), 130)
  expect_warning(fit <- markovrenewal::mr_fit(data, mr_prior(), draws = 100, seed = 1),
                 "130 events, with (only \\d|none) for 3 -> .*mr_pooled",
                 class = "markovrenewal_few_events")
  both <- mr_average(fit, fit, weights = 1:2)
  for (result in list(fit, mr_csp(fit, 9), mr_forecast(both, 9), mr_counts(fit, 9),
                      mr_hazard(fit, 9),
                      mr_long_run(fit))) {
    expect_output(print(result), "Caution: The paper's prior decides")
  }
  expect_silent(markovrenewal::mr_fit(data, mr_pooled(), seed = 1))
  expect_silent(markovrenewal::mr_fit(poisson(rep(1 / 3, 3), 600), mr_prior(), seed = 1))
  expect_warning(markovrenewal::mr_fit(poisson(c(0.87, 0.11, 0.02), 600), mr_prior(), seed = 1),
                 class = "markovrenewal_few_events")
})

test_that("one line names a prior that was left out, and update() keeps it or says so", {
  data <- simulate(mr_process(1, 1, 100), events = 60, seed = 1)
  said <- capture_messages(fit <- markovrenewal::mr_fit(data, warmup = 1500, draws = 500, seed = 1))
  expect_match(said, "^No `prior`[^\n]*the paper's[^\n]*\n$")
  expect_message(gamma <- update(fit, family = "gamma"), "takes `mr_pooled")
  expect_equal(start(gamma), 1501)
  expect_equal(glance(expect_silent(update(gamma, family = "weibull")))$prior, "pooled")
  expect_equal(start(update(mr_fit(data, draws = 500), prior = mr_pooled())), 301)
})

test_that("no advice is given that the user has taken, or cannot take", {
  quiet <- mr_sojourns(1, NA, 139)
  expect_silent(mr_fit(quiet, mr_pooled(typical = c(300, 800), spread = c(0.2, 0.5)), seed = 1))
  p <- rbind(c(0.4, 0.6), c(1, 0))
  classes <- simulate(mr_process(p, 1, 9, c("M4-5", "M5+")), events = 200, seed = 1)
  expect_silent(mr_fit(classes, mr_pooled(), allowed = matrix(TRUE, 2, 2), seed = 1))
})

test_that("no events bring one warning, and no verdict on the hazard", {
  for (subjects in c(50, 1000)) for (prior in list(mr_prior(), mr_pooled())) {
    data <- mr_sojourns(rep(1, subjects), rep(NA, subjects), rep(12, subjects), states = 1:2)
    run <- holding_notices(mr_fit(data, prior, allowed = outer(1:2, 1:2, `<`), seed = 1))
    expect_equal(vapply(run$notices, function(x) class(x)[1], ""), "markovrenewal_no_events")
    expect_match(conditionMessage(run$notices[[1]]), "only bound.*beyond 12")
    expect_true(all(is.na(summary(run$value)$rising)))
  }
  table <- summary(quietly(mr_fit(mr_sojourns(c(1, 1, 1), c(1, 1, 2), 1:3), seed = 1)))
  expect_equal(is.na(table$rising[table$parameter == "alpha"]), c(FALSE, TRUE, TRUE, TRUE))
})

test_that("times in coarse steps are reported, and fine ones are not", {
  withr::local_seed(1)
  years <- unique(floor(cumsum(rexp(200, 0.5))))
  expect_warning(mr_fit(mr_events(years, rep(1, length(years)))), "steps of 1.*`resolution`",
                 class = "markovrenewal_coarse")
  dates <- as.Date(paste0(1500 + years, "-01-01"))
  expect_warning(mr_fit(mr_events(dates, rep(1, length(years)))), "steps of 365")
  expect_silent(mr_fit(mr_events(cumsum(ceiling(rexp(200, 0.02))), rep(1, 200))))
})

test_that("forecasts say when the dead revive, and `allowed` ends all hints", {
  stays <- as.data.frame(simulate(illness_death(), 200, duration = 5, seed = 1))
  data <- mr_sojourns(stays$from, stays$to, stays$duration, stays$id)
  run <- holding_notices(mr_fit(data, draws = 500, seed = 1))
  expect_match(conditionMessage(run$notices[[1]]), "Never left.*\"dead\".*`allowed`")
  expect_match(conditionMessage(run$notices[[2]]), "Never seen.*well -> well.*`allowed`")
  for (forecast in list(mr_forecast, mr_counts)) {
    expect_message(forecast(run$value, 1, "well", draws = 5), "lets state \"dead\" be left")
  }
  expect_message(mr_long_run(run$value), "lets state \"dead\" be left")
  run <- holding_notices(mr_fit(data, allowed = diag(3) == 0, draws = 500, seed = 1))
  expect_no_match(vapply(run$notices, conditionMessage, ""), "allowed")
  expect_silent(mr_forecast(run$value, 1, "well", draws = 5))
})

test_that("a forecast far beyond the follow-up says so", {
  fit <- quietly(mr_fit(simulate(illness_death(), 200, duration = 2, seed = 1), draws = 200,
                        seed = 1))
  expect_silent(mr_csp(fit, 3, "well"))
  expect_message(mr_csp(fit, 10, "well"), "beyond the follow-up.*over 2 years",
                 class = "markovrenewal_beyond")
})

test_that("a share of the record that rounds to beyond 1 brings no raw warning", {
  for (seed in c(172, 254)) {
    data <- quietly(design_data(random_design(seed), restated = TRUE))
    rates <- expect_no_warning(early_and_late_rates(data))
    expect_false(any(rates$score > 4, na.rm = TRUE))
  }
})
