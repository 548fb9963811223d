# What a fit says of its covariates and of its uncertain dates.

effect_titles <- c(time_ratio = "Time ratios: the factor on the holding time, per unit",
                   shape_ratio = "Shape ratios: the factor on alpha, per unit",
                   odds_ratio = "Odds ratios: of this next state against the first, per unit")

# The rows of `summary()` for the effects, as ratios.
summarise_effects <- function(fit, level) {
  columns <- fit_columns(fit_info(fit))
  own <- which(columns$kind == "effect")
  ratios <- lapply(fit, function(chain) exp(.subset(chain, TRUE, own, drop = FALSE)))
  parameter <- names(effect_titles)[match(columns$parameter[own], formula_parts)]
  table <- data.frame(parameter, columns[own, c("from", "to")],
                      summarise_columns(ratios, seq_along(own), level), rising = NA_real_)
  cbind(flag_heavy_tails(table), covariate = columns$covariate[own])
}

print_effects <- function(table, level) {
  for (parameter in unique(table$parameter)) {
    rows <- table[table$parameter == parameter, ]
    # Ratios per small unit lie close to 1, where three figures would hide them.
    digits <- pmin(8, pmax(3, ceiling(2 - log10(rows$upper - rows$lower))), na.rm = TRUE)
    figures <- function(values) unlist(Map(format_figures, values, digits))
    shown <- data.frame(rows[c("from", "to", "covariate")], ratio = figures(rows$median))
    shown[[interval_title(level)]] <- format_interval(rows$lower, rows$upper, figures)
    cat("\n", effect_titles[[parameter]], "\n", sep = "")
    print_rows(shown, 60, "summary()")
  }
}

# The time since the last event in each draw, if the data are one sequence and that is uncertain.
last_spells <- function(fit) {
  info <- fit_info(fit)
  shown <- shown_dates(info)
  data <- info$data
  if (nrow(data$final) == 1 && data$final$elapsed > 0 && isTRUE(shown[length(shown)])) {
    data$final$moment / moments_per_unit(data) - c(draws_array(fit, ncol(fit[[1]])))
  }
}

plot_dates <- function(fit, call = caller_env()) {
  info <- fit_info(fit)
  dates <- info$data$dates
  if (length(unique(dates$id)) > 1 || sum(shown_dates(info)) > 60) {
    cli::cli_abort(c("This plot shows the dates of one sequence, and at most 60 of them.",
                     i = "Take one out with {.fn mr_given}."), call = call)
  }
  uncertain <- which(shown_dates(info))
  columns <- which(fit_columns(info)$kind == "date")
  curves <- stack_rows(Map(function(event, column) {
    date_curves(take(dates, event), c(draws_array(fit, column)) * moments_per_unit(info$data),
                event)
  }, uncertain, columns))
  curves$date <- show_moment(curves$date, info$data$dated)
  exact <- data.frame(date = show_moment(dates$mean, info$data$dated),
                      event = seq_along(dates$id))[-uncertain, ]
  mapping <- ggplot2::aes(.data$date, ymin = .data$event, ymax = .data$event + .data$height,
                          fill = .data$source, colour = .data$source,
                          group = interaction(.data$source, .data$event))
  ggplot2::ggplot(curves) +
    ggplot2::geom_ribbon(mapping, alpha = 0.35, linewidth = 0.3) +
    ggplot2::geom_segment(ggplot2::aes(.data$date, .data$event, xend = .data$date,
                                       yend = .data$event + 0.9), exact) +
    scale_safe(NULL, c("Dating", "Posterior")) +
    ggplot2::scale_y_continuous(breaks = seq_along(dates$id)) +
    ggplot2::labs(x = if (info$data$dated) "Date" else with_unit("Date", info$data$unit),
                  y = "Event, oldest first", caption = if (nrow(exact) > 0) "Black: exact dates") +
    theme_markovrenewal()
}

# One event's dating and the density of its draws, on one scale.
date_curves <- function(date, draws, event) {
  edges <- date$edges[[1]]
  dating <- if (is.null(edges)) {
    scores <- seq(-3.5, 3.5, by = 0.1)
    list(x = date$mean + date$sd * scores, y = stats::dnorm(scores) / date$sd)
  } else {
    list(x = rep(edges, each = 2),
         y = c(0, rep(prop.table(date$masses[[1]]) / diff(edges), each = 2), 0))
  }
  bins <- graphics::hist(draws, seq(min(draws), max(draws) + 1e-9 * abs(max(draws)),
                                    length.out = 41), plot = FALSE)
  posterior <- list(x = c(bins$breaks[1], bins$mids, bins$breaks[41]), y = c(0, bins$density, 0))
  list(event = event, date = c(dating$x, posterior$x),
       height = 0.9 * c(dating$y, posterior$y) / max(dating$y, posterior$y),
       source = rep(c("Dating", "Posterior"), c(length(dating$x), length(posterior$x))))
}
