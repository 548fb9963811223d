test_that("too few events for the paper's prior name the pooled one, which needs no notice", {
  poisson <- mr_process(matrix(c(0.6, 0.3, 0.1), 3, 3, byrow = TRUE), 1, 100)
  data <- simulate(poisson, events = 50, seed = 1)
  expect_message(mr_fit(data, seed = 1), "50 events for 24 parameters.*mr_pooled",
                 class = "markovrenewal_few_events")
  expect_silent(mr_fit(data, mr_pooled(), seed = 1))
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
