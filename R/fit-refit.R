# Fits derived from a fit: of its prior, or of its data under another.

# Draws from a fit's prior.
prior_of <- function(fit, call = caller_env()) {
  info <- fit_info(fit, call = call, whole = TRUE)
  info$prior_only <- TRUE
  info$sampler <- sub("gibbs", "collapsed", info$sampler)
  rerun(fit, info, tuning_warmup(info))
}

# What a fit of the same data under a noninformative prior is to carry.
vaguely <- function(info, model, prior) {
  info[c("model", "prior", "prior_only", "sampler")] <- list(model, prior, FALSE, "collapsed")
  info$resolved <- holding_notices(resolve_prior(prior, info$data, model))$value
  # Another seed keeps these draws independent of the fit's and of its prior's.
  info$seed <- -1 - info$seed
  info
}

# As many draws as a fit has, up to 2500 a chain.
rerun <- function(fit, info, warmup) {
  run_chains(info, min(nrow(fit[[1]]), 2500), warmup, thin = 1, chains = length(fit))
}
