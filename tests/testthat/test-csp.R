test_that("each draw's probability is the paper's formula", {
  fit <- example_fit()
  survival <- function(time) row_draws(fit, "p", 2) * row_pweibull(fit, time, 2, lower.tail = FALSE)
  expected <- unname((survival(965) - survival(965 + 200)) / rowSums(survival(965)))
  table <- mr_csp(fit, 200)
  expect_equal(names(table)[1:8],
               c("from", "to", "elapsed", "horizon", "mean", "median", "lower", "upper"))
  expect_equal(table$mean, colMeans(expected))
  expect_equal(table$upper, apply(expected, 2, quantile, 0.95, names = FALSE))
  expect_equal(mr_csp(fit, 0)$upper, c(0, 0, 0))
})

test_that("after any quiet spell the heaviest tail takes over", {
  process <- mr_process(matrix(0.5, 2, 2), rbind(c(1, 3), c(40, 50)), 10)
  for (elapsed in c(1e4, 1e12, 1e300)) {
    expect_equal(mr_csp(process, 10, 1, elapsed)$mean, c(1 - exp(-1), 0))
    expect_equal(mr_csp(process, 10, 2, elapsed)$mean, c(1, 0))
  }
  # The hazard of shape 1/2 is then all but constant, at 1 / (2 sqrt(elapsed)).
  expect_equal(mr_csp(mr_process(1, 0.5, 1), 1, 1, 1e30)$mean * 1e15, 0.5)
  expect_equal(mr_csp(mr_process(matrix(0.5, 2, 2), 50, 1), 1, 1, 1e300)$mean, c(0.5, 0.5))
})

test_that("horizons may be calendar steps, dates or difftimes", {
  fit <- example_fit(draws = 10)
  days <- function(horizon, of = fit) unique(mr_csp(of, horizon)$horizon)
  written <- c("1 month" = 31, "2 months" = 59, "14 Months" = 425, "4 years" = 1461,
               "2 weeks" = 14, "1.5 years" = 547, "2003-01-26" = 26)
  expect_equal(days(names(written)), unname(written))
  expect_equal(days(as.Date("2003-12-31")), 365)
  expect_equal(days(as.difftime(36, units = "hours")), 1.5)
  expect_equal(days("2 years", mr_process(1, 1, 1, unit = "days")), 730.5)
  expect_error(days("1 fortnight"), "`horizon` must be numbers, dates, or steps")
  expect_error(days("2002-01-01"), "no earlier than")
  expect_error(days(c(1, -1, NA)), "`horizon` must be finite and not negative")
  expect_error(days("1 year", mr_process(1, 1, 1)), "`unit` must be")
  expect_error(days(Sys.Date(), mr_process(1, 1, 1)), "no dates")
})

test_that("the origin is where the data end, unless it is given", {
  origin <- function(...) unique(as.data.frame(mr_csp(..., horizon = 1))[c("from", "elapsed")])
  fit <- example_fit(draws = 10)
  expect_equal(paste(origin(fit)), c("2", "965"))
  expect_equal(paste(origin(fit, elapsed = 3)), c("2", "3"))
  expect_equal(origin(fit, from = "high"), origin(fit, from = 3, elapsed = 0))
  expect_equal(as.character(origin(illness_death())$from), c("well", "ill"))
  expect_error(origin(illness_death(), from = "dead"), "absorbing")
  expect_error(origin(fit, from = "huge"), "`from` must be among the states")
  expect_output(print(mr_csp(fit, 1:100)), "From medium, 965 days.*12 of 100 horizons")
})
