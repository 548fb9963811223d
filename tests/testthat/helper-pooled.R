# The pooled prior in plain R, from its definition and R's own quantile functions.

# Stated ranges keep the prior independent of the data.
stated_prior <- function(...) mr_pooled(..., typical = c(3, 30), spread = c(0.3, 1.6))

# A function from log medians and log spreads to `alpha` and `theta`.
peer_parameters <- function(family) {
  if (family == "exponential") {
    return(function(time, spread) list(alpha = 1 + 0 * time, theta = exp(time) / log(2)))
  }
  law <- peer_laws[[family]] # nolint: object_usage.
  quantile <- function(order, log_alpha) log(law$q(order, exp(log_alpha), 1))
  log_alphas <- switch(family, gamma = seq(14, -4.5, by = -0.02), lognormal = ,
                       bpt = seq(-7, 4.5, by = 0.02),
                       seq(7.5, -4.5, by = -0.02))
  spreads <- log((quantile(0.75, log_alphas) - quantile(0.25, log_alphas)) /
                   log(log(4) / log(4 / 3)))
  grid <- seq(-7, 4, by = 0.01)
  on_grid <- stats::approx(spreads, log_alphas, grid, rule = 2)$y
  if (family == "bpt") {
    # Its spread is bounded, so log alpha rises at most four times as fast as the log spread.
    on_grid <- 4 * grid + cummin(replace(on_grid, grid > max(spreads), Inf) - 4 * grid)
  }
  log_medians <- quantile(0.5, on_grid)
  function(time, spread) {
    at <- function(values) stats::approx(grid, values, spread, rule = 2)$y
    list(alpha = exp(at(on_grid)), theta = exp(time - at(log_medians)))
  }
}

# Draws of `stated_prior()` for the full model over two states: a table with a fit's columns for
# each group.
peer_prior <- function(count, parameters, groups = 1) {
  normal <- function(columns) matrix(stats::rnorm(count * columns), count)
  field <- function(shared, of_group, group_scale, degrees) {
    sds <- abs(matrix(stats::rt(3 * count, degrees), count)) %*% diag(c(0.25, group_scale, 0.25))
    common <- shared + sds[, 1] * normal(4)
    lapply(seq_len(groups), function(group) {
      if (groups == 1) common else common + sds[, 2] * of_group() + sds[, 3] * normal(4)
    })
  }
  within <- function(range) stats::rnorm(count, mean(log(range)), diff(log(range)) / 3.92)
  by_destination <- function() normal(2)[, c(1, 2, 1, 2), drop = FALSE]
  Map(function(time, spread, odds) {
    table <- cbind(stats::plogis(odds - odds[, c(2, 1, 4, 3), drop = FALSE]),
                   matrix(unlist(parameters(pmin(pmax(c(time), -100), 100), c(spread))), count))
    colnames(table) <- paste0(rep(c("p", "alpha", "theta"), each = 4),
                              c("[1,1]", "[1,2]", "[2,1]", "[2,2]"))
    table
  },
  field(within(c(3, 30)), function() stats::rnorm(count), 1, 2),
  field(within(c(0.3, 1.6)), function() stats::rnorm(count), 0.25, 8),
  field(1.5 * by_destination(), by_destination, 0.25, 4))
}

# Ranks from 0 to 99 of the truth of the first group, repeats by parameters; see
# helper-calibration.R. Every group is observed until each of `ends`, or for 30 events.
pooled_ranks <- function(repeats, family, ends, groups = 1, drop_censored = FALSE) {
  parameters <- peer_parameters(family)
  t(replicate(repeats, {
    truths <- peer_prior(1, parameters, groups)
    parts <- lapply(truths, function(truth) {
      truth <- split(truth, sub("\\[.*", "", colnames(truth)))
      stays <- observe_until(truth, ends, family, most = 30) # nolint: object_usage.
      stays[is.na(stays[, 2]) & drop_censored, 3] <- 0
      # One id makes a group of a cohort's stays.
      suppressWarnings(mr_sojourns(stays[, 1], stays[, 2], stays[, 3], rep(1, nrow(stays)), 1:2))
    })
    fit <- suppressWarnings(suppressMessages(
      mr_fit(do.call(c, parts), stated_prior(by = if (groups > 1) "id"), family = family,
             draws = 99, thin = 5, chains = 1, cores = 1)
    ))
    draws <- as.matrix(mr_given(fit, if (groups > 1) 1))
    colSums(sweep(draws, 2, truths[[1]][, colnames(draws)], "<"))[-c(2, 4)]
  }))
}

# The posterior means of a fit's columns, against prior draws so weighted.
expect_weighted <- function(fit, prior_draws, log_weights) {
  weights <- prop.table(exp(log_weights - max(log_weights)))
  errors <- vapply(coda::varnames(fit), function(term) {
    # A bounded function of the log keeps heavy tails out of the comparison.
    squash <- function(x) {
      if (startsWith(term, "date")) x else
        tanh(log(x / if (startsWith(term, "theta")) 10 else 1) / 2)
    }
    theirs <- squash(prior_draws[, term])
    ours <- vapply(fit, function(chain) squash(as.double(chain[, term])), double(coda::niter(fit)))
    mean <- sum(weights * theirs)
    (mean(ours) - mean) / sqrt(posterior::mcse_mean(ours)^2 + sum(weights^2 * (theirs - mean)^2))
  }, 0)
  expect_within_error(errors) # nolint: object_usage.
}

log_mean_with_error <- function(logs) {
  ratios <- exp(logs - max(logs))
  c(max(logs) + log(mean(ratios)), stats::sd(ratios) / mean(ratios) / sqrt(length(logs)))
}

expect_evidence <- function(fit, expected) {
  found <- mr_evidence(fit)
  testthat::expect_lt(attr(found, "mcse"), 0.05)
  testthat::expect_lt(abs(found - expected[1]), 4.5 * sqrt(attr(found, "mcse")^2 + expected[2]^2))
}
