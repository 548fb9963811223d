test_that("the origin is where the data end, unless it is given", {
  origin <- function(...) unique(as.data.frame(mr_csp(..., horizon = 1))[c("from", "elapsed")])
  fit <- briefly(example_fit(draws = 10))
  expect_equal(paste(origin(fit)), c("2", "965"))
  expect_equal(paste(origin(fit, elapsed = 3)), c("2", "3"))
  expect_equal(origin(fit, from = "high"), origin(fit, from = 3, elapsed = 0))
  expect_equal(as.character(origin(illness_death())$from), c("well", "ill"))
  expect_error(origin(illness_death(), from = "dead"), "absorbing")
  expect_error(origin(fit, from = "huge"), "`from` must be among the states")
  expect_output(print(mr_csp(fit, 1:100)), "From medium, 965 days.*12 of 100 horizons")
})

test_that("the elapsed time may be a step", {
  expect_equal(mr_csp(illness_death(), 1, from = "ill", elapsed = "6 months")$elapsed, c(0.5, 0.5))
})

test_that("a forecast says when it starts at the last event for want of an end", {
  fit <- function(...) mr_fit(mr_events(c(0, 3, 7, 8, 14), ...), mr_pooled(), seed = 1)
  expect_message(mr_csp(fit(), 5), class = "markovrenewal_no_end")
  expect_silent(mr_csp(fit(), 5, elapsed = 0))
  expect_silent(mr_csp(fit(end = 16), 5))
})
