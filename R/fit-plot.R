#' Plot a fit
#'
#' @param x A fit from [mr_fit()].
#' @param type A string: `"intervals"` for medians with credible intervals, `"trace"` for each
#'   chain's path, or `"density"` for each chain's distribution.
#' @param parameters A character vector of `"p"`, `"alpha"` and `"theta"`, or of columns such as
#'   `"alpha[1,2]"`.
#' @inheritParams summary.mr_fit
#'
#' @return A ggplot.
#' @family fitting
#' @examples
#' fit <- mr_fit(simulated_north, mr_prior(simulated_central), draws = 250, seed = 1)
#' plot(fit)
#' plot(fit, type = "trace", parameters = "alpha")
#' @export
plot.mr_fit <- function(x, type = "intervals", parameters = c("p", "alpha", "theta"),
                        level = 0.95, ...) {
  check_choice(type, c("intervals", "trace", "density"))
  info <- fit_info(x)
  columns <- model_columns(info$model)
  chosen <- which(columns$parameter %in% parameters | columns$term %in% parameters)
  check_that(length(chosen) > 0 && all(parameters %in% c("p", "alpha", "theta", columns$term)),
             parameters, "\"p\", \"alpha\", \"theta\" or columns of the fit")
  if (type == "intervals") {
    summaries <- number_long_states(summary(x, level = level))
    table <- summaries[chosen, ]
    table$centre <- table$median
    table$label <- transition_label(table$from, table$to)
    table$panel <- parameter_title(table$parameter, info$data$unit)
    caption <- caption_with_key(about(summaries), "Median and ", interval_title(level))
    return(plot_intervals(table) + caption)
  }
  check_that(length(chosen) <= 150, parameters, "at most 150 columns for this plot")
  plot_chains(x, columns$term[chosen], chosen, type)
}

parameter_title <- function(parameter, unit) {
  titles <- c(p = "Probability, p", alpha = "Shape, alpha", theta = with_unit("Scale, theta", unit))
  factor(titles[parameter], titles)
}

plot_chains <- function(fit, terms, chosen, type) {
  most <- 1000
  draws <- draws_array(fit, chosen, most)
  spacing <- coda::thin(fit) * ceiling(coda::niter(fit) / most)
  table <- expand.grid(iteration = stats::start(fit) + spacing * (seq_len(nrow(draws)) - 1),
                       chain = factor(seq_along(fit)), panel = factor(terms, terms))
  table$value <- as.vector(draws)
  layers <- if (type == "trace") {
    list(
      ggplot2::geom_line(ggplot2::aes(.data$iteration, .data$value), linewidth = 0.2, alpha = 0.7),
      ggplot2::facet_wrap("panel", scales = "free_y"),
      ggplot2::labs(x = "Iteration", y = NULL)
    )
  } else {
    list(
      ggplot2::geom_line(ggplot2::aes(.data$value), stat = "density"),
      ggplot2::facet_wrap("panel", scales = "free"),
      ggplot2::labs(x = NULL, y = "Density")
    )
  }
  ggplot2::ggplot(table, ggplot2::aes(colour = .data$chain)) +
    layers +
    scale_safe("Chain", levels(table$chain)) +
    theme_markovrenewal()
}
