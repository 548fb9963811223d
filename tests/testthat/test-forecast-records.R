stated <- mr_pooled(typical = c(30, 300), spread = c(0.2, 1.5))
fit_of <- function(data, ...) quietly(mr_fit(data, stated, seed = 1, ...))
risk <- function(fit, newdata, horizon = 50, ...) predict(fit, newdata, horizon, "csp", ...)$mean
times <- c(0, 95, 210, 300, 405, 500)

test_that("a later moment equals a refit where the last event may be unrecorded", {
  gap <- data.frame(from = c(320, 800), chance = c(0, 1))
  record <- function(end) mr_events(times[1:4], end = end, detected = gap)
  fit <- fit_of(record(850))
  later <- mr_csp(fit, 50, elapsed = 560)$mean
  expect_close(later, mr_csp(fit_of(record(860)), 50)$mean, 0.015)
  expect_equal(risk(fit, record(860)), later)
  expect_equal(risk(fit, record(850)), mr_csp(fit, 50)$mean)

  doubt <- data.frame(from = c(0, 5), chance = c(0.9, 1))
  empty <- function(end) fit_of(mr_events(numeric(), start = 0, end = end, detected = doubt))
  expect_close(mr_csp(empty(300), 50, min_elapsed = 310)$mean, mr_csp(empty(310), 50)$mean, 0.008)
})

test_that("events may go unrecorded in the time since the fit", {
  record <- function(end) mr_events(times, end = end, detected = data.frame(from = 520, chance = 0))
  expect_close(mr_csp(fit_of(record(510)), 30, elapsed = 140)$mean,
               mr_csp(fit_of(record(640)), 30)$mean, 0.015)
})

test_that("a new subject who entered late, or whose covariate changed, counts as in a refit", {
  old <- data.frame(id = 1:12, start = 0, x = 0:1, dead = 1)
  old$stop <- rweibull(12, 2, ifelse(old$x == 1, 40, 300))
  stays <- function(rows) {
    quietly(mr_sojourns("a", survival::Surv(start, stop, dead), id = id, data = rows))
  }
  changed <- data.frame(id = 13, start = c(0, 95), stop = c(95, 96), x = 0:1, dead = 0)
  fit <- fit_of(stays(old), formula = ~ x)
  for (new in list(changed, changed[2, ])) {
    expect_close(risk(fit, stays(new), 8),
                 risk(fit_of(stays(rbind(old, new)), formula = ~ x), stays(new), 8), 0.02)
  }
})

test_that("a fitted sequence is not counted twice, however much of its past is given", {
  fit <- fit_of(mr_events(times, id = rep("a", 6), end = 700))
  own <- mr_csp(fit, 50)$mean
  for (first in 1:6) {
    expect_equal(quietly(risk(fit, mr_events(times[first:6], id = rep("a", 7 - first), end = 700))),
                 own)
  }
  expect_message(expect_equal(risk(fit, mr_events(times, end = 700)), own), "first stays")

  stays <- function(lengths) mr_sojourns("a", c(rep("a", length(lengths) - 1), NA), lengths)
  tied <- fit_of(stays(c(50, 90, 50, 40, 60, 50, 20)))
  expect_equal(risk(tied, stays(c(50, 40, 60, 50, 20))), mr_csp(tied, 50)$mean)
  expect_equal(quietly(risk(tied, stays(45))), mr_csp(tied, 50, elapsed = 45)$mean)
})

test_that("a fit knows its own subjects where `na.omit` left out their first stays", {
  rows <- data.frame(to = c(rep("a", 5), NA), time = c(70, 120, 50, 140, 70, 250),
                     x = c(NA, 0, 1, 1, 0, 1))
  data <- mr_sojourns("a", to, time, data = rows)
  fit <- fit_of(data, formula = ~ x, na.action = na.omit)
  expect_equal(expect_no_message(risk(fit, data)), mr_csp(fit, 50)$mean)
})

test_that("a record that may or may not be the fitted one is met with a message or an error", {
  told <- function(fit, newdata, text) {
    expect_message(risk(fit, newdata), text, class = "markovrenewal_subjects")
  }
  exact <- fit_of(mr_events(times, end = 510))
  told(exact, mr_events(times + 1e4, end = 10510), "share no stay")
  told(exact, mr_events(numeric(), start = 510, end = 520), "share no stay")
  told(exact, mr_events(times + c(0, 0, 9, 0, 0, 0), end = 510), "new subjects")
  entered <- function(entry) mr_sojourns("a", c("a", NA), c(80, 90), id = 1:2, entry = c(0, entry))
  told(fit_of(entered(85)), entered(0), "new subjects")

  dated <- function(sd) mr_events(times, sd = sd, end = 600)
  uncertain <- fit_of(dated(5), draws = 500)
  told(uncertain, dated(0), "exact and complete")
  expect_error(risk(uncertain, dated(c(5, 5, 5, 5, 5, 0))), "differs from the fitted one")
  missing <- function(...) mr_events(times, end = 600, detected = data.frame(...))
  expect_error(risk(fit_of(missing(from = 0, chance = 0.8), draws = 500),
                    missing(from = c(0, 300), chance = c(0.8, 1))), "differs from the fitted one")
})
