forecast_quantities <- c(
  probability = "Probability of at least one event of this kind",
  or_above = "Probability of at least one event of this kind or above",
  count = "Expected number of events of this kind",
  occupancy = "Probability of being in this state at the horizon",
  time_in = "Expected time in this state"
)

#' Forecast all the events within a horizon
#'
#' Answers "how likely is a strong earthquake in the next ten years", whatever smaller ones come
#' first. [mr_csp()] says how a quiet time is used.
#'
#' For each posterior draw the Markov renewal equations are solved on a grid, to about 0.002 in a
#' probability, or 1% of a small one. Nothing is simulated, so the intervals show the uncertainty of
#' the parameters alone. A horizon that spans too many events for the grid is refused;
#' [mr_long_run()] answers for those. If that is so in at most 1% of the draws, they are left out,
#' with a message.
#'
#' @inheritParams mr_csp
#' @param draws A whole number of evenly spaced posterior draws to use. `NULL` chooses at least 200,
#'   and weights them so that they agree with all the draws on the very next event. It takes more
#'   until the error, against using all the draws, is small: a standard error of 0.001 in each mean
#'   probability and, for values above 1e-5, three standard errors within 5% of each mean and 10% of
#'   each end of an interval. It stops short after some seconds, with a message if that matters.
#'   Printing gives the fewest that any horizon used. If the first event always leads to an
#'   absorbing state, as in survival data, `mr_forecast()` needs no grid, and takes all the draws if
#'   it can afford them. With `summary = FALSE`, `NULL` is all.
#'
#' @return A data frame with a row for each origin, state and horizon: `to`, `horizon`, and the
#'   posterior means of
#'   * `probability`: at least one event of kind `to`;
#'   * `count`: the expected number of them;
#'   * `or_above`: at least one of kind `to` or of a later state, that is, of that magnitude class
#'     or above. It is printed only for magnitude classes and ordered factors;
#'   * `occupancy`: being in state `to` at the horizon;
#'   * `time_in`: the time spent in state `to` up to the horizon.
#'
#'   Each has an interval, as in `count_lower` and `count_upper`. `from`, `elapsed` and `label` are
#'   as in [mr_csp()].
#' @references Deville, J.-C. and Särndal, C.-E. (1992). Calibration estimators in survey sampling.
#'   *Journal of the American Statistical Association* 87, 376-382.
#'
#'   Pyke, R. (1961). Markov renewal processes: definitions and preliminary properties. *Annals of
#'   Mathematical Statistics* 32, 1231-1242.
#' @seealso `vignette("methods")` gives the equations.
#' @family forecasts
#' @examples
#' fit <- mr_fit(simulated_north, mr_pooled(), seed = 1)
#' mr_forecast(fit, c("1 year", "10 years"))
#' plot(mr_forecast(fit, paste(0:20 / 2, "years")), type = "or_above")
#' @export
mr_forecast <- function(fit, horizon, from = NULL, elapsed = NULL, level = 0.9, draws = NULL,
                        min_elapsed = NULL, summary = TRUE) {
  call <- environment()
  basis <- forecast_basis(fit)
  evaluate(basis, asked_origins(basis, from, elapsed, min_elapsed), horizon,
           events_question(level, draws, summary, call), call)
}

events_question <- function(level, draws, summary, call) {
  quantities <- stats::setNames(nm = c("probability", "count", "or_above", "occupancy", "time_in"))
  solve <- function(start, cells, siblings) {
    result <- solve_on_grids(core_forecast, level, start, cells, draws, siblings, call)
    result[quantities] <- lapply(result[quantities], take, result$rows)
    replace(result, "time_in", list(lapply(result$time_in, `*`, cells$horizon)))
  }
  columns <- function(summaries, origin, cells) {
    c(cells[c("to", "horizon")], with_intervals(summaries[quantities[1:4]], "mean"),
      list(from = origin$from, elapsed = origin$elapsed, label = cells$label),
      with_intervals(summaries["time_in"], "mean"))
  }
  list(class = "mr_forecast", level = level, draws = draws, summary = summary, follows_all = TRUE,
       quantities = quantities, solve = solve, columns = columns)
}

#' @export
print.mr_forecast <- function(x, ...) {
  warn_unused(...)
  facts <- about(x)
  if (is_by_group(x)) {
    print_note("Probability of at least one event of each kind within the ", horizon_words(x))
    cat("\n")
    print_by_group(x, format_estimate(x, "probability"))
  } else {
    print_note("Forecast of the events within each ", horizon_words(x))
    print_by_origin(x, function(rows) print_outlook(rows, facts))
  }
  cat("\nPosterior means and ", interval_title(facts$level), "s", from_draws(facts$draws), ".\n",
      sep = "")
  print_cautions(x)
}

# A state that nothing leads to, such as "alive", has no events.
can_enter <- function(rows, facts) {
  (facts$entered %||% rep(TRUE, nlevels(rows$to)))[rows$to]
}

print_outlook <- function(rows, facts) {
  rows <- rows[order(rows$horizon), ]
  ordered <- !isFALSE(facts$ordered)
  of_events <- function(text) ifelse(can_enter(rows, facts), text, "-")
  print_rows(list2DF(Filter(length, list(
    horizon = rows$label, to = rows$to,
    "at least one" = of_events(format_estimate(rows, "probability")),
    "or above" = if (ordered) format_probability(rows$or_above),
    "expected count" = of_events(format_estimate(rows, "count", format_figures)),
    "in state" = if (nlevels(rows$to) > 1) format_probability(rows$occupancy),
    "time in it" = if (nlevels(rows$to) > 1 && !ordered) format_figures(rows$time_in)
  ))), most = 24)
}

#' @rdname mr_forecast
#' @param x A forecast.
#' @param type,what A string, under either name: the quantity to plot. It is `"probability"` (the
#'   default), `"or_above"`, `"count"`, `"occupancy"` or `"time_in"`.
#' @param ... Unused.
#' @export
plot.mr_forecast <- function(x, what = NULL, ..., type = NULL) {
  warn_unused(...)
  type <- plot_type(type, what) %||% "probability"
  # Forecasts saved with release 0.1.0 have no `time_in`.
  check_choice(type, intersect(names(forecast_quantities), names(x)))
  x <- number_long_states(x)
  facts <- about(x)
  table <- as.data.frame(x)
  if (type %in% c("probability", "count")) {
    table <- table[can_enter(table, facts), ]
  }
  if (type == "or_above") {
    levels(table$to) <- or_above_labels(levels(table$to))
  }
  table[c("lower", "upper")] <- estimate_columns(table, type)[-1]
  title <- with_unit(forecast_quantities[[type]], if (type == "time_in") facts$unit)
  plot_horizons(table, type, facts, title)
}
