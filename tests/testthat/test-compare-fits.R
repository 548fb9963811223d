test_that("the evidence of every model matches the reference", {
  expected <- reference("evidence")
  found <- mapply(function(case, model) mr_evidence(reference_fit(case, model = model, draws = 1)),
                  expected$case, expected$model)
  expect_close(found, expected$log_evidence, 1e-4)
})

test_that("estimated evidence lies within its error of an exact value", {
  # With a prior that pins every law to one exponential, the next states drop out of the evidence.
  pinned <- mr_prior(expert = mr_expert(log(2), weight = 1e7))
  for (states in c(2, 8)) {
    process <- mr_process(matrix(1 / states, states, states), 1, 1)
    data <- simulate(process, nsim = 10 * states, duration = 1, seed = 1)
    evidence <- function(model) {
      mr_evidence(quietly(mr_fit(data, pinned, model, "exponential", draws = 1, seed = 1)))
    }
    estimate <- evidence("full")
    expect_lt(abs(estimate - evidence("origin")), 4.5 * attr(estimate, "mcse") + 1e-3)
    expect_null(attributes(evidence("origin")))
  }
})

test_that("the table holds Bayes factors, probabilities and loo's own differences", {
  skip_if_not_installed("loo")
  full <- example_fit()
  renewal <- example_fit(model = "renewal")
  table <- mr_compare(full, one_law = renewal)
  difference <- mr_evidence(full) - mr_evidence(renewal)
  expect_equal(table$name, c("one_law", "full"))
  expect_equal(table$log_bayes_factor, c(0, difference))
  expect_equal(table$probability, plogis(c(-difference, difference)))
  peer <- loo::loo_compare(quietly(loo::loo(full)), loo::loo(renewal))
  expect_equal(sort(table$elpd_diff), sort(unname(peer[, "elpd_diff"])))
  expect_equal(sort(table$se_diff), sort(unname(peer[, "se_diff"])))
  expect_output(print(table), "loo difference")
  expect_draws(plot(table))
})

test_that("other data are refused, and a vague prior is pointed out", {
  fit <- briefly(example_fit(draws = 10))
  expect_error(mr_compare(fit, other = mr_fit(simulated_central)), "data of \"other\" differ")
  expect_error(mr_compare(fit, example_fit(prior_only = TRUE)), "prior_only")
  expect_error(mr_compare(fit, 3), "must be a fit")
  expect_output(print(mr_compare(list(a = fit, b = mr_fit(simulated_north)), loo = FALSE)),
                "of b leans on a vague prior")
})

test_that("leave-one-out scores and their tails are loo's, with its threshold", {
  skip_if_not_installed("loo")
  for (draws in c(3, 50, 500)) {
    fit <- quietly(example_fit(draws = draws))
    peer <- suppressWarnings(loo::loo(fit, r_eff = 1))
    own <- run_core(core_leave_one_out, list(mr_log_lik(fit)), seq_len(nobs(fit)))
    expect_equal(own$score, unname(peer$pointwise[, "elpd_loo"]))
    expect_equal(own$pareto_k, loo::pareto_k_values(peer))
    expect_equal(mr_compare(fit)$high_pareto_k,
                 sum(own$pareto_k > min(0.7, 1 - 1 / log10(4 * draws))))
  }
})
