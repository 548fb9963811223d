#' Posterior summaries of a fit
#'
#' The paper's tables: transition probabilities, shapes, scales and mean holding times.
#'
#' Given its shape, a scale has a mean only if the shape exceeds \eqn{1/(m + N)}, and a variance
#' only if it exceeds \eqn{2/(m + N)}. With very few times the posterior reaches below these
#' bounds; the mean or sd of the draws is then meaningless, and is flagged. Medians and intervals
#' are always valid.
#'
#' @param object,x A fit from [mr_fit()].
#' @param level A number: the probability of the central credible intervals.
#' @param conf.level A number: the same, under broom's name.
#' @param ... Unused.
#'
#' @return `summary()` gives a data frame of `parameter` (`"p"`, `"alpha"`, `"theta"` or
#'   `"mean_time"`), `from`, `to`, `mean`, `sd`, `median`, `lower` and `upper`; `rising`, the
#'   probability that the shape exceeds 1, so that the hazard rises; and `mean_exists` and
#'   `sd_exists`.
#'
#'   `tidy()` gives a row for each column of the fit, with broom's names: `term`, `estimate` (the
#'   mean), `std.error` (the sd), `conf.low` and `conf.high`, then `parameter`, `from` and `to`.
#' @family fitting
#' @examples
#' fit <- mr_fit(simulated_north, mr_prior(simulated_central), seed = 1)
#' summary(fit)
#' head(tidy(fit))
#' @export
summary.mr_fit <- function(object, level = 0.95, ...) {
  rlang::check_dots_empty()
  check_probability(level)
  info <- fit_info(object)
  transitions <- info$model$transitions
  columns <- model_columns(info$model)
  position <- c(columns$position, seq_len(nrow(transitions)))
  parameter <- c(columns$parameter, rep("mean_time", nrow(transitions)))
  table <- list2DF(c(
    list(parameter = parameter, from = transitions$from[position], to = transitions$to[position]),
    run_core(core_summary, core_draws(object), level)
  ))
  table$rising <- ifelse(parameter == "alpha", 1 - share_of_shapes_below(object, 1)[position], NA)
  size <- info$resolved$table$m + info$resolved$table$n * !info$prior_only
  has_moment <- function(order) {
    parameter %in% c("p", "alpha") | share_of_shapes_below(object, order / size)[position] < 1e-4
  }
  table$mean_exists <- has_moment(1)
  table$sd_exists <- has_moment(2)
  new_result(table, "mr_fit_summary", level = level, unit = info$data$unit,
             header = utils::capture.output(print_fit_header(object)))
}

# For each transition, the share of draws whose shape is at most its bound.
share_of_shapes_below <- function(fit, bounds, most = 10000) {
  columns <- fit_info(fit)$model$transitions$alpha
  bounds <- rep_len(bounds, length(columns))
  vapply(seq_along(columns), function(i) {
    mean((if (is.na(columns[i])) 1 else draws_array(fit, columns[i], most)) <= bounds[i])
  }, 0)
}

#' @export
print.mr_fit_summary <- function(x, ...) {
  facts <- about(x)
  titles <- c(p = "Transition probabilities, p", alpha = "Shapes, alpha",
              theta = with_unit("Scales, theta", facts$unit),
              mean_time = with_unit("Mean holding times", facts$unit))
  flagged <- function(values, exists) paste0(format_figures(values), ifelse(exists, "", "*"))
  cat(facts$header, sep = "\n")
  for (parameter in unique(x$parameter)) {
    rows <- x[x$parameter == parameter, ]
    shown <- data.frame(
      rows[c("from", "to")], mean = flagged(rows$mean, rows$mean_exists),
      sd = flagged(rows$sd, rows$sd_exists), median = format_figures(rows$median)
    )
    shown[[interval_title(facts$level)]] <- format_interval(rows$lower, rows$upper)
    shown[["P(hazard rises)"]] <- if (parameter == "alpha") sprintf("%.2f", rows$rising)
    cat("\n", titles[[parameter]], "\n", sep = "")
    print_rows(shown)
  }
  if (!all(x$sd_exists)) {
    cat("\n* Heavy tails make this figure meaningless: use the median and the interval.\n")
  }
  invisible(x)
}

#' @importFrom generics tidy
#' @export
generics::tidy

#' @rdname summary.mr_fit
#' @export
tidy.mr_fit <- function(x, conf.level = 0.95, ...) { # nolint: object_name.
  check_probability(conf.level)
  rows <- summary(x, level = conf.level)
  rows <- rows[rows$parameter != "mean_time", ]
  data.frame(term = coda::varnames(x), estimate = rows$mean, std.error = rows$sd,
             conf.low = rows$lower, conf.high = rows$upper, rows[c("parameter", "from", "to")])
}
