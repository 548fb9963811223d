test_that("a start is kept beside the stays, which it leaves as they were", {
  plain <- mr_events(c(5, 9, 20), c("a", "b", "a"), end = 22)
  data <- mr_events(c(5, 9, 20), c("a", "b", "a"), end = 22, start = 1)
  expect_equal(as.data.frame(data), as.data.frame(plain))
  expect_equal(first_waits(data)$duration, 4)
  expect_equal(as.character(first_waits(data)$to), "a")
  expect_output(print(data), "The first event comes after 4")
})

test_that("a sequence with no event can be given in three ways", {
  expected <- data.frame(id = c("a", "b"), duration = c(3, 6), to = c("event", NA))
  waits <- function(data) transform(first_waits(data)[names(expected)], to = as.character(to))
  expect_equal(waits(mr_events(c(3, 7, NA), id = c("a", "a", "b"), start = c(0, 0, 4), end = 10)),
               expected)
  expect_message(named <- mr_events(c(3, 7), id = c("a", "a"), start = c(b = 4, a = 0), end = 10),
                 "Took \"b\" to have no event")
  expect_equal(waits(named), expected)
  expect_equal(waits(c(a = mr_events(c(3, 7), start = 0, end = 10),
                       b = mr_events(numeric(), start = 4, end = 10))), expected)
  expect_message(late <- mr_events(c(3, 7, 12), id = c("a", "a", "b"), start = c(0, 0, 4),
                                   end = 10),
                 "Left out 1 event")
  expect_equal(waits(late), expected)
})

test_that("a record with no event takes its clock from its start, and prints and plots", {
  dated <- mr_events(numeric(), start = "2000-01-01", end = "2000-03-01", states = c("x", "y"))
  expect_equal(dated$sequences$elapsed, 60)
  expect_output(print(dated), "No event in 60 days")
  expect_s3_class(ggplot2::ggplot_build(plot(dated)), "ggplot_built")
  years <- c(mr_events(1, start = 0, end = 2, unit = "years"),
             mr_events(numeric(), start = 0, end = 24, unit = "months"))
  expect_equal(first_waits(years)$duration, c(1, 2))
})

test_that("a window that cannot be is refused with its rows", {
  expect_error(mr_events(c(5, 2, 9), start = 3), "Row 2: the event is earlier")
  expect_error(mr_events(c(2, 9), sd = 1, start = 3), "Row 1: the event is earlier")
  expect_error(mr_events(c(5, NA), start = 3, end = 9), "Row 2: missing")
  expect_error(mr_events(numeric(), start = 3), "needs an `end`")
  expect_error(mr_events(numeric(), start = 3, end = 3), "later than `start`")
  expect_error(quietly(mr_events(3, id = "a", start = c(b = 0), end = 9)), "no start for \"a\"")
  expect_error(mr_events(numeric(), end = 3), "unless there is a `start`")
  expect_error(mr_events(1:3, id = c(1, 1, 2), start = c(0, -1, 0)), "only one `start`")
})

test_that("a backtest knows the quiet of a sequence that has yet to begin", {
  data <- mr_events(c(1, 4, 9, 8), id = c("a", "a", "a", "b"), start = 0, end = 10)
  past <- known_at(data, 6)
  expect_equal(past$sequences$elapsed, c(2, 6))
  expect_equal(first_waits(past)$duration, c(1, 6))
  expect_equal(is.na(first_waits(past)$to), c(FALSE, TRUE))
  run <- holding_notices(mr_backtest(data, mr_pooled(), 6, 2, draws = 100))
  expect_equal(unique(run$value$id), "a")
  expect_match(vapply(run$notices, conditionMessage, ""), "Made no forecast for", all = FALSE)
})
