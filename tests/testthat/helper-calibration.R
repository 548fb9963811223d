# Simulation-based calibration: parameters from the prior, data from the parameters, and then the
# rank of the truth among the posterior draws, which is uniform if the sampler is right.
#
# The prior and the data are drawn in plain R, apart from the core. The prior must not depend on the
# data, so `t_range` and `alpha_min` are fixed; and observation ends at times set beforehand.

calibration_prior <- function(learning) {
  stays <- mr_sojourns(
    from = c(1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 2), to = c(1, 1, 1, 1, 1, 2, 2, 2, 1, 1, 1, 1, 2),
    duration = c(2, 5, 9, 14, 31, 4, 15, 40, 3, 6, 12, 25, 10)
  )
  mr_prior(if (learning) stays, t_range = c(2, 40), alpha_max = 4, alpha_min = 0.5)
}

draw_from_prior <- function(hyper, t_range) {
  alpha <- vapply(seq_len(nrow(hyper)), function(i) {
    if (hyper$d[i] > 0) {
      return(hyper$alpha0[i] + stats::rgamma(1, hyper$m[i], hyper$m[i] * hyper$d[i]))
    }
    tries <- stats::runif(200, hyper$alpha0[i], hyper$alpha1[i])
    tries[stats::runif(200) < 1 - hyper$alpha0[i] / tries][1]
  }, 0)
  t_q <- ifelse(is.na(hyper$t_q), stats::runif(nrow(hyper), t_range[1], t_range[2]), hyper$t_q)
  rate <- stats::rgamma(nrow(hyper), hyper$m, t_q^alpha / ((1 - hyper$q)^(-1 / hyper$m) - 1))
  gammas <- stats::rgamma(nrow(hyper), hyper$gamma)
  list(p = gammas / stats::ave(gammas, hyper$from, FUN = sum), alpha = alpha,
       theta = rate^(-1 / alpha))
}

# Two states; `truth` lists the transitions by origin, then destination. A sequence also ends
# after its `most`-th event.
observe_until <- function(truth, ends, family = "weibull", most = Inf) {
  from <- rep(1, length(ends))
  stays <- NULL
  while (length(ends) > 0 && most > 0) {
    most <- most - 1
    to <- 1 + (stats::runif(length(ends)) > truth$p[2 * from - 1])
    transition <- 2 * (from - 1) + to
    duration <- pmax(1e-300, peer_laws[[family]]$r( # nolint: object_usage.
      length(ends), truth$alpha[transition], truth$theta[transition]
    ))
    seen <- duration < ends
    stays <- rbind(stays, cbind(from, ifelse(seen, to, NA), pmin(duration, ends)))
    from <- to[seen]
    ends <- (ends - duration)[seen]
  }
  stays
}

# A matrix of ranks from 0 to 99, repeats by parameters. `drop_censored` breaks the sampler on
# purpose, by hiding the censored stays from it.
calibration_ranks <- function(repeats, learning, ends, sampler, thin, drop_censored = FALSE) {
  prior <- calibration_prior(learning)
  blank <- mr_sojourns(1, NA, 0, states = 1:2)
  hyper <- mr_hyperparameters(suppressWarnings(suppressMessages(mr_fit(blank, prior, draws = 1))))
  t(replicate(repeats, {
    truth <- draw_from_prior(hyper, prior$t_range)
    stays <- observe_until(truth, ends)
    stays[is.na(stays[, 2]) & drop_censored, 3] <- 0
    data <- mr_sojourns(stays[, 1], stays[, 2], stays[, 3], states = 1:2)
    fit <- suppressWarnings(suppressMessages(
      mr_fit(data, prior, draws = 99, thin = thin, chains = 1, sampler = sampler, cores = 1)
    ))
    colSums(sweep(as.matrix(fit), 2, unlist(truth), "<"))[-c(2, 4)]
  }))
}

# The least chi-squared p-value over the parameters, with Bonferroni's correction.
uniformity <- function(ranks, bins = 10) {
  p_values <- apply(ranks, 2, function(x) {
    stats::chisq.test(tabulate(x %/% (100 / bins) + 1, bins))$p.value
  })
  min(1, ncol(ranks) * min(p_values))
}
