#' Predict from a fit
#'
#' [mr_forecast()] or [mr_csp()] under the name that R users try first.
#'
#' @param object A fit from [mr_fit()], or an average from [mr_average()].
#' @param newdata Where to predict from: `NULL` for the end of the data; an [mr_data] object, for
#'   the end of each sequence that is still at risk; or a data frame with `from`, optionally
#'   `elapsed`, and the fit's covariates. A fit with groups needs the group too, as `id` or under
#'   the name that it has in `by`; it is `NA` for a new group.
#' @param horizon Numbers, a difftime, dates or steps, as in [mr_csp()]. `NULL` picks four that
#'   span the usual holding times.
#' @param type A string: `"forecast"` for all events within the horizon, or `"csp"` for the very
#'   next.
#' @param ... Passed to [mr_forecast()] or [mr_csp()].
#'
#' @return The data frame of [mr_forecast()] or [mr_csp()], its origins in the order of `newdata`,
#'   with their `id` and covariates.
#' @family forecasts
#' @examples
#' fit <- mr_fit(simulated_north, mr_pooled(), draws = 500, seed = 1)
#' predict(fit, horizon = "1 year")
#' predict(fit, data.frame(from = "high", elapsed = c(0, 1000)), horizon = 365, type = "csp")
#' @export
predict.mr_fit <- function(object, newdata = NULL, horizon = NULL, type = "forecast", ...) {
  check_choice(type, c("forecast", "csp"))
  call <- environment()
  ids <- group_ids(object)
  basis <- forecast_basis(one_group(object, length(ids) + 1, NA))
  horizon <- horizon %||% typical_times(basis, 4)
  forecast <- switch(type, forecast = mr_forecast, csp = mr_csp)
  if (is.null(newdata)) {
    return(forecast(object, horizon, ...))
  }
  by <- if (!is.null(ids)) fit_info(fits_in(object)[[1]])$prior$by
  variables <- fit_variables(object)
  newdata <- origin_table(newdata, basis, c(by, variables))
  from_rows <- function(fit, rows) {
    forecast(fit, horizon, from = newdata[["from"]][rows], elapsed = newdata[["elapsed"]][rows],
             ...)
  }
  keys <- newdata[intersect(unique(c("id", by, variables)), names(newdata))]
  if (length(keys) == 0 && length(c(ids, variables)) == 0) {
    return(from_rows(object, seq_len(nrow(newdata))))
  }
  groups <- rep(1, nrow(newdata))
  if (!is.null(ids)) {
    column <- intersect(c(by, "id"), names(newdata))
    check_that(length(column) > 0, newdata,
               paste0("a data frame with a column `", by, "`, for this fit"))
    groups <- match_groups(newdata[[column[1]]], ids)
  }
  # All rows are checked at once, so that an error can name them.
  for (fit in fits_in(object)) {
    design_rows(open_designs(fit_info(fit)), newdata, call = call)
  }
  results <- map_groups(object, groups, from_rows, function(i) newdata[i, , drop = FALSE])
  stack_groups(results, keys, first = length(c(ids, variables)) > 0)
}

# The user's `newdata` as a data frame of origins.
origin_table <- function(newdata, basis, used, call = caller_env()) {
  if (inherits(newdata, "mr_data")) {
    refuse_uncertain(newdata, "A forecast for new data",
                     "Fit them too, with {.code mr_pooled(by = \"id\")}.", call)
    final <- newdata$final
    states <- basis$model$states
    final$state <- state_factor(match_states(as.character(final$state), states, "newdata", call),
                                states)
    final <- final[at_risk(final, basis$model, call), ]
    covariates <- covariates_of(newdata, final)
    elapsed <- final$elapsed * unit_ratio(newdata$unit, basis$unit, "newdata", call)
    return(data.frame(id = final$id, from = final$state, elapsed,
                      covariates[intersect(setdiff(used, "id"), names(covariates))],
                      check.names = FALSE))
  }
  check_that(is.data.frame(newdata) && nrow(newdata) > 0, newdata,
             "a data frame with rows, or an `mr_data` object", call = call)
  starts <- unique(basis$model$transitions$from)
  check_that("from" %in% names(newdata) || length(starts) == 1, newdata,
             "a data frame with a column `from`", call = call)
  tell_unused(newdata, c("id", "from", "elapsed", used))
  newdata <- list2DF(lapply(newdata, unlabelled))
  newdata$from <- newdata[["from"]] %||% starts
  newdata
}

#' @rdname predict.mr_fit
#' @export
predict.mr_average <- predict.mr_fit
