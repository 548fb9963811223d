#' The likelihood of a fit, and leave-one-out cross-validation
#'
#' The unit is the stay: an observed one contributes the probability of its transition times the
#' density of its duration, and a censored one the probability of lasting so long. Densities are
#' per unit of the data's time.
#'
#' @param fit,object,x A fit from [mr_fit()].
#' @param ... For `loo()`, passed to [loo::loo()]; otherwise unused.
#'
#' @return `mr_log_lik()` gives a matrix with a row for each draw and a column for each stay.
#'   `logLik()` gives the log-likelihood at `coef()`, the posterior means. `nobs()` gives the number
#'   of stays, censored ones included. `loo::loo()` gives its usual object, without the stays that
#'   carry no information (censored in an absorbing state, or at once).
#' @family comparison
#' @examples
#' fit <- mr_fit(simulated_north, mr_prior(simulated_central), draws = 250, seed = 1)
#' dim(mr_log_lik(fit))
#' logLik(fit)
#' @examplesIf requireNamespace("loo", quietly = TRUE)
#' loo::loo(fit)
#' @export
mr_log_lik <- function(fit) {
  stays <- fit_info(fit)$data$stays
  check_memory(as.double(nrow(stays)) * coda::niter(fit) * length(fit),
               "The pointwise log-likelihood", "Thin the fit with `window(fit, thin = )`")
  ids <- group_ids(fit)
  if (is.null(ids)) {
    return(run_core(core_log_likelihood, core_draws(fit), stays))
  }
  by_group <- map_groups(fit, seq_along(ids), function(one, i) mr_log_lik(one))
  do.call(cbind, by_group)[, order(order(match(stays$id, ids))), drop = FALSE]
}

#' @rdname mr_log_lik
#' @export
logLik.mr_fit <- function(object, ...) {
  info <- fit_info(object)
  at_means <- new_fit(list(coda::mcmc(t(stats::coef(object)))), info)
  free <- sum(model_columns(info$model)$free) * max(1, length(group_ids(object)))
  structure(sum(mr_log_lik(at_means)), df = free, nobs = stats::nobs(object), class = "logLik")
}

#' @rdname mr_log_lik
#' @export
nobs.mr_fit <- function(object, ...) {
  nrow(fit_info(object)$data$stays)
}

#' @rdname mr_log_lik
#' @exportS3Method loo::loo
loo.mr_fit <- function(x, ...) { # nolint: object_name.
  info <- posterior_info(x)
  values <- mr_log_lik(x)[, is_informative(info$data$stays, info$model), drop = FALSE]
  efficiency <- if (length(info$chained) == 0) {
    rep(1, ncol(values))
  } else {
    # Scaling each column keeps the likelihood from underflowing, and changes no efficiency.
    loo::relative_eff(exp(sweep(values, 2, apply(values, 2, max))),
                      chain_id = rep(seq_along(x), each = coda::niter(x)))
  }
  loo::loo(values, r_eff = efficiency, ...)
}
