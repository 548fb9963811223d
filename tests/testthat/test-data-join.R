test_that("names become ids, and units and states are brought into line", {
  a <- mr_sojourns(c("x", "y"), c("y", NA), c(7, 14), unit = "days")
  b <- mr_sojourns(c("y", "y"), c(NA, NA), 1:2, id = c(10, 20), unit = "weeks")
  joined <- c(first = a, second = b)
  expect_equal(as.data.frame(joined), data.frame(
    id = c("first", "first", "second.10", "second.20"), from = factor(c("x", "y", "y", "y")),
    to = factor(c("y", NA, NA, NA), c("x", "y")), duration = c(7, 14, 7, 14)
  ))
  expect_equal(joined$sequences$elapsed, c(14, 7, 14))
  expect_equal(c(a, b)$sequences$id, c(1, 10, 20))
  expect_equal(c(a, a)$sequences$id, c("1", "2"))
  expect_equal(c(joined, third = a)$sequences$id, c("first", "second.10", "second.20", "third"))
})

test_that("dates are kept if all have them", {
  expect_output(print(c(simulated_north, simulated_central)), "2 sequences.*Observed from")
  plain <- simulate(briefly(example_fit(draws = 5)), seed = 1)
  expect_message(mixed <- c(simulated_north, plain), "only the durations")
  expect_false(mixed$dated)
})

test_that("what cannot be joined is refused", {
  expect_error(c(simulated_north, 1), "`..2` must be data")
  expect_error(c(simulated_north, mr_sojourns("x", "x", 1)), "share their states.*\"x\"")
  expect_error(c(a = simulated_north, a = simulated_central), "distinct")
})
