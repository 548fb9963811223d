events_of <- function(data) {
  stays <- as.data.frame(data)
  before_end <- rev(cumsum(rev(stays$duration)))
  data.frame(time = as.POSIXct("2002-12-31", tz = "UTC") - round(86400 * before_end),
             state = stays$from)
}

cut_at <- function(events, end) suppressMessages(mr_events(events$time, events$state, end = end))

north <- events_of(simulated_north)
central <- events_of(simulated_central)
horizons <- c("2 months", "1 year")

test_that("a backtest's forecast is exactly that of a fit to the truncated data", {
  origin <- "1990-12-31"
  priors <- list(cut = mr_prior(cut_at(central, origin)), whole = mr_prior(simulated_central))
  for (learning in names(priors)) {
    backtest <- quietly(mr_backtest(
      simulated_north, priors$whole, c("1980-01-01", origin), horizons,
      learning = learning, draws = 200, seed = 5
    ))
    fit <- quietly(mr_fit(cut_at(north, origin), priors[[learning]], draws = 200, seed = 5))
    expected <- mr_csp(fit, horizons)
    found <- backtest[backtest$origin == utc(origin), names(expected)]
    expect_identical(as.list(found), as.list(as.data.frame(expected)))
  }
})

test_that("it is so too for Markov chains, shared parameters and starting values", {
  settings <- list(list(sampler = "gibbs", inits = list(theta = matrix(100 * 1:9, 3)), warmup = 0),
                   list(model = "origin"), list(model = "slip_predictable"))
  for (args in lapply(settings, c, draws = 100, seed = 2)) {
    backtest <- quietly(
      do.call(mr_backtest, c(list(simulated_north, mr_prior(), "1991-12-31", 365), args))
    )
    fit <- quietly(do.call(mr_fit, c(list(cut_at(north, "1991-12-31")), args)))
    expect_identical(backtest$mean, mr_csp(fit, 365)$mean)
  }
  expect_error(mr_backtest(simulated_north, mr_prior(), "1991-12-31", 365, drows = 1), "drows")
})

test_that("later events change no digit, not even through the prior's range", {
  altered <- function(events) {
    later <- events$time > utc("1991-01-01")
    events$time[later] <- utc("1991-01-01") + seq_len(sum(later))
    events$state[later] <- "high"
    cut_at(events, "2500-01-01")
  }
  forecast <- function(data, learning) {
    prior <- mr_prior(learning)
    as.data.frame(quietly(mr_backtest(data, prior, "1990-12-31", horizons, draws = 100, seed = 1)))
  }
  expect_identical(forecast(altered(north), NULL), forecast(simulated_north, NULL))
  expect_identical(forecast(altered(north), altered(central)),
                   forecast(simulated_north, simulated_central))
})

test_that("the next event is found, marked and scored", {
  data <- mr_events(c(0, 4, 9, 11, 20, 26), c(1, 2, 1, 1, 2, 2), end = 30)
  backtest <- quietly(mr_backtest(data, mr_prior(), c(11, 15, 28, 30), 5, seed = 1))
  scores <- mr_score(backtest)
  expect_equal(scores$elapsed, c(0, 4, 2))
  expect_equal(scores$wait, c(9, 5, 2))
  expect_equal(as.integer(scores$to), c(2, 2, NA))
  expect_equal(scores$csp[2], backtest$mean[backtest$origin == 15 & backtest$to == 2])
  expect_equal(scores$pit[2], sum(backtest$mean[backtest$origin == 15]))
  expect_equal(scores$log_score[3], log(1 - scores$pit[3]))
  expect_equal(summary(scores)$stays, 2)
  expect_output(print(backtest), "Next came 2, after 9.*Nothing came in the 2")

  fit <- quietly(mr_fit(mr_events(c(0, 4, 9, 11), c(1, 2, 1, 1), end = 15), seed = 1))
  of <- function(parameter) row_draws(fit, parameter, 1, 1:2)
  survival <- rowSums(of("p") * row_pweibull(fit, 4, 1, 1:2, lower.tail = FALSE))
  rates <- of("p") * dweibull(9, of("alpha"), of("theta")) / survival
  expect_equal(scores$log_score[2], log(mean(rates[, 2])))
  expect_equal(scores$log_time_score[2], log(sum(colMeans(rates))))
})

test_that("regular events are calibrated, and gain what theory says over Poisson", {
  data <- simulate(mr_process(1, 3, 10), events = 500, seed = 1)
  origins <- cumsum(as.data.frame(data)$duration)[350:499]
  scores <- mr_score(mr_backtest(data, mr_prior(), origins, 10, draws = 400, chains = 1, seed = 1))
  totals <- summary(scores)
  # The entropy of an exponential with the same mean, less that of the Weibull.
  theory <- log(3 * gamma(4 / 3)) + digamma(1) * (1 - 1 / 3)
  expect_within_error((totals$gain - theory) / totals$se)
  expect_equal(totals$se, sd(scores$gain) / sqrt(150))
  expect_gt(ks.test(scores$pit, "punif")$p.value, 0.001)
})

test_that("many sequences each get a forecast while they are under way", {
  data <- simulate(illness_death(), nsim = 30, duration = 5, seed = 1)
  stays <- as.data.frame(data)
  backtest <- quietly(mr_backtest(data, mr_prior(), 3, 1, draws = 100, seed = 1))
  expect_equal(unique(backtest$id), which(c(rowsum(stays$duration, stays$id)) > 3))
  expect_output(print(mr_score(backtest)), "a\\sMarkov\\sprocess")
})

test_that("notices come once, and bad origins are refused", {
  data <- mr_events(c(0, 4, 9, 11), c(1, 2, 1, 2), end = 20)
  said <- capture_warnings(mr_backtest(data, mr_prior(), c(10, 13, 14), 1, draws = 100, seed = 1))
  expect_length(said, 1)
  expect_match(said, "prior decides.*came for 3 of the 3 origins")
  expect_error(mr_backtest(data, mr_prior(), c(5, 21), 1), "within the data, 0 to 20.*21")
  expect_error(mr_backtest(simulated_north, mr_prior(), 1990, 1), "`origins` must be a Date")
  expect_error(mr_backtest(data, mr_prior(), 12, 1, draws = 0.5), "`draws`")
})

test_that("learning data on the data's clock are cut, and a message says when they are not", {
  years <- function(times) mr_events(times, rep(1, length(times)), unit = "years", end = 2000)
  data <- years(c(1900, 1911, 1930, 1944, 1970))
  at_1950 <- function(learning, data) {
    holding_notices(mr_backtest(data, mr_prior(learning), 1950, 10, seed = 1))
  }
  early <- c(1890, 1905, 1922, 1941)
  expect_equal(at_1950(years(c(early, 1960:1969)), data)$value$mean,
               at_1950(years(early), data)$value$mean)
  notices <- at_1950(mr_sojourns(1, 1, 5, unit = "years"), data)$notices
  expect_match(conditionMessage(notices[[1]]), "could not be cut")
  notices <- at_1950(NULL, mr_events(c(1900, 1911, 1930, 1970), c(1, 1, 1, 2)))$notices
  expect_match(conditionMessage(notices[[1]]), "state \"2\", though first seen after")
})

test_that("a backtest at one calendar horizon plots its forecasts, though years differ in length", {
  backtest <- quietly(mr_backtest(simulated_north, NULL, paste0(1995:1996, "-01-01"), "1 year",
                                  seed = 1))
  expect_setequal(backtest$horizon, 365:366)
  expect_s3_class(plot(backtest)$layers[[1]]$geom, "GeomPointrange")
  expect_error(mr_backtest(simulated_north), "times to forecast from")
})

test_that("a fit stands for its data and its arguments", {
  fit <- quietly(mr_fit(simulated_north, mr_pooled(), "renewal", "gamma", draws = 50, seed = 3))
  backtest <- function(...) quietly(mr_backtest(..., origins = "1995-01-01", horizon = 30))
  expect_equal(backtest(fit, draws = 60)$mean,
               backtest(simulated_north, mr_pooled(), model = "renewal", family = "gamma",
                        draws = 60,
                        seed = 3)$mean)
})

test_that("reweighted origins agree with refits, and a surprise brings a refit", {
  waits <- c(qweibull(ppoints(40), 4, 10)[order(sin(1:40))], 6, 7, 6, 6.5, 0.01, 9, 9)
  data <- mr_sojourns(1, 1, waits, data = data.frame(x = cos(seq_along(waits))))
  origins <- cumsum(waits)[c(44, 40, 42, 45)] + c(0.001, 1, 3, 5)
  run <- function(...) {
    mr_backtest(data, mr_pooled(), origins, c(5, 10), formula = ~x, seed = 1, ...)
  }
  reweighted <- run()
  refitted <- run(reweight = FALSE)
  expect_equal(reweighted$origin, rep(origins, each = 2))
  expect_equal(reweighted$mean == refitted$mean, rep(c(FALSE, TRUE, FALSE, TRUE), each = 2))
  # The posterior's sd is about 0.06, and some 3,000 draws are effective on each side.
  expect_lt(max(abs(reweighted$mean - refitted$mean)), 0.005)
  stale <- predict(mr_fit(known_at(data, origins[2]), mr_pooled(), formula = ~x),
                   data.frame(x = cos(45), elapsed = 0.001), 10, "csp")
  expect_gt(abs(stale$mean - refitted$mean[2]), 0.02)
})
