shapes_of <- function(family) if (family == "exponential") 1 else c(0.05, 0.4, 1, 2.5, 20)

test_that("every family has a peer to be tested against", {
  expect_setequal(core_families()$family, names(peer_laws))
})

test_that("probabilities, hazards, densities and quantiles are those of R's own functions", {
  orders <- c(1e-12, 1e-4, 0.1, 0.5, 0.9, 1 - 1e-7)
  for (family in names(peer_laws)) for (alpha in shapes_of(family)) {
    peer <- peer_laws[[family]]
    process <- mr_process(1, alpha, 30, family = family)
    draws <- new_group_draws(forecast_basis(process))
    times <- run_core(core_predictive_quantiles, draws, rep(1L, 6), orders)
    log_survival <- peer_log_survival(family, times, alpha, 30)
    log_density <- peer$d(times, alpha, 30, log = TRUE)
    expect_relative(peer$p(times, alpha, 30), orders, 1e-9)
    expect_relative(mr_csp(process, times)$mean, peer$p(times, alpha, 30), 1e-9)
    expect_relative(mr_hazard(process, times)$mean, exp(log_density - log_survival), 1e-9)
    expect_relative(mr_csp(process, diff(times[4:5]), elapsed = times[4])$mean,
                    -expm1(diff(log_survival[4:5])), 1e-9)
    stays <- list(from = rep(1L, 12), to = rep(c(1L, NA), each = 6), duration = c(times, times))
    expect_close(c(log_likelihoods(draws, stays)), c(log_density, log_survival), 1e-9)
  }
})

test_that("laws stay right far in both tails", {
  # The Brownian passage law by quadrature of its density, relative to that at `elapsed`.
  passage <- function(alpha, elapsed, wait) {
    ratio <- function(t) {
      (1 + t / elapsed)^-1.5 * exp(-(t - t / elapsed / (elapsed + t)) / (2 * alpha^2))
    }
    mass <- function(upper) integrate(ratio, 0, upper, rel.tol = 1e-12)$value
    mass(wait) / mass(100 * alpha^2)
  }
  for (alpha in c(0.05, 0.5, 3)) for (elapsed in c(1e3, 1e6, 1e100)) {
    found <- mr_csp(mr_process(1, alpha, 1, family = "bpt"), alpha^2, elapsed = elapsed)$mean
    expect_relative(found, passage(alpha, elapsed, alpha^2), 1e-9)
  }
  expect_relative(mr_csp(mr_process(1, 0.05, 1, family = "bpt"), 0.25)$mean,
                  peer_laws$bpt$p(0.25, 0.05, 1), 1e-9)
  for (family in c("weibull", "gamma", "lognormal", "loglogistic")) for (alpha in c(0.5, 1.3)) {
    process <- mr_process(1, alpha, 1, family = family)
    expect_relative(mr_csp(process, 0.5, elapsed = 2000)$mean,
                    -expm1(diff(peer_log_survival(family, c(2000, 2000.5), alpha, 1))), 1e-9)
    expect_relative(mr_csp(process, 1e-6)$mean, peer_laws[[family]]$p(1e-6, alpha, 1), 1e-9)
  }
})

test_that("the next state after a long quiet spell is that with the heaviest tail", {
  for (family in names(peer_laws)) {
    process <- mr_process(rbind(c(0, 0.99, 0.01), 0, 0), 1, rbind(c(1, 1, 2), 1, 1),
                          family = family)
    weights <- log(c(0.99, 0.01)) + peer_log_survival(family, 1000, 1, 1:2)
    expect_equal(mr_csp(process, 1e300, 1, elapsed = 1000)$mean,
                 prop.table(exp(weights - max(weights))), tolerance = 1e-9)
  }
})

test_that("J-SHIS's published probabilities come out", {
  faults <- utils::read.csv(shared_file("data", "faults", "jshis_bpt.csv"))
  found <- mapply(function(alpha, mean, elapsed) {
    fault <- mr_process(1, alpha, mean, family = "bpt")
    c(mr_csp(fault, c(30, 50), elapsed = elapsed)$mean,
      mr_forecast(fault, c(30, 50), elapsed = elapsed)$probability)
  }, faults$alpha, faults$mean, faults$elapsed)
  expect_relative(found, t(faults[c("p30", "p50", "p30", "p50")]), 0.007)
})

test_that("simulated times follow their law", {
  for (family in names(peer_laws)) for (alpha in range(shapes_of(family))) {
    times <- as.data.frame(simulate(mr_process(1, alpha, 30, family = family), seed = 1,
                                    events = 5000))$duration
    expect_gt(ks.test(peer_laws[[family]]$p(times, alpha, 30), "punif")$p.value, 1e-3)
  }
})
