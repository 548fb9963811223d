# Uncertain dates in plain R.

# Draws of `stated_prior()` for one law, as a fit's columns.
peer_single_prior <- function(count, family) {
  within <- function(range) stats::rnorm(count, mean(log(range)), diff(log(range)) / 3.92)
  parameters <- peer_parameters(family) # nolint: object_usage.
  table <- do.call(cbind, parameters(within(c(3, 30)), within(c(0.3, 1.6))))
  colnames(table) <- c("alpha[1,1]", "theta[1,1]")
  table
}

# The log-likelihood of each row of `dates` under the same row of `draws`; -Inf if it is out of
# order.
chronology_log_lik <- function(draws, dates, end, family) {
  gaps <- cbind(dates[, -1], end) - dates
  law <- peer_laws[[family]] # nolint: object_usage.
  logs <- suppressWarnings(cbind(
    matrix(law$d(c(gaps[, -ncol(gaps)]), draws[, 1], draws[, 2], log = TRUE), nrow(gaps)),
    law$p(gaps[, ncol(gaps)], draws[, 1], draws[, 2], lower.tail = FALSE, log.p = TRUE)
  ))
  ifelse(rowSums(gaps <= 0 | !is.finite(logs)) > 0, -Inf, rowSums(logs))
}

# Ranks from 0 to 99 of the true parameters, and of a date, for records of six events with errors.
dated_ranks <- function(repeats, family, broken = FALSE) {
  truths <- peer_single_prior(repeats, family)
  t(apply(truths, 1, function(truth) {
    repeat {
      dates <- cumsum(peer_laws[[family]]$r(6, truth[1], truth[2])) # nolint: object_usage.
      seen <- dates + stats::rnorm(6, 0, c(0, rep(4, 4), 0))
      # Rounding can tie a very short stay.
      if (all(diff(dates) > 0)) break
    }
    # The broken fit takes the dates for nearly exact.
    data <- mr_events(if (broken) sort(seen) else seen,
                      sd = c(0, rep(if (broken) 0.2 else 4, 4), 0))
    fit <- suppressWarnings(mr_fit(data, stated_prior(), # nolint: object_usage.
                                   family = family, draws = 99, thin = 10, chains = 1, cores = 1))
    draws <- as.matrix(fit)
    truth <- c(truth, "date[3]" = dates[3])
    terms <- intersect(names(truth), colnames(draws))
    colSums(sweep(draws[, terms], 2, truth[terms], "<"))
  }))
}

# Ranks of a log-normal cohort's effects. Its covariate has mean 0 and variance 1, so their prior is
# that of the package's own terms.
covariate_ranks <- function(repeats, subjects = 40) {
  x <- c(scale(stats::qnorm(stats::ppoints(subjects)))) * sqrt(subjects / (subjects - 1))
  parameters <- peer_parameters("lognormal") # nolint: object_usage.
  t(replicate(repeats, {
    sds <- 0.25 * abs(stats::rt(2, c(2, 8)))
    base <- parameters(stats::rnorm(1, log(90) / 2, log(10) / 3.92) + sds[1] * stats::rnorm(2),
                       stats::rnorm(1, log(0.48) / 2, log(16 / 3) / 3.92) + sds[2] *
                         stats::rnorm(2))
    effects <- stats::rnorm(5, 0, c(1, 1, 0.5, 0.5, 1.5 * sqrt(2)))
    to <- 1 +
      stats::rbinom(subjects, 1, stats::plogis(stats::rnorm(1, 0, 1.5 * sqrt(2)) + effects[5] * x))
    times <- stats::rlnorm(subjects, log(base$theta[to]) + effects[to] * x,
                           base$alpha[to] * exp(effects[2 + to] * x))
    data <- suppressWarnings(mr_sojourns(0, ifelse(times < 25, to, NA), pmin(times, 25),
                                         seq_len(subjects), 0:2,
                                         data = data.frame(x)))
    fit <- suppressWarnings(suppressMessages(mr_fit(
      data, stated_prior(), # nolint: object_usage.
      family = "lognormal", allowed = outer(0:2 == 0, 0:2 > 0, `&`), draws = 99,
      thin = 5, chains = 1, cores = 1, formula = list(scale = ~x, shape = ~x, destination = ~x)
    )))
    draws <- as.matrix(fit)
    colSums(sweep(draws[, c("theta[1,2]",
                            grep("[x,", colnames(draws), fixed = TRUE, value = TRUE))], 2,
                  c(base$theta[1], effects), "<"))
  }))
}
