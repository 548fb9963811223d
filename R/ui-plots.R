# The two kinds of plot that many results share: intervals, and curves with bands.

# Points with intervals, one line for each label and a panel for each quantity.
# `table`: a data frame of `label`, `panel`, `centre`, `lower` and `upper`.
plot_intervals <- function(table, marks = NULL) {
  marks <- marks %||% ggplot2::geom_pointrange(colour = safe_colours(1), size = 0.3)
  mapping <- ggplot2::aes(.data$centre, .data$label, xmin = .data$lower, xmax = .data$upper)
  ggplot2::ggplot(table, mapping) +
    marks +
    ggplot2::facet_wrap("panel", nrow = 1, scales = "free_x") +
    scale_row_labels() +
    ggplot2::labs(x = NULL, y = NULL) +
    theme_markovrenewal()
}

# A y axis of wrapped labels, the first at the top.
scale_row_labels <- function() {
  ggplot2::scale_y_discrete(limits = rev, labels = function(labels) wrap_label(labels, 40))
}

# Curves with credible bands, a panel for each next state and a row of panels for each origin.
# `table`: a data frame with `from`, `to`, `lower`, `upper` and, usually, `elapsed`.
# `titles`: those of the x and the y axis.
plot_curves <- function(table, x, y, facts, titles) {
  table <- as.data.frame(table)
  origins <- if (is.null(table$elapsed)) {
    paste("From", table$from)
  } else {
    origin_label(table, facts$unit)
  }
  if (length(facts$keys) > 0) {
    return(plot_group_curves(table, x, y, origins, titles, facts$keys))
  }
  table$origin <- factor(origins, unique(origins))
  single <- nlevels(table$origin) == 1
  if (is_one_place(table, x)) {
    table[c("label", "panel")] <- list(table$to, table$origin)
    return(plot_at_one_place(table, x, y, titles))
  }
  facets <- if (single) {
    ggplot2::facet_wrap("to", labeller = label_states())
  } else {
    ggplot2::facet_grid(origin ~ to, labeller = label_states())
  }
  ggplot2::ggplot(table, ggplot2::aes(colour = .data$to, fill = .data$to)) +
    curve_layers(table, x, y) +
    facets +
    scale_safe(NULL, levels(table$to)) +
    ggplot2::guides(colour = "none", fill = "none") +
    ggplot2::expand_limits(y = 0) +
    ggplot2::labs(x = titles[1], y = wrap_label(titles[2], 24),
                  subtitle = if (single) levels(table$origin)) +
    theme_markovrenewal() +
    ggplot2::theme(strip.text.y = ggplot2::element_text(angle = 0))
}

# Such curves against the horizon, in the unit that it was asked for in.
plot_horizons <- function(table, y, facts, title) {
  table <- as.data.frame(table)
  unit <- facts$axis %||% facts$unit
  table$horizon <- table$horizon * unit_ratio(facts$unit, unit, "horizon")
  plot_curves(table, "horizon", y, facts,
              c(with_unit(paste0("Horizon", from_start(facts)), unit), title))
}

from_start <- function(facts) {
  if (!is.null(facts$start)) paste(" from", facts$start)
}

# "M4.5-4.9" and all above it are "M4.5 or above".
or_above_labels <- function(states) {
  paste(sub("^(M-?[0-9.]+)(\\+|-[0-9.]+| to -?[0-9.]+)$", "\\1", states), "or above")
}

# A panel of curves for each group, or with one horizon a line of intervals for each.
plot_group_curves <- function(table, x, y, origins, titles, keys) {
  labels <- as.character(key_labels(table, keys))
  if (anyDuplicated(unique(data.frame(labels, origins))$labels)) {
    labels <- paste0(labels, ". ", origins)
  }
  table$label <- factor(labels, unique(labels))
  if (is_one_place(table, x)) {
    table$panel <- table$to
    return(plot_at_one_place(table, x, y, titles))
  }
  ggplot2::ggplot(table, ggplot2::aes(colour = .data$to, fill = .data$to)) +
    curve_layers(table, x, y) +
    ggplot2::facet_wrap("label", labeller = label_states(),
                        scales = if (x == "time") "free" else "fixed") +
    ggplot2::scale_x_continuous(n.breaks = if (nlevels(table$label) > 9) 3) +
    scale_safe(NULL, levels(table$to)) +
    ggplot2::expand_limits(y = 0) +
    ggplot2::labs(x = titles[1], y = wrap_label(titles[2], 36)) +
    theme_markovrenewal()
}

# Calendar years differ a little in length, from each other and from the mean one.
is_one_place <- function(table, x) {
  diff(range(table[[x]])) <= 0.003 * table[[x]][1]
}

plot_at_one_place <- function(table, x, y, titles) {
  table$centre <- table[[y]]
  at <- table[[x]][1]
  at <- if (abs(at - round(at)) < 0.003 * at) round(at) else signif(at, 4)
  plot_intervals(table) +
    ggplot2::expand_limits(x = 0) +
    ggplot2::labs(x = titles[2], subtitle = paste0(titles[1], ": ", at))
}

# Lines with bands, or points with intervals if there is only one place on the x axis.
curve_layers <- function(table, x, y, opacity = 0.2, points = is_one_place(table, x)) {
  mapping <- ggplot2::aes(.data[[x]], .data[[y]], ymin = .data$lower, ymax = .data$upper)
  if (points) {
    return(ggplot2::geom_pointrange(mapping, size = 0.3,
                                    position = ggplot2::position_dodge(0.15 * table[[x]][1])))
  }
  list(ggplot2::geom_ribbon(mapping, alpha = opacity, colour = NA),
       ggplot2::geom_line(ggplot2::aes(.data[[x]], .data[[y]])))
}

# A result with its states numbered, if their labels would not fit in a plot.
# Returns the result, with the `legend` to the numbers among its facts.
number_long_states <- function(x) {
  states <- levels(x$from)
  if (max(nchar(states)) * max(length(states), 3) <= 54) {
    return(x)
  }
  renumber <- function(table) {
    for (name in intersect(names(table), c("from", "to", "versus_from", "versus_to"))) {
      levels(table[[name]]) <- seq_along(states)
    }
    table
  }
  facts <- lapply(about(x), function(fact) if (is.data.frame(fact)) renumber(fact) else fact)
  entries <- paste0(seq_along(states), ": ", states)
  per_line <- max(1, 90 %/% max(nchar(entries) + 4))
  facts$legend <- tapply(entries, (seq_along(entries) - 1) %/% per_line, paste, collapse = "    ")
  structure(renumber(x), about = facts)
}

# A plot's caption, over the key to its states if they were numbered.
caption_with_key <- function(facts, ...) {
  lines <- c(paste0(...), facts$legend)
  ggplot2::labs(caption = if (length(lines) > 0) paste(lines, collapse = "\n"))
}
