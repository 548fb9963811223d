#' Prior against posterior, and conflict between learning and current data
#'
#' Sets each parameter's prior beside its posterior and beside what the current data say alone,
#' under the noninformative prior. It warns where prior and data disagree. It is for the paper's
#' prior, [mr_prior()], whose weight on the learning data is fixed.
#'
#' The p-value is twice the probability that an independent draw from the prior lies beyond one from
#' the data alone. A conflict is a p-value under 0.01 divided by the number of parameters tested.
#' Laws without learning times or an expert are not tested.
#'
#' @inheritParams summary.mr_fit
#' @inheritParams mr_hyperparameters
#'
#' @return A data frame with a row for each column of the fit: `parameter`, `from`, `to`; the
#'   medians `prior`, `data` and `posterior`, each with an interval as in `prior_lower` and
#'   `prior_upper`; `p_value`; and `conflict`.
#' @family checks
#' @examples
#' fit <- mr_fit(simulated_north, mr_prior(simulated_central), seed = 1)
#' conflict <- mr_conflict(fit)
#' plot(conflict)
#' @export
mr_conflict <- function(fit, level = 0.95) {
  paper_info(fit, "The pooled prior borrows from learning data only as far as they agree;
                   `summary()` shows how much the groups differ.")
  info <- posterior_info(fit)
  check_probability(level)
  columns <- model_columns(info$model)
  fits <- list(prior = prior_of(fit), data = data_alone(fit), posterior = fit)
  summaries <- lapply(fits, function(fit) {
    take(run_core(core_summary, core_draws(fit), level), seq_len(nrow(columns)))
  })
  table <- data.frame(columns[c("parameter", "from", "to")], with_intervals(summaries, "median"))
  prior <- info$resolved$table[columns$position, ]
  informed <- ifelse(columns$parameter == "p", prior$from %in% prior$from[prior$gamma > 2],
                     prior$source != "vague")
  table$p_value <- NA_real_
  table$p_value[informed] <- vapply(which(informed), function(column) {
    overlap(draws_array(fits$prior, column), draws_array(fits$data, column))
  }, 0)
  table$conflict <- informed & table$p_value < 0.01 / max(1, sum(informed & columns$free))
  if (any(table$conflict)) {
    warn_user(conflict_verdict(table), hint = "Compare with a fit that has no learning data.",
              class = "conflict")
  }
  new_result(table, "mr_conflict", level = level, unit = info$data$unit)
}

# The same model fitted under the noninformative prior.
data_alone <- function(fit) {
  info <- fit_info(fit)
  # A ceiling under the data's own shapes would pass for a conflict.
  shapes <- stats::coef(fit)[info$model$transitions$alpha]
  alpha_max <- min(1000, max(info$prior$alpha_max, 3 * shapes, na.rm = TRUE))
  rerun(fit, vaguely(info, info$model, mr_prior(alpha_max = alpha_max)), warmup = 500)
}

# Twice the smaller of the probabilities that one of `a` is above, or below, one of `b`.
overlap <- function(a, b) {
  above <- mean(findInterval(a, sort(b))) / length(b)
  2 * min(above, 1 - above)
}

conflict_verdict <- function(table) {
  if (!any(table$conflict)) {
    return("The prior and the current data show no conflict.")
  }
  rows <- table[table$conflict, ]
  paste0("The prior conflicts with the current data on ",
         name_some(paste(rows$parameter, "of", rows$from, "->", rows$to)), ".")
}

#' @export
print.mr_conflict <- function(x, ...) {
  cat("Medians under the prior, the current data alone, and both\n")
  shown <- x[c("parameter", "from", "to", "prior", "data", "posterior", "p_value")]
  shown$conflict <- ifelse(x$conflict, "yes", "")
  print_rows(shown[order(!x$conflict), ])
  cat("\n")
  print_note(conflict_verdict(x))
  invisible(x)
}

#' @export
plot.mr_conflict <- function(x, ...) {
  x <- number_long_states(x)
  facts <- about(x)
  sources <- c(prior = "Prior", data = "Current data alone", posterior = "Posterior")
  table <- stack_rows(lapply(names(sources), function(name) {
    c(estimate_columns(x, name),
      list(label = transition_label(x$from, x$to), panel = parameter_title(x$parameter, facts$unit),
           source = factor(sources[[name]], sources),
           verdict = ifelse(x$conflict, "Conflict", "No conflict")))
  }))
  marks <- ggplot2::geom_pointrange(
    ggplot2::aes(colour = .data$source, shape = .data$verdict, group = -as.integer(.data$source)),
    position = ggplot2::position_dodge(0.6), size = 0.25
  )
  plot_intervals(table, marks) +
    scale_safe(NULL, sources) +
    ggplot2::scale_shape_manual(NULL, values = c(Conflict = 4, "No conflict" = 16),
                                breaks = "Conflict") +
    ggplot2::scale_x_log10(labels = label_numbers) +
    caption_with_key(facts, "Median and ", interval_title(facts$level))
}
