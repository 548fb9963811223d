# The warnings that a fresh fit gives by itself.

# Warn of what is wrong with a fresh fit, and return it.
review_fit <- function(fit) {
  warn_unconverged(fit)
  if (is_pooled(fit_info(fit)$prior)) warn_divergences(fit) else warn_shape_ceiling(fit)
  fit
}

# A quick form of the verdict of `mr_diagnose()`.
warn_unconverged <- function(fit) {
  info <- fit_info(fit)
  if (length(info$chained) == 0) {
    return(warn_few_draws(length(fit) * nrow(fit[[1]])))
  }
  columns <- fit_columns(info)
  watched <- intersect(info$chained, which(columns$free))
  figures <- run_core(core_convergence, fit, watched)
  converged <- is_converged(figures$rhat, figures$ess)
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

# A share this small moves no probability by more than itself.
warn_divergences <- function(fit) {
  divergences <- fit_info(fit)$divergences
  steps <- length(fit) * coda::niter(fit) * coda::thin(fit)
  if (divergences > 2 + 0.005 * steps) {
    warn_user(format_count(divergences), " of ", format_count(steps), " steps diverged, so the ",
              "draws may miss a part of the posterior.",
              hint = "Try a longer `warmup`, another `family`, or a `model` with fewer laws.",
              class = "divergent")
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
