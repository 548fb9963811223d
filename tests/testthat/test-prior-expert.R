test_that("an expert's quantile and shape are those of the prior's draws", {
  expert <- mr_expert(t_q = 400, q = 0.9, shape = 1.4, weight = 8,
                      from = "high", to = c("low", "high"))
  fit <- mr_fit(simulated_north, mr_prior(expert = expert), prior_only = TRUE, seed = 1)
  expect_equal(mr_hyperparameters(fit)$source, c(rep("vague", 6), "expert", "vague", "expert"))
  alpha <- row_draws(fit, "alpha", 3, 1)
  shorter <- row_pweibull(fit, 400, 3, 1)
  expect_within_error(c((mean(alpha) - 1.4) / sd(alpha), (mean(shorter) - 0.9) / sd(shorter)) * 100)
})

test_that("bad opinions are refused", {
  expect_error(mr_expert(-1), "`t_q`")
  expect_error(mr_expert(1, weight = 0.5), "`weight`")
})
