#' Score a backtest
#'
#' Scores each forecast by the log predictive density of the time and kind of the event that came
#' next, and compares it with a Poisson process fitted to the same past under the noninformative
#' prior. Where states allow different next states, the baseline is a Markov process, with a rate
#' and a row of probabilities for each state.
#'
#' A forecast that no event followed is scored by the probability of that quiet spell. Forecasts
#' that share their next event are not independent, and the standard error treats them as a cluster.
#'
#' @param backtest,object The result of [mr_backtest()].
#' @param ... Unused.
#'
#' @return A data frame with a row for each forecast:
#'   * `origin`, `id`, `from`, `elapsed`: where it started.
#'   * `to`, `wait`: the next event and the time until it; or `NA` and the time left in the data.
#'   * `stay`: the row of that stay in `as.data.frame(data)`.
#'   * `csp`: the cross-state probability of that event at that time.
#'   * `pit`: the probability of any event by then, which is uniform for calibrated forecasts.
#'   * `log_score`, and its parts `log_time_score` and `log_class_score` (the kind given the time).
#'   * `baseline_score`, and the information `gain` over it, in nats.
#'
#'   `summary()` gives the number of `forecasts` and of distinct `stays`, and the mean `log_score`
#'   and `gain` with the gain's standard error `se`. `plot()` draws the calibration of `pit`.
#' @family backtests
#' @examples
#' origins <- paste0(1980:1999, "-12-31")
#' prior <- mr_prior(simulated_central)
#' backtest <- mr_backtest(simulated_north, prior, origins, "1 year", seed = 1)
#' scores <- mr_score(backtest)
#' scores
#' plot(scores)
#' @export
mr_score <- function(backtest) {
  check_that(inherits(backtest, "mr_backtest"), backtest, "the result of `mr_backtest()`")
  facts <- about(backtest)
  # A forecast from the very end of its sequence has nothing to be scored on.
  table <- facts$scores[facts$scores$wait > 0, ]
  allowed <- allowed_by(facts$model)
  hypothesis <- if (has_equal_rows(allowed)) "renewal" else "origin"
  baseline <- list(format_version = format_version, data = facts$data, seed = facts$seed,
                   model = new_model(facts$model$states, allowed, hypothesis, "exponential"))
  moments <- as.double(table$origin)
  by_origin <- split(table, match(moments, unique(moments)))
  table$log_class_score <- table$log_score - table$log_time_score
  table$baseline_score <- as.double(unlist(
    map_jobs(by_origin, baseline_scores, baseline, .task = "Scoring")
  ))
  table$gain <- table$log_score - table$baseline_score
  new_result(table, "mr_score", baseline = hypothesis)
}

#' @rdname mr_score
#' @export
summary.mr_backtest <- function(object, ...) {
  mr_score(object)
}

# The log scores of the memoryless model, fitted under the noninformative prior.
baseline_scores <- function(rows, info) {
  info$data <- known_at(info$data, as.double(rows$origin[1]))
  # Its draws are independent, and its few parameters are well determined.
  fit <- run_chains(vaguely(info, info$model, mr_prior()), 2000, warmup = 0, thin = 1, chains = 1)
  basis <- forecast_basis(fit)
  vapply(seq_len(nrow(rows)), function(i) {
    row <- take(rows, i)
    score_outcome(basis, list(state = row$from, elapsed = row$elapsed), row)$log_score
  }, 0)
}

score_outcome <- function(basis, origin, outcome) {
  run_core(core_score, basis$draws, origin, outcome$to, outcome$wait)
}

#' @export
summary.mr_score <- function(object, ...) {
  gain <- mean(object$gain)
  clusters <- rowsum(object$gain - gain, object$stay)
  size <- length(clusters)
  se <- if (size > 1) sqrt(size / (size - 1) * sum(clusters^2)) / nrow(object) else NA_real_
  data.frame(forecasts = nrow(object), stays = size, log_score = mean(object$log_score), gain, se)
}

#' @export
print.mr_score <- function(x, ...) {
  if (nrow(x) == 0) {
    cat("No forecast has any later data to be scored on.\n")
    return(invisible(x))
  }
  totals <- summary(x)
  baseline <- c(renewal = "Poisson", origin = "Markov")[[about(x)$baseline]]
  columns <- c("origin", if (length(unique(x$id)) > 1) "id",
               "from", "to", "wait", "pit", "log_score", "gain")
  print_rows(x[columns], most = 10)
  cat("\n")
  print_note(cli::pluralize("{totals$forecasts} forecast{?s} of {totals$stays} stay{?s}. "),
             sprintf("Mean log score %.3f. ", totals$log_score),
             sprintf("Information gain over a %s process: ", baseline),
             sprintf("%.3f nats per forecast (standard error %.3f).", totals$gain, totals$se))
  invisible(x)
}

#' @export
plot.mr_score <- function(x, ...) {
  seen <- !is.na(x$to)
  if (!any(seen)) {
    return(plot_nothing("No event followed any forecast."))
  }
  curve <- product_limit(x$pit, seen)
  steps <- data.frame(pit = c(0, curve$values, max(x$pit)),
                      share = 1 - c(1, curve$beyond, min(curve$beyond)))
  events <- length(unique(x$stay[seen]))
  band <- data.frame(pit = seq(0, 1, by = 0.005))
  band$lower <- stats::qbinom(0.025, events, band$pit) / events
  band$upper <- stats::qbinom(0.975, events, band$pit) / events
  ggplot2::ggplot(steps, ggplot2::aes(.data$pit)) +
    ggplot2::geom_ribbon(ggplot2::aes(ymin = .data$lower, ymax = .data$upper), band,
                         fill = "grey88") +
    ggplot2::geom_abline(linetype = "dashed", colour = "grey40") +
    ggplot2::geom_step(ggplot2::aes(y = .data$share), colour = safe_colours(1), linewidth = 0.7) +
    ggplot2::coord_equal() +
    ggplot2::labs(x = "Forecast probability of an event by some time",
                  y = "Share of forecasts followed by one by then",
                  caption = paste("Band: 95% pointwise, for", events, "calibrated forecasts")) +
    theme_markovrenewal()
}
