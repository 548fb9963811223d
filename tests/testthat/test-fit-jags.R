run_jags <- function(jags, iterations) {
  testthat::skip_if_not_installed("rjags")
  inits <- lapply(1:2, function(chain) {
    c(jags$inits, .RNG.name = "base::Mersenne-Twister", .RNG.seed = chain)
  })
  testthat::expect_silent(
    model <- rjags::jags.model(textConnection(jags$model), jags$data, inits, 2, quiet = TRUE)
  )
  stats::update(model, 3000, progress.bar = "none")
  rjags::coda.samples(model, c("p", "alpha", "theta"), iterations, thin = 5, progress.bar = "none")
}

test_that("JAGS on mr_jags() agrees with the reference values", {
  posterior <- reference("posterior")
  for (name in reference_cases) {
    case <- reference_case(name)
    iterations <- if (name == "sparse") 150000 else 25000
    draws <- run_jags(quietly(mr_jags(case$data, case$prior)), iterations)
    expected <- posterior[posterior$case == name & posterior$quantity != "predictive_median", ]
    expect_within_error(reference_errors(draws, expected)[c(TRUE, FALSE)])
  }
})

test_that("JAGS agrees with mr_fit() on constrained, absorbing and exponential models", {
  chain <- mr_process(rbind(c(0, 0.6, 0.4), c(0, 0, 1), c(0, 0, 0)), 1, 2)
  cases <- list(
    list(simulate(chain, nsim = 40, duration = 3, seed = 1), mr_prior(), "full", "weibull"),
    list(simulated_north, mr_prior(simulated_central), "slip_predictable", "exponential"),
    list(mr_sojourns(c(1, 1, 1), c(1, 1, NA), c(1, 3, 2)), mr_prior(), "renewal", "exponential")
  )
  for (case in cases) {
    ours <- suppressMessages(despite_conflict(do.call(mr_fit, c(case, seed = 1))))
    theirs <- run_jags(do.call(mr_jags, case), 10000)
    # JAGS drops the indices of a 1 by 1 matrix.
    coda::varnames(theirs) <- sub("^(\\w+)$", "\\1[1,1]", coda::varnames(theirs))
    expect_within_error(vapply(coda::varnames(ours), function(term) {
      log_draws <- function(fit) log(sapply(fit, function(chain) chain[, term]))
      both <- list(log_draws(ours), log_draws(theirs))
      variances <- vapply(both, function(x) var(c(x)) / posterior::ess_basic(x), 0)
      (mean(both[[1]]) - mean(both[[2]])) / sqrt(sum(variances))
    }, 0))
  }
})

test_that("no label reaches the JAGS code", {
  label <- "} evil ~ dnorm(0, 1) #"
  expect_false(grepl("evil", mr_jags(mr_sojourns(label, label, 1, unit = label))$model))
})

test_that("JAGS agrees on the pooled model in every family, and with groups", {
  skip_if_not_installed("rjags")
  cohort <- simulate(illness_death(), 15, duration = 4, seed = 1)
  cases <- c(lapply(names(peer_laws), function(family) list(cohort, mr_pooled(), family = family)),
             list(list(cohort, mr_pooled(simulate(illness_death(), 4, duration = 4, seed = 2)),
                       "origin"),
                  list(simulate(mr_process(matrix(0.5, 2, 2), 2, 5), 3, duration = 30, seed = 1),
                       mr_pooled(by = "id"), "slip_predictable")))
  for (case in cases) {
    jags <- do.call(mr_jags, case)
    inits <- c(jags$inits, .RNG.name = "base::Mersenne-Twister", .RNG.seed = 1)
    chain <- expect_silent(rjags::jags.model(textConnection(jags$model), jags$data, inits,
                                             quiet = TRUE))
    theirs <- rjags::jags.samples(chain, c("p", "theta"), 3000, progress.bar = "none")
    fit <- quietly(do.call(mr_fit, c(case, seed = 1)))
    terms <- grep("^(p|theta)\\[.*\\d\\]", coda::varnames(fit), value = TRUE)
    expect_within_error(vapply(terms, function(term) {
      squash <- function(x) x / (x + if (startsWith(term, "p")) 1 else 4)
      ours <- squash(as.matrix(fit)[, term])
      own <- squash(eval(str2lang(sub("]", ", , 1]", term, fixed = TRUE)), lapply(theirs, unclass)))
      (mean(ours) - mean(own)) / sqrt(posterior::mcse_mean(ours)^2 + posterior::mcse_mean(own)^2)
    }, 0))
  }
})
