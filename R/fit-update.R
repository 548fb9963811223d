#' Fit again with other arguments
#'
#' @param object,x A fit from [mr_fit()].
#' @param formula A new formula, in which `.` stands for the old one, as in `~ . + age`; or a list
#'   of them, as in [mr_fit()].
#' @param ... For `update()`, any arguments of [mr_fit()]; the rest keep their values, the seed
#'   included. Otherwise unused.
#'
#' @return `update()` gives the new fit. `formula()` gives the fit's formula, which is `~ 1` without
#'   covariates.
#' @family fitting
#' @examples
#' fit <- mr_fit(simulated_north, mr_pooled(), draws = 500, seed = 1)
#' update(fit, model = "renewal", family = "gamma")
#' @importFrom stats update
#' @export
update.mr_fit <- function(object, formula, ...) {
  info <- whole_info(object)
  changes <- list(...)
  unknown <- setdiff(rlang::names2(changes), names(formals(mr_fit)))
  check_that(length(unknown) == 0, unknown, "named arguments of `mr_fit()`", "...")
  arguments <- list(
    data = info$data, prior = if (!isTRUE(info$prior_chosen)) info$prior,
    model = info$model$hypothesis, family = info$model$family,
    allowed = if (!isFALSE(info$allowed_given)) allowed_by(info$model),
    draws = coda::niter(object), thin = coda::thin(object), chains = length(object),
    seed = info$seed, prior_only = info$prior_only, formula = info$formula,
    sampler = if (info$sampler == "gibbs" && is.null(changes$prior)) "gibbs" else "collapsed"
  )
  if (!missing(formula)) {
    changes["formula"] <- list(updated_formula(stats::formula(object), formula))
  }
  arguments[names(changes)] <- changes
  with(arguments[c("data", "prior")], {
    do.call("mr_fit", c(list(quote(data), quote(prior)), arguments[-(1:2)]))
  })
}

updated_formula <- function(old, new) {
  if (is.list(old) && rlang::is_formula(new)) {
    return(lapply(old, updated_formula, new))
  }
  if (is.list(new)) {
    old <- if (is.list(old)) old else list(scale = old, destination = old)
    new <- Map(function(own, part) updated_formula(old[[part]] %||% ~1, own), new, names(new))
    return(utils::modifyList(old, new))
  }
  if (!rlang::is_formula(new)) {
    return(new)
  }
  structure(stats::update(old, new), .Environment = environment(new))
}

#' @rdname update.mr_fit
#' @importFrom stats formula
#' @export
formula.mr_fit <- function(x, ...) {
  fit_info(x)[["formula"]] %||% stats::as.formula("~ 1", globalenv())
}
