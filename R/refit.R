# Fits derived from a fit, with as many draws as it has, up to 2500 a chain.

#' Draws from a fit's prior
#' @param fit An `mr_fit`.
#' @noRd
prior_of <- function(fit) {
  info <- fit_info(fit)
  info$prior_only <- TRUE
  rerun(fit, info, warmup = 0)
}

#' A fit's data under the noninformative prior
#' @param model A list from `new_model()`.
#' @param warmup A whole number.
#' @param ... Passed to `mr_prior()`.
#' @inheritParams prior_of
#' @noRd
refit_vaguely <- function(fit, model, warmup, ...) {
  info <- fit_info(fit)
  info$model <- model
  info$prior <- mr_prior(...)
  info$prior_only <- FALSE
  info$resolved <- holding_notices(resolve_prior(info$prior, info$data, model))$value
  # Another seed keeps these draws independent of the fit's and of its prior's.
  info$seed <- -1 - info$seed
  rerun(fit, info, warmup)
}

#' @param info The list that the new fit is to carry.
#' @inheritParams refit_vaguely
#' @noRd
rerun <- function(fit, info, warmup) {
  info$sampler <- "collapsed"
  run_chains(info, min(nrow(fit[[1]]), 2500), warmup, thin = 1, chains = length(fit))
}
