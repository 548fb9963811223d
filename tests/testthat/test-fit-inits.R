test_that("chains start where they are told, and otherwise apart", {
  first_scales <- function(...) {
    fit <- quietly(example_fit(draws = 1, warmup = 0, sampler = "gibbs", chains = 20, ...))
    sapply(fit, function(chain) chain[1, "theta[1,1]"])
  }
  # The first scale is drawn given the starting shape, and a shape of 5 needs a far larger one.
  expect_gt(min(first_scales(inits = list(alpha = 5))), 2 * 230)
  expect_gt(sd(first_scales()), 2 * sd(row_draws(example_fit(), "theta", 1, 1)))
  expect_message(example_fit(inits = list(theta = 100)), "not needed")
  expect_error(example_fit(inits = list(alpha = 0.01)), "inits\\$alpha")
  expect_error(example_fit(inits = list(p = 0.5)), "sum to 1.*Rows 1, 2 and 3")
  expect_error(example_fit(model = "renewal", inits = list(theta = matrix(1:3, 3, 3))),
               "share it.*Rows 2 and 3")
  expect_error(example_fit(inits = list(beta = 1)), "`inits` must be")
})
