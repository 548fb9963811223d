test_that("bad parameters are refused", {
  expect_error(mr_process(rbind(c(0.5, 0.4), c(1, 0)), 1, 1), "sum to 1.*Row 1")
  expect_error(mr_process(diag(2), c(1, 2), 1), "`alpha` must be a 2 by 2")
  expect_error(mr_process(diag(2), 1, rbind(1, c(1, -1))), "`theta`.*Row 2")
})

test_that("printing shows each allowed transition, with 1 for a probability that is certain", {
  process <- mr_process(rbind(c(0, 1), c(0.25, 0.75)), 2, 30, unit = "days")
  expect_output(print(process), "process \\(days\\).*1 +2 +1.00 +2 +30.*2 +1 +0.250 +2 +30")
})

test_that("printing says what the parameters mean in the family", {
  fault <- mr_process(1, 0.24, 4000, family = "inverse_gaussian")
  expect_identical(fault, mr_process(1, 0.24, 4000, family = "bpt"))
  expect_output(print(fault),
                "Brownian passage times\nalpha is the aperiodicity and theta the mean")
  expect_output(print(mr_process(1, 1, 1, family = "lognormal")), "sd of the log.*median")
})

test_that("a shape that the family cannot take is refused", {
  expect_error(mr_process(1, 1, 1, family = "normal"), "`family` must be one of.*bpt")
  expect_error(mr_process(1, 2, 1, family = "exponential"), "1 or left out")
  expect_error(mr_process(1, 1e9, 1, family = "gamma"), "between 1e-4 and 1e6")
  expect_error(mr_process(1, theta = 1, family = "gamma"), "`alpha` must be numeric")
})
