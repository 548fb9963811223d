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
#'   `logLik()` gives the greatest log-likelihood that the model allows, whatever the prior and the
#'   draws, as `AIC()` needs; groups count as separate models. `nobs()` gives the number
#'   of stays, censored ones included. `loo::loo()` gives its usual object, without the stays that
#'   carry no information (censored in an absorbing state, or at once).
#' @family comparison
#' @examples
#' fit <- mr_fit(simulated_north, mr_pooled(), draws = 500, seed = 1)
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
  ids <- group_ids(object)
  infos <- if (is.null(ids)) list(info) else map_groups(object, seq_along(ids), function(one, i) fit_info(one))
  maxima <- vapply(infos, function(own) {
    own[c("resolved", "prior_only")] <- list(resolve_pooled(mr_pooled(), own$data, own$model), FALSE)
    run_core(core_max_log_likelihood, pooled_target(own))
  }, 0)
  lone <- Reduce(`|`, lapply(infos, has_lone_time))
  if (any(lone)) {
    warn_user("The likelihood has no maximum, since ", name_transitions(info$model$transitions, lone),
              " has only one distinct time. This value is a local one, and AIC is not reliable.",
              hint = "Use `mr_compare()`.", class = "likelihood")
  }
  structure(sum(maxima), df = sum(model_columns(info$model)$free) * length(infos),
            nobs = stats::nobs(object), class = "logLik")
}

# For each transition, whether its law can close in on a single time.
has_lone_time <- function(info) {
  laws <- info$model$transitions$law
  times <- data.frame(law = laws[transition_position(info$data$stays, info$model)],
                      duration = info$data$stays$duration)
  has_shape(info$model) & tabulate(times$law[!duplicated(times)], max(laws))[laws] == 1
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
