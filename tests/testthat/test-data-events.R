test_that("events in any order become stays, the last censored at `end`", {
  stays <- as.data.frame(mr_events(c(7, 1, 3), c("c", "a", "b"), end = 12))
  expect_equal(as.character(stays$from), c("a", "b", "c"))
  expect_equal(as.character(stays$to), c("b", "c", NA))
  expect_equal(stays$duration, c(2, 4, 5))
  expect_equal(nrow(as.data.frame(mr_events(c(7, 1, 3), 1:3))), 2)
  expect_equal(nrow(as.data.frame(mr_events(c(7, 1, 3), 1:3, end = 7))), 2)
})

test_that("dates give days in any time zone, and a date-only end is midnight UTC", {
  withr::local_timezone("Pacific/Auckland")
  times <- as.POSIXct(c("2001-03-24 12:00", "2001-03-25 13:00"), tz = "Europe/Rome")
  durations <- function(...) as.data.frame(mr_events(...))$duration
  expect_equal(durations(times, 1:2, end = "2001-03-26"), c(1, 13 / 24))
  expect_equal(durations(as.POSIXlt(times), 1:2, end = as.Date("2001-03-26"), unit = "hours"),
               c(24, 13))
  expect_equal(durations(as.Date(c("2000-01-01", "2004-01-01")), 1:2, unit = "years"), 4)
  expect_equal(durations(times[1], 1, end = "2001-03-24T17:00"), 0.25)
})

test_that("each sequence can have its own end", {
  durations <- function(id, end) as.data.frame(mr_events(c(1, 2, 3), c(1, 1, 1), id, end))$duration
  expect_equal(durations(c("b", "a", "b"), c(b = 10, a = 5)), c(3, 2, 7))
  expect_equal(durations(c("b", "a", "b"), c(10, 5, 10)), c(3, 2, 7))
  expect_equal(durations(c("a", "b", "a"), c(NA, 5)), c(2, 3))
  expect_error(durations(c("b", "a", "b"), c(10, 5)), "named by `id`")
  expect_error(durations(c("b", "a", "b"), c(10, 5, 11)), "only one `end`.*Row 3")
  expect_error(durations(c("b", "a", "b"), c(b = 10, z = 5)), "Row 2: no end for \"a\"")
})

test_that("ties and late events are never dropped in silence", {
  expect_error(mr_events(c(1, 5, 1), 1:3), "`time`.*Rows 1 and 3: tied")
  expect_message(data <- mr_events(c(1, 5, 1), 1:3, ties = "drop"), "row 3")
  expect_equal(as.integer(as.data.frame(data)$from), 1)
  expect_message(data <- mr_events(1:3, 1:3, end = 2.5), "Left out 1 event after `end` \\(row 3\\)")
  expect_equal(as.data.frame(data)$duration, c(1, 0.5))
})

test_that("bad events are refused by argument and row", {
  day <- as.Date("2001-01-01")
  expect_error(mr_events(c(5, 3), 1:2, end = 2), "`end` cannot come before.*Row 2")
  expect_error(mr_events(c(1, NA), 1:2), "`time`.*Row 2")
  expect_error(mr_events(1:2, c("a", NA)), "`state`.*Row 2")
  expect_error(mr_events(1:3, 1:2), "same length")
  expect_error(mr_events("2001-01-01", 1), "`time` must be numeric, Date or POSIXct")
  expect_error(mr_events(day, 1, end = 5), "`end` must be a Date")
  expect_error(mr_events(day, 1, end = "2001-02-31"), "could not be read")
  expect_error(mr_events(day, 1, end = "2001-03-01 10:00+02:00"), "could not be read")
  expect_error(mr_events(day, 1, unit = "moons"), "`unit` must be")
})

test_that("an end named for one sequence is not given to the others", {
  durations <- function(id, end) as.data.frame(mr_events(1:2, c(1, 1), id, end))$duration
  expect_error(durations(c("a", "b"), c(a = 10)), "Row 2: no end for \"b\"")
  expect_equal(durations(c("a", "a"), c(a = 10)), c(1, 8))
  expect_equal(durations(c("a", "b"), c(last = 10)), c(9, 8))
})

test_that("a table is refused as any argument, and ranges are told how to be given", {
  ranges <- data.frame(from = c(470, 815, 1270), to = c(750, 995, 1390))
  for (time in list(ranges, as.matrix(ranges), cbind(470, 750))) {
    expect_error(mr_events(time), "`time` must be a vector.*2 columns.*sd = \\(b - a\\) / 4")
  }
  expect_error(mr_events(list(c(470, 750), 1857)), "Row 1.*resolution = b - a")
  for (name in c("state", "id", "end", "states", "sd", "resolution")) {
    for (table in list(matrix(1:6, 3), data.frame(x = 1:6))) {
      expect_error(do.call(mr_events, c(list(1:6), stats::setNames(list(table), name))),
                   paste0("`", name, "` must be a vector, not a table"))
    }
  }
  expect_equal(mr_events(cbind(c(1, 4, 9)), id = cbind(c(1, 1, 1)))$stays$duration, c(3, 5))
})

test_that("uncertain dates keep their names, in either order and when joined", {
  named <- mr_events(c(1857, young = 1330, old = 610), sd = c(0, 30, 50), unit = "years")
  expect_equal(named$events$name, c("old", "young", NA))
  joined <- c(a = mr_events(c(1, 500), sd = 10, unit = "years"), b = named)
  expect_equal(joined$events$name, c(NA, NA, "old", "young", NA))
})

test_that("every length of time can be a step", {
  events <- function(time = c(0, 300, 700), ...) quietly(mr_events(time, unit = "years", ...))
  expect_equal(events(sd = "30 years", end = "800 years"), events(sd = 30, end = 800))
  expect_equal(events(resolution = c("10 years", "6 months", "exact")),
               events(resolution = c(10, 0.5, 0)))
  expect_equal(events(c(0, 5, 5), ties = "6 months")$stays$duration, c(5, 0.5))
  expect_equal(events(c("1 year", "30 months"))$stays$duration, 1.5)
  dates <- as.Date(c("2000-01-01", "2001-02-01", "2004-01-01"))
  days <- function(steps) vapply(mr_events(dates, resolution = steps)$events$edges, diff, 0) / 86400
  expect_equal(days(c("1 year", "2 months", "1 week")), c(366, 59, 7))
  expect_equal(days("12 hours"), rep(0.5, 3))
  expect_error(events(resolution = "a while"), "such as \"10 years\"")
})
