test_that("too few independent draws are reported too", {
  expect_warning(mr_fit(simulated_north, draws = 99, seed = 1), "there are 396")
  expect_silent(mr_fit(simulated_north, draws = 100, seed = 1))
})

test_that("a short Markov chain warns by itself, and can still be diagnosed", {
  for (draws in c(1, 30)) {
    expect_warning(fit <- example_fit(sampler = "gibbs", draws = draws),
                   class = "markovrenewal_unconverged")
    expect_false(any(mr_diagnose(fit)$converged))
  }
})

test_that("a shape that piles up at its ceiling is reported", {
  skip_if_not_installed("MASS")
  kind <- ifelse(MASS::geyser$duration < 3, "short", "long")
  geyser <- mr_events(cumsum(MASS::geyser$waiting), kind, unit = "minutes")
  expect_warning(suppressMessages(mr_fit(geyser, seed = 1)), "piles up at `alpha_max`")
  expect_no_warning(suppressMessages(mr_fit(geyser, mr_prior(alpha_max = 40), seed = 1)))
})

test_that("so is one on its floor, with a remedy that works", {
  data <- simulate(mr_process(1, 0.4, 10), events = 1000, seed = 1)
  learning <- mr_sojourns(rep(1, 3), rep(1, 3), c(0.5, 4, 40))
  expect_warning(mr_fit(data, mr_prior(learning), seed = 1), "least that the prior allows \\(0.667",
                 class = "markovrenewal_floor")
  mended <- expect_silent(mr_fit(data, mr_pooled(learning), seed = 1))
  expect_equal(findInterval(0.4, confint(mended, "alpha[1,1]")), 1)
})
