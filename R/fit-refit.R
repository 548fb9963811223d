# Fits derived from a fit: of its prior, or of its data under another.

#' Draws from a fit's prior
#' @param fit An `mr_fit`.
#' @noRd
prior_of <- function(fit) {
  info <- fit_info(fit)
  info[c("prior_only", "sampler")] <- list(TRUE, "collapsed")
  rerun(fit, info, warmup = 0)
}

#' What a fit of the same data under a noninformative prior is to carry
#' @param info The list that the first fit carries.
#' @param model A list from `new_model()`.
#' @param prior An `mr_prior` without learning data.
#' @noRd
vaguely <- function(info, model, prior) {
  info[c("model", "prior", "prior_only", "sampler")] <- list(model, prior, FALSE, "collapsed")
  info$resolved <- holding_notices(resolve_prior(prior, info$data, model))$value
  # Another seed keeps these draws independent of the fit's and of its prior's.
  info$seed <- -1 - info$seed
  info
}

#' As many draws as a fit has, up to 2500 a chain
#' @param info The list that the new fit is to carry.
#' @param warmup A whole number.
#' @inheritParams prior_of
#' @noRd
rerun <- function(fit, info, warmup) {
  run_chains(info, min(nrow(fit[[1]]), 2500), warmup, thin = 1, chains = length(fit))
}
