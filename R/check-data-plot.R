#' @rdname mr_data
#' @param type For `plot()`, a string: `"timeline"` for the events of each sequence, or
#'   `"incidence"` for the Aalen-Johansen estimate of how each state's stays end. `NULL` is the
#'   latter for more than 30 sequences with exact dates.
#' @export
plot.mr_data <- function(x, ..., type = NULL) {
  warn_unused(...)
  x <- as_record(x)
  is_cohort <- nrow(x$sequences) > 30 && length(untaken_kinds(x, "incidence")) == 0
  type <- type %||% if (is_cohort) "incidence" else "timeline"
  check_choice(type, c("timeline", "incidence"))
  if (type == "incidence") {
    check_kinds(x, "incidence")
    observed <- new_result(observed_incidence(proper_stays(x)), "mr_incidence", unit = x$unit)
    observed <- number_long_states(observed)
    return(plot_incidence(as.data.frame(observed), NULL, about(observed)))
  }
  plot_timelines(x)
}

# A line of events for each sequence, or for each state of a single one.
plot_timelines <- function(data) {
  stays <- data$stays
  # A first wait is drawn on the line of the event that ends it.
  stays$from[is.na(stays$from)] <- stays$to[is.na(stays$from)]
  if (nrow(stays) == 0) {
    return(plot_nothing("The data have no stays."))
  }
  events <- recorded_events(data)
  by_state <- nrow(data$sequences) == 1 && nrow(events) > 0
  spans <- tapply(stays$duration, factor(as_label(stays$id), as_label(data$sequences$id)), sum)
  is_crowded <- length(spans) > most_named_rows
  lines <- if (is_crowded) names(spans)[order(spans)] else names(spans)
  events$line <- if (by_state) events$state else factor(as_label(events$id), lines)
  stays$line <- if (by_state) stays$from else factor(as_label(stays$id), lines)
  axis <- timeline_axis(data, stays, spans)
  ggplot2::ggplot(mapping = ggplot2::aes(y = .data$line)) +
    ggplot2::geom_linerange(ggplot2::aes(xmin = axis$at(.data$start), xmax = axis$at(.data$stop)),
                            stays, colour = "grey70") +
    ggplot2::geom_point(ggplot2::aes(axis$at(.data$moment), colour = .data$state), events,
                        shape = "|", size = min(5, max(1.5, 150 / length(spans))),
                        show.legend = !by_state && length(data$states) > 1) +
    (if (by_state) event_name_layer(data, events$line)) +
    axis$scale +
    scale_row_labels(if (is_crowded) evenly_named(lines) else ggplot2::waiver()) +
    scale_safe("Event", data$states) +
    ggplot2::labs(
      x = axis$title, y = NULL,
      subtitle = if (is_crowded) paste(format_count(length(lines)), "sequences, shortest first"),
      caption = if (has_kind(data, "dates")) {
        "Uncertain dates are at their centres; plot(fit, \"dates\") shows their spread"
      }
    ) +
    theme_markovrenewal()
}

# Where a moment is drawn (`at`), with the axis's `title` and `scale`. Where one record would dwarf
# the others, time is counted back from their common end on a log scale.
timeline_axis <- function(data, stays, spans) {
  end <- max(stays$stop)
  is_dwarfed <- max(spans, na.rm = TRUE) > 30 * stats::median(spans, na.rm = TRUE)
  if (data$dated || !is_dwarfed || any(data$sequences$end != end)) {
    return(list(at = function(time) show_moment(time, data$dated),
                title = if (data$dated) "Date" else with_unit("Time", data$unit)))
  }
  # The end itself has no log, so it is drawn a little beyond the last event.
  before <- end - stays$start
  nearest <- min(before[before > 0]) / 2
  powers <- seq(floor(log10(nearest)), log10(max(spans, na.rm = TRUE)))
  list(at = function(time) -log10(pmax(end - time, nearest)),
       title = with_unit(paste("Time before", format_moment(end, FALSE)), data$unit),
       scale = ggplot2::scale_x_continuous(breaks = -powers, labels = label_numbers(10^powers)))
}

# The names of a single sequence's dates, over their marks on the `lines`.
event_name_layer <- function(data, lines) {
  if (all(is.na(data$events$name))) {
    return(NULL)
  }
  names <- data.frame(time = show_moment(data$events$start, data$dated), line = lines,
                      name = event_labels(data))
  ggplot2::geom_text(ggplot2::aes(.data$time, label = .data$name), names, angle = 90, hjust = 0,
                     nudge_y = 0.06, size = 3, check_overlap = TRUE)
}
