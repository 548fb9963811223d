test_that("bad priors are refused", {
  expect_error(mr_prior(data.frame()), "`learning` must be data from")
  expect_error(mr_prior(q = 1), "`q`")
  expect_error(mr_prior(t_range = c(5, 1)), "`t_range`")
  expect_error(mr_prior(alpha_max = Inf), "`alpha_max`")
  expect_error(mr_prior(alpha_min = 20), "`alpha_min`")
  expect_error(mr_prior(expert = 3), "`expert`")
})
