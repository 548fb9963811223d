#' The fit for one group, or for given covariates
#'
#' From a fit with groups or covariates, takes the parameters of one group, or of one subject with
#' given covariates. Forecasts and plots take the result like any other fit.
#'
#' @param fit A fit from [mr_fit()], or an average from [mr_average()].
#' @param id A string or number: the label of one group, or `NA` for a new group of which nothing
#'   has been seen. `NULL` serves for a fit without groups.
#' @param newdata A data frame with one row of covariates. `NULL` takes those with which the
#'   sequence ends, if `id` or the data name just one.
#'
#' @return A fit with only the columns `p[i,j]`, `alpha[i,j]` and `theta[i,j]`, and that group's
#'   data and uncertain dates. Its draws are still those of the whole fit, informed by all the
#'   groups. Whatever needs all the data, such as [mr_continue()] and [mr_evidence()], must be asked
#'   of the whole fit.
#' @family fitting
#' @examples
#' regions <- c(north = simulated_north, central = simulated_central)
#' fit <- mr_fit(regions, mr_pooled(by = "id"), seed = 1)
#' mr_given(fit, "north")
#' mr_csp(mr_given(fit, NA), "1 year", from = "high")
#' @export
mr_given <- function(fit, id = NULL, newdata = NULL) {
  ids <- group_ids(fit)
  if (is.null(ids)) {
    check_that(is.null(id), id, "NULL, since the fit has no groups")
  } else {
    check_that(length(id) == 1, id, "one of the data's ids, or NA for a new group")
  }
  check_that(is.null(newdata) || (is.data.frame(newdata) && nrow(newdata) == 1), newdata,
             "a data frame with one row")
  one <- one_group(fit, if (is.null(ids)) 1 else match_groups(id, ids), newdata)
  at_mean <- vapply(fits_in(one), function(part) isTRUE(fit_info(part)$given$at_mean), NA)
  check_that(!any(at_mean), newdata,
             paste("given, with the covariates", name_values(fit_variables(fit))))
  one
}

# The fits that an average, a fit or a process holds.
fits_in <- function(x) {
  Filter(function(part) inherits(part, "mr_fit"),
         if (inherits(x, "mr_average")) x$parts else list(x))
}

fit_variables <- function(x) {
  unique(unlist(lapply(fits_in(x), function(fit) design_variables(open_designs(fit_info(fit))))))
}

# The designs of the covariates that have yet to be given.
open_designs <- function(info) {
  if (is.null(info$given)) info$resolved$designs
}

# The fit of one group, at some `covariates`: by default those with which its one sequence ends, and
# otherwise or for `NA` their means.
one_group <- function(fit, group, covariates = NULL, call = caller_env()) {
  if (inherits(fit, "mr_average")) {
    fit$parts <- lapply(fit$parts, one_group, group, covariates, call)
    return(fit)
  }
  whole <- if (inherits(fit, "mr_fit")) fit_info(fit)
  if (is.null(whole) || !is.null(whole$given)) {
    return(fit)
  }
  narrow_fit(whole$prior, fit, group, covariates, call)
}

narrow_fit <- function(prior, fit, group, covariates, call) {
  UseMethod("narrow_fit")
}

# The paper's prior has neither groups nor covariates.
narrow_fit.mr_prior <- function(prior, fit, group, covariates, call) fit

narrow_fit.mr_pooled <- function(prior, fit, group, covariates, call) {
  whole <- fit_info(fit)
  info <- group_info(whole, group)
  designs <- whole$resolved$designs
  row <- 1 # The one that an error names
  if (is.null(covariates) && nrow(info$data$sequences) == 1 && !isTRUE(info$shares_groups)) {
    row <- info$data$sequences$case
    covariates <- covariates_of(info$data, info$data$sequences)
  }
  is_given <- length(designs) > 0 && is.data.frame(covariates)
  if (is_given) {
    covariates <- other_columns(covariates, setdiff(names(covariates), design_variables(designs)))
  }
  info$given <- list(id = whole$resolved$ids[group],
                     covariates = if (is_given) covariates,
                     at_mean = length(designs) > 0 && !is_given)
  columns <- fit_columns(info)
  owners <- latent_column_ids(whole)
  dates <- ncol(fit[[1]]) - length(owners) + which(owners %in% info$data$sequences$id)
  terms <- if (is_given) c(joined_terms(design_rows(designs, covariates, row, call), 1))
  info$chained <- if (length(info$chained) > 0) seq_len(nrow(columns))
  effects <- if (is_given) covariate_effects(whole)
  new_fit(lapply(fit, function(chain) {
    table <- group_columns(chain, group, info$model)
    if (is_given) {
      table[] <- core_table(list(model = info$model, chains = list(table), terms = terms,
                                 effects = effects(list(chain))))
    }
    structure(cbind(table, .subset(chain, TRUE, dates, drop = FALSE)),
              dimnames = list(NULL, columns$term), mcpar = attr(chain, "mcpar"), class = "mcmc")
  }), info)
}

# What a fit carries, with the data of one group alone.
group_info <- function(info, group) {
  if (is.null(info$resolved$ids)) {
    return(info)
  }
  info$limits <- info$limits %||% data_limits(info)
  groups <- group_of(info, info$data$sequences)
  info$shares_groups <- anyDuplicated(groups) > 0
  # A stay is in the group of its own covariates, wherever its sequence ends.
  stays <- with_stays(info$data, group_of(info, info$data$stays) %in% group)$stays
  info$data <- replace(with_sequences(info$data, groups %in% group), "stays", list(stays))
  info
}
