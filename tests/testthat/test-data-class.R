test_that("the summary is the paper's table of counts and medians", {
  table <- summary(mr_sojourns(c(1, 1, 1, 2, 2), c(1, 1, 2, 1, NA), c(2, 4, 5, 7, 100)))
  expect_equal(table$n, c(2, 1, 1, 0))
  expect_equal(table$median, c(3, 5, 7, NA))
  expect_output(print(table), "Observed transitions.*Median times.*Censored")
  expect_equal(summary(simulated_north)$n, c(65, 30, 17, 32, 15, 7, 15, 9, 4))
  expect_equal(summary(simulated_central)$n, c(114, 51, 13, 56, 25, 4, 8, 8, 3))
})
