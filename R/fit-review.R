# The warnings that a fresh fit gives by itself.

# Warn of what is wrong with a fresh fit, and return it.
review_fit <- function(fit) {
  warn_unconverged(fit)
  warn_shape_ceiling(fit)
  fit
}

# A quick form of the verdict of `mr_diagnose()`.
warn_unconverged <- function(fit) {
  info <- fit_info(fit)
  if (length(info$chained) == 0) {
    return(warn_few_draws(length(fit) * nrow(fit[[1]])))
  }
  columns <- model_columns(info$model)
  watched <- intersect(info$chained, which(columns$free))
  converged <- vapply(watched, function(column) {
    # Logs tame the tails at a fraction of the cost of ranks.
    draws <- log(matrix(draws_array(fit, column, most = 4000 / length(fit)), ncol = length(fit)))
    is_converged(posterior::rhat_basic(draws), suppressWarnings(posterior::ess_basic(draws)))
  }, NA)
  if (!all(converged)) {
    unconverged <- columns$term[watched[!converged]]
    warn_user("The chains have not converged for ", name_some(unconverged), ".",
              hint = "See `mr_diagnose()`, and add draws with `mr_continue()`.",
              class = "unconverged")
  }
}

# Independent draws have no start to forget, but there can be too few of them.
warn_few_draws <- function(count) {
  if (count < least_ess) {
    warn_user("The summaries have not converged: they need at least ", least_ess,
              " draws, and there are ", count, ".",
              hint = "Add draws with `mr_continue()`.", class = "unconverged")
  }
}

warn_shape_ceiling <- function(fit) {
  prior <- mr_hyperparameters(fit)
  if (!any(is.finite(prior$alpha1))) {
    return()
  }
  most <- 250
  top <- 1 - share_of_shapes_below(fit, prior$alpha0 + 0.9 * (prior$alpha1 - prior$alpha0), most)
  # The prior puts up to 0.19 in the top tenth of its range; the rest allows for noise.
  piled <- top > 0.2 + 1.6 / sqrt(length(fit) * min(coda::niter(fit), most))
  if (any(piled)) {
    warn_user(
      "The shape of ", name_transitions(prior, piled), " piles up at `alpha_max` (",
      prior$alpha1[piled][1], ").",
      hint = paste("These times are more regular than the prior allows:",
                   "raise `alpha_max` in `mr_prior()`."),
      class = "ceiling"
    )
  }
}
