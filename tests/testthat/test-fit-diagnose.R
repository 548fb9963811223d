test_that("the figures are those of coda and posterior", {
  fit <- example_fit(model = "renewal", chains = 2, draws = 1000)
  table <- mr_diagnose(fit)
  scores <- sapply(coda::geweke.diag(fit), `[[`, "z")
  expect_equal(abs(table$geweke), unname(apply(abs(scores), 1, max)))
  expect_equal(table$heidel, unname(rowMeans(sapply(coda::heidel.diag(fit), `[`, , "stest"))))
  peer <- posterior::summarise_draws(fit, "rhat", "ess_bulk", "ess_tail")
  expect_equal(as.list(table[c("rhat", "ess_bulk", "ess_tail")]), lapply(peer[-1], as.double))
  expect_output(print(table), "Converged: every parameter")
})

test_that("chains whose first 30% are shifted by 3 sd fail the verdict and the quick check", {
  fit <- example_fit(sampler = "gibbs", draws = 1000)
  for (chain in 1:4) {
    shift <- 3 * sd(fit[[chain]][, "alpha[1,1]"])
    fit[[chain]][1:300, "alpha[1,1]"] <- fit[[chain]][1:300, "alpha[1,1]"] + shift
  }
  expect_output(print(mr_diagnose(fit)), "Not converged: alpha\\[1,1\\] did")
  expect_warning(mr_continue(fit, 1), "not converged for alpha\\[1,1\\]\\.")
})
