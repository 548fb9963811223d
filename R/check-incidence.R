# Cumulative incidence: the share of a state's stays that have ended in each next state, by time.

# The Aalen-Johansen estimate for each transition that was seen, as steps of `from`, `to`, `time`
# and `share`.
observed_incidence <- function(stays) {
  stays$duration <- middle_durations(stays)
  stack_rows(lapply(split(stays, stays$from, drop = TRUE), function(state) {
    seen <- !is.na(state$to)
    times <- sort(unique(state$duration[seen]))
    at_risk <- findInterval(times, sort(state$entry), left.open = TRUE) -
      findInterval(times, sort(state$duration), left.open = TRUE)
    ended <- function(rows) {
      tabulate(match(state$duration[rows], times), length(times)) / pmax(1, at_risk)
    }
    staying <- c(1, cumprod(1 - ended(seen)))[seq_along(times)]
    stack_rows(lapply(sort(unique(state$to[seen])), function(to) {
      share <- cumsum(staying * ended(state$to %in% to))
      kept <- evenly_spaced(length(times), 500)
      list(from = state$from[1], to = state_factor(to, levels(state$to)),
           time = c(0, times[kept], max(state$duration)),
           share = c(0, share[kept], share[length(share)]))
    }))
  }))
}

# The fitted incidence: for each state, the mean forecast for the subjects of its stays.
fitted_incidence <- function(fit, data, stays, level) {
  basis <- forecast_basis(fit)
  stack_rows(lapply(split(stays, stays$from, drop = TRUE), function(stays) {
    origins <- new_origins(basis, stay_subjects(basis, data, stays, NULL), stays$from, 0, NULL)
    times <- max(middle_durations(stays)) * seq(0, 1, length.out = 30)^2
    rows_by_draw(basis, as_cohort(origins, basis), list(resolve_horizons(times, basis)),
                 csp_question(level, least_cohort_draws, TRUE, NULL), NULL)
  }))
}

plot_incidence <- function(observed, fitted, facts) {
  if (nrow(observed) == 0) {
    return(plot_nothing("No stay was seen to end."))
  }
  has_band <- any(fitted$upper > fitted$lower)
  ggplot2::ggplot(fitted, ggplot2::aes(colour = .data$to, fill = .data$to)) +
    (if (!is.null(fitted)) curve_layers(fitted, "horizon", "mean", points = FALSE)) +
    ggplot2::geom_step(ggplot2::aes(.data$time, .data$share), observed, linewidth = 0.35) +
    ggplot2::facet_wrap("from", scales = "free_x", labeller = label_states()) +
    scale_safe("Next state", levels(observed$to)) +
    ggplot2::labs(x = with_unit("Time in the state", facts$unit), y = "Cumulative incidence") +
    caption_with_key(facts, "Steps: the Aalen-Johansen estimate",
                     if (!is.null(fitted)) "; smooth curves: the fit",
                     if (has_band) paste(", with its", interval_title(facts$level))) +
    theme_markovrenewal()
}
