# Whether the draws come from the right distribution.

test_that("both samplers match the reference posteriors and cross-state probabilities", {
  posterior <- reference("posterior")
  csp <- reference("csp")
  for (case in reference_cases) {
    for (sampler in c("collapsed", "gibbs")) {
      thin <- if (sampler == "gibbs") 5 else 1
      fit <- reference_fit(case, sampler = sampler, draws = 4000, thin = thin)
      expected <- posterior[posterior$case == case & posterior$quantity != "predictive_median", ]
      expect_within_error(reference_errors(fit, expected))
      if (case %in% csp$case) {
        ours <- mr_csp(fit, c(31, 365, 1461), level = 0.998)
        found <- merge(ours, csp[csp$case == case, ], c("to", "horizon"))
        # A quarter of this wide interval exceeds the sd, even of the most skewed of them.
        error <- (found$upper - found$lower) / 4 / sqrt(min(coda::effectiveSize(fit)))
        expect_within_error((found$mean.x - found$mean.y) / error)
      }
    }
  }
})

test_that("the collapsed sampler gives over half an effective draw per draw", {
  for (case in reference_cases) {
    fit <- reference_fit(case, draws = 1000)
    expect_gt(min(apply(posterior::as_draws_array(fit), 3, posterior::ess_bulk)) / 4000, 0.5)
  }
})

test_that("rows 1 and 3 of the paper's two tables of probabilities come out", {
  rows <- sprintf("p[%d,%d]", rep(c(1, 3), each = 3), 1:3)
  paper <- function(learning) {
    prior <- mr_prior(learning, q = 0.5, t_range = c(1, 5000))
    as.matrix(quietly(mr_fit(simulated_north, prior, draws = 25000, seed = 1)))[, rows]
  }
  informed <- paper(simulated_central)
  expect_close(colMeans(informed), c(0.614, 0.280, 0.106, 0.479, 0.361, 0.160), 0.003)
  expect_close(apply(informed, 2, sd), c(0.028, 0.026, 0.018, 0.070, 0.067, 0.051), 0.003)
  vague <- paper(NULL)
  expect_close(colMeans(vague), c(0.569, 0.271, 0.160, 0.500, 0.323, 0.177), 0.003)
  expect_close(apply(vague, 2, sd), c(0.046, 0.041, 0.033, 0.085, 0.078, 0.065), 0.003)
})

test_that("every model and family matches brute-force quadrature", {
  expect_matches_grid <- function(prior, model, family, t_range = NULL) {
    fits <- lapply(c("collapsed", "gibbs"), function(sampler) {
      quietly(mr_fit(simulated_north, prior, model, family, sampler = sampler, seed = 1))
    })
    hyper <- mr_hyperparameters(fits[[1]])
    grid <- grid_posterior(simulated_north, hyper, model, t_range)
    expect_lt(abs(mr_evidence(fits[[1]]) - grid$log_evidence), 0.002)

    quantities <- c("p", if (family == "weibull") "alpha", "log_theta")
    cases <- expand.grid(row = 1:9, quantity = quantities, fit = 1:2, stringsAsFactors = FALSE)
    error <- function(row, quantity, fit) {
      draws <- draws_of(fits[[fit]], quantity, hyper$from[row], hyper$to[row])
      (mean(draws) - grid[[quantity]][row]) / sd(draws) * sqrt(posterior::ess_basic(draws))
    }
    expect_within_error(mapply(error, cases$row, cases$quantity, cases$fit))
  }

  for (model in c("origin", "time_predictable", "slip_predictable", "renewal")) {
    expect_matches_grid(mr_prior(simulated_central), model, "weibull")
    expect_matches_grid(mr_prior(simulated_central), model, "exponential")
  }
  expect_matches_grid(mr_prior(t_range = c(50, 400)), "renewal", "weibull", c(50, 400))
  expect_matches_grid(mr_prior(t_range = c(50, 400)), "full", "exponential", c(50, 400))
})

test_that("every chain finds the right mode of the asthma data, whatever the seed", {
  stays <- transform(multistate("asthma"), time = time * 365.25)
  data <- mr_from_semimarkov(stays, unit = "days")
  expected <- reference("asthma_posterior")
  for (seed in 1:20) {
    expect_silent(fit <- mr_fit(data, mr_prior(t_range = c(1, 5000)), seed = seed))
    chain_means <- function(quantity, from, to) colMeans(draws_of(fit, quantity, from, to))
    by_chain <- mapply(chain_means, expected$quantity, expected$from, expected$to)
    expect_lt(max(abs(t(by_chain) - expected$mean) / expected$sd), 0.2)
    expect_gt(min(coda::effectiveSize(fit)) / 10000, 0.2)
    if (seed <= 3) {
      expect_within_error(reference_errors(fit, expected, slack = 0.005))
      evidence <- mr_evidence(fit)
      # The reference has two decimals.
      expect_lt(abs(evidence + 4482.25), 0.005 + 4.5 * attr(evidence, "mcse"))
    }
  }
})

test_that("thousands of censored subjects recover the process that made them", {
  follow_up <- seq(0.5, 8, length.out = 5000)
  data <- simulate(illness_death(), nsim = 5000, duration = follow_up, seed = 1)
  expect_silent(draws <- as.matrix(mr_fit(data, draws = 500, seed = 1)))
  truth <- c(0.7, 0.3, 0.4, 0.6, rep(1.2, 4), 2, 6, 1, 3)
  expect_within_error((colMeans(draws) - truth) / apply(draws, 2, sd))
})

expect_row <- function(stays, expected, seeds, slack = 0) {
  states <- max(stays$to, na.rm = TRUE)
  data <- mr_sojourns(stays$from, stays$to, stays$duration, states = seq_len(states))
  for (seed in seeds) {
    fit <- suppressWarnings(classes = "markovrenewal_ceiling", suppressMessages(
      mr_fit(data, mr_prior(t_range = c(0.005, 2)), seed = seed,
             allowed = outer(1:states == 1, 1:states > 1, `&`))
    ))
    expected <- if (is.function(expected)) expected(mr_hyperparameters(fit)) else expected
    expect_within_error(vapply(2:states, function(to) { # nolint: object_usage.
      draws <- draws_of(fit, "p", 1, to) # nolint: object_usage.
      (mean(draws) - expected[to - 1]) / (posterior::mcse_mean(draws) + slack)
    }, 0))
  }
}

test_that("sparse rows with many destinations cross between their modes", {
  expect_row(read.csv(test_path("fixtures", "seven_destinations.csv")),
             c(0.083, 0.083, 0.533, 0.068, 0.085, 0.083, 0.067), 1:3, slack = 1e-4)
  for (destinations in c(12, 20)) {
    withr::local_seed(destinations)
    times <- lapply(runif(destinations, 0.03, 0.2),
                    function(scale) rweibull(sample(3:5, 1), 6, scale))
    stays <- data.frame(from = 1, to = c(rep(1 + seq_along(times), lengths(times)), rep(NA, 50)),
                        duration = c(unlist(times), rep(1, 50)))
    expect_row(stays, function(hyper) convolved_row(hyper, times, 50, c(0.005, 2)), 1)
  }
})

test_that("no chain sticks where a transition's few times nearly coincide", {
  from <- c(1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 3, 3, 3, 3, 3)
  to <- c(1, 1, 1, 2, 2, 3, 3, 3, 1, 3, 1, 1, 1, 1, 3)
  data <- mr_sojourns(from, to, c(44, 86, 122, 90, 90.5, 67, 68, 69, 73, 26, 43, 90, 122, 169, 75))
  sizes <- vapply(1:6, function(seed) {
    # About one seed in 25 still warns.
    fit <- briefly(mr_fit(data, mr_pooled(), seed = seed))
    suppressWarnings(glance(fit)$ess, classes = "markovrenewal_likelihood")
  }, 0)
  expect_gt(median(sizes), 1000)
})
