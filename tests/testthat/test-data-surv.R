skip_if_not_installed("survival")

test_that("left- and interval-censored times become stays with an upper bound", {
  seen <- survival::Surv(c(1, NA, 3, 4), c(2, 5, 3, NA), type = "interval2")
  stays <- as.data.frame(mr_sojourns(seen))
  expect_equal(stays[c("duration", "upper")],
               data.frame(duration = c(1, 0, 3, 4), upper = c(2, 5, 3, 4)))
  expect_equal(is.na(stays$to), c(FALSE, FALSE, FALSE, TRUE))
  stays <- as.data.frame(mr_sojourns(survival::Surv(c(2, 6), c(0, 1), type = "left")))
  expect_equal(stays[c("duration", "upper")], data.frame(duration = c(0, 6), upper = c(2, 6)))
})

test_that("gap times are stays with their own clocks", {
  kidney <- survival::kidney
  expect_message(data <- mr_sojourns(survival::Surv(time, status), id = id, data = kidney),
                 "successive stays")
  fit <- mr_fit(data, formula = ~sex, draws = 2000, seed = 1)
  expect_equal(AIC(fit), AIC(survival::survreg(survival::Surv(time, status) ~ sex, kidney)),
               tolerance = 1e-7)
  second <- kidney[duplicated(kidney$id), ]
  expect_equal(data$sequences$elapsed, second$time * (second$status == 0))
})

test_that("rows follow on despite rounding error", {
  rows <- survival::Surv(c(0, 0.1 + 0.2), c(0.3, 1), 0:1)
  expect_equal(as.data.frame(mr_sojourns(rows, id = c(1, 1)))$duration, 1)
  layout <- data.frame(id = 1, from = 1:2, to = 2:3, Tstart = c(0, 0.3), Tstop = c(0.1 + 0.2, 1),
                       status = 1)
  expect_equal(as.data.frame(mr_from_mstate(layout))$duration, c(0.3, 0.7))
})

test_that("no state is lost", {
  rows <- survival::Surv(c(0, 2, 0), c(2, 5, 4), c(0, 1, 0))
  expect_error(mr_sojourns(c("well", "ill", "well"), rows, id = c(1, 1, 2)),
               "only at an event.*Row 2")
  data <- mr_sojourns("well", rows, id = c(1, 1, 2), states = c("event", "well"))
  expect_equal(data$allowed, rbind(FALSE, c(TRUE, FALSE)))
})
