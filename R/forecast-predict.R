#' Predict from a fit
#'
#' [mr_forecast()] or [mr_csp()] under the name that R users try first.
#'
#' @param object A fit from [mr_fit()], or an average from [mr_average()].
#' @param newdata Where to predict from: `NULL` for the end of the data, a data frame with `from`
#'   and optionally `elapsed`, or an [mr_data] object for the end of each of its sequences. A fit
#'   with groups needs the `id` too, which is `NA` for a new group.
#' @param horizon Numbers, a difftime, dates or steps, as in [mr_csp()]. `NULL` picks four that
#'   span the usual holding times.
#' @param type A string: `"forecast"` for all events within the horizon, or `"csp"` for the very
#'   next.
#' @param ... Passed to [mr_forecast()] or [mr_csp()].
#'
#' @return The data frame of [mr_forecast()] or [mr_csp()], its origins in the order of `newdata`.
#' @family forecasts
#' @examples
#' fit <- mr_fit(simulated_north, mr_pooled(), draws = 500, seed = 1)
#' predict(fit, horizon = "1 year")
#' predict(fit, data.frame(from = "high", elapsed = c(0, 1000)), horizon = 365, type = "csp")
#' @export
predict.mr_fit <- function(object, newdata = NULL, horizon = NULL, type = "forecast", ...) {
  check_choice(type, c("forecast", "csp"))
  ids <- group_ids(object)
  basis <- forecast_basis(if (is.null(ids)) object else one_group(object, length(ids) + 1))
  horizon <- horizon %||% typical_times(basis, 4)
  forecast <- switch(type, forecast = mr_forecast, csp = mr_csp)
  if (is.null(newdata)) {
    return(forecast(object, horizon, ...))
  }
  if (inherits(newdata, "mr_data")) {
    ratio <- unit_ratio(newdata$unit, basis$unit, "newdata")
    newdata <- data.frame(id = newdata$final$id, from = newdata$final$state,
                          elapsed = newdata$final$elapsed * ratio)
  }
  check_that(is.data.frame(newdata) && "from" %in% names(newdata), newdata,
             "a data frame with a column `from`, or an `mr_data` object")
  from_rows <- function(fit, rows) {
    forecast(fit, horizon, from = newdata[["from"]][rows], elapsed = newdata[["elapsed"]][rows], ...)
  }
  if (is.null(ids)) {
    return(from_rows(object, seq_len(nrow(newdata))))
  }
  check_that("id" %in% names(newdata), newdata, "a data frame with a column `id`, for this fit")
  groups <- match_groups(newdata$id, ids)
  stack_groups(map_groups(object, groups, from_rows), ids[groups])
}

#' @rdname predict.mr_fit
#' @export
predict.mr_average <- predict.mr_fit
