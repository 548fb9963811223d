test_that("counts are Poisson for a Poisson process, far into the tails", {
  shares <- c(0.7, 0.25, 0.05)
  process <- mr_process(rbind(shares, shares, shares, deparse.level = 0), theta = 2,
                        family = "exponential")
  for (or_above in c(FALSE, TRUE)) {
    found <- mr_counts(process, c(0.01, 7, 20, 600), 2, elapsed = 3, or_above = or_above)
    rates <- if (or_above) rev(cumsum(rev(shares))) else shares
    expected <- dpois(found$count, found$horizon / 2 * rates[found$to])
    expect_close(found$probability, expected, 2e-4)
    expect_relative(found$probability[expected > 1e-6], expected[expected > 1e-6], 0.01)
    expect_equal(sum(expected), 12, tolerance = 1e-7)
  }
})

test_that("sums of gamma and of Brownian passage times give their closed forms", {
  # The n-th event comes at the sum of n times, which stays in the family.
  sums <- list(gamma = function(n, alpha) pgamma(6.3, n * alpha, alpha),
               bpt = function(n, alpha) peer_laws$bpt$p(6.3, alpha / sqrt(n), n))
  cases <- data.frame(family = rep(names(sums), each = 3), alpha = c(0.3, 4, 200, 0.05, 0.5, 2))
  for (case in split(cases, seq_len(nrow(cases)))) {
    theta <- if (case$family == "gamma") 1 / case$alpha else 1
    found <- mr_counts(mr_process(1, case$alpha, theta, family = case$family), c(6.3, 17))
    found <- found[found$horizon == 6.3, ]
    expected <- -diff(c(1, sums[[case$family]](found$count + 1, case$alpha)))
    expect_relative(found$probability[expected > 1e-6], expected[expected > 1e-6], 0.01)
  }
})

test_that("counts match simulation in every family", {
  withr::local_seed(2)
  for (family in names(peer_laws)) {
    case <- varied_process(family)
    paths <- do.call(simulate_paths, c(case, from = 2, elapsed = 150, horizon = 1200))
    for (or_above in c(FALSE, TRUE)) {
      found <- mr_counts(do.call(mr_process, case), 1200, 2, 150, or_above)
      counts <- paths[[if (or_above) "or_above" else "counts"]]
      seen <- mapply(function(to, n) sum(counts[, to] == n), as.integer(found$to), found$count)
      tails <- pmin(pbinom(seen, nrow(counts), found$probability),
                    pbinom(seen - 1, nrow(counts), found$probability, lower.tail = FALSE))
      expect_gt(min(tails), 1e-6)
    }
  }
})

test_that("a fit's counts include the uncertainty of its parameters", {
  fit <- example_fit(model = "renewal", family = "exponential", draws = 100)
  means <- 1000 * row_draws(fit, "p", 1) / row_draws(fit, "theta", 1)
  found <- mr_counts(fit, 1000)
  expected <- mapply(function(to, n) mean(dpois(n, means[, to])), as.integer(found$to), found$count)
  expect_relative(found$probability[expected > 1e-6], expected[expected > 1e-6], 0.01)
})

test_that("absorbing states, a horizon of 0 and an absurd one are answered", {
  found <- mr_counts(illness_death(), c(0, 5), "well")
  forecast <- mr_forecast(illness_death(), 5, "well")
  later <- found[found$horizon == 5, ]
  expect_equal(found$probability[found$horizon == 0], c(1, 1, 1))
  expect_equal(later$count[later$to == "dead"], 0:1)
  expect_close(c(rowsum(later$count * later$probability, later$to)), forecast$count, 0.002)
  expect_error(mr_counts(mr_process(1, 1, 1), 1e9), "too many events")
  expect_error(mr_counts(illness_death(), 1, or_above = NA), "TRUE or FALSE")
})

test_that("counts print and plot", {
  found <- mr_counts(mr_process(1, theta = 10, family = "exponential", unit = "years"), 10)
  expect_output(print(found), "0.368 +0.368 +0.184 +0.080 +1.00 +0 to 3")
  expect_draws(plot(found))
  expect_draws(plot(mr_counts(illness_death(), 1:2, or_above = TRUE)))
})

# The first of many subjects that are forecast together, and so share the time of one call.
among_many <- function(routine, setting, fit, horizon, siblings) {
  basis <- forecast_basis(fit)
  start <- origin_start(basis, asked_origins(basis, NULL, NULL), NULL)
  cells <- state_horizon_cells(factor(basis$model$states, basis$model$states),
                               data.frame(horizon, label = ""))
  result <- solve_on_grids(routine, setting, start, cells, NULL, siblings, NULL)
  c(result, list(cells = cells))
}

test_that("small probabilities and the ends of intervals are close to those of all the draws", {
  # Few intervals leave the law so uncertain that rare draws hold most of a small chance.
  one <- mr_events(c(0, 900, 2100, 2950), end = 3050, unit = "years")
  two <- mr_events(c(0, 900, 2100, 2950, 4000), c(1, 2, 1, 1, 2), end = 4050, unit = "years")
  gap <- function(found, all) max(abs(found - all) / pmax(all, 1e-5))
  for (case in list(list(one, "weibull"), list(one, "bpt"), list(two, "lognormal"))) {
    fit <- quietly(mr_fit(case[[1]], mr_pooled(), family = case[[2]], seed = 1))
    # As one of many groups, it starts from a few hundred draws.
    few <- among_many(core_counts, FALSE, fit, 50, 100)
    both <- merge(as.data.frame(count_rows(few, list(from = 1, elapsed = 0), few$cells)),
                  as.data.frame(mr_counts(fit, 50, draws = 1e4)), c("to", "count"))
    expect_lt(gap(both$probability.x, both$probability.y), 0.05)
    found <- among_many(core_forecast, 0.9, fit, 50, 100)
    expect_lt(found$draws, 1e4)
    found <- with_intervals(found[c("probability", "count", "occupancy")], "mean")
    all <- mr_forecast(fit, 50, draws = 1e4)
    for (quantity in c("probability", "count", "occupancy")) {
      ends <- paste0(quantity, c("_lower", "_upper"))
      expect_lt(gap(found[[quantity]], all[[quantity]]), 0.05)
      expect_lt(gap(unlist(found[ends]), unlist(all[ends])), 0.1)
    }
  }
})

test_that("a forecast that runs out of time before it is accurate says so", {
  fit <- example_fit(draws = 2500)
  hurried <- among_many(core_counts, FALSE, fit, 365, 1e6)
  expect_message(tell_effort(hurried[efforts]), "`draws`", class = "markovrenewal_rough")
})
