#' Predict from a fit
#'
#' [mr_forecast()] or [mr_csp()] under the name that R users try first.
#'
#' @section Subjects that the fit has seen:
#' The time since a row's last event is evidence too. Each draw is weighted by its probability of no
#' event in the part of that time that is not in the fit's data; see [mr_csp()]. A row continues a
#' stay of the fit's data if it has that subject's `id` and state and, for an [mr_data] object, the
#' same earlier stays. With any other `id` it is a new subject, all of whose `elapsed` counts.
#' Without an `id` it is an origin as in [mr_csp()].
#'
#' @section Standardised curves:
#' With `average = TRUE` the rows are a population, and the result is their mean forecast. The mean
#' is taken in each draw, so it has an interval. The rows' quiet times set where each starts, but
#' are not data: they weight no draw. Without `newdata` the rows are the fit's own subjects, each
#' from the start of its first stay. [mr_contrast()] compares such means, and describes their
#' `draws`.
#'
#' @param object A fit from [mr_fit()], or an average from [mr_average()].
#' @param newdata Where to predict from: `NULL` for the end of the data; an [mr_data] object, for
#'   the end of each sequence that is still at risk; or a data frame with `from`, optionally
#'   `elapsed` (or `min_elapsed` in place of both), and the fit's covariates. A fit with groups
#'   needs the group too, as `id` or under the name that it has in `by`; it is `NA` for a new group.
#' @param horizon Numbers, a difftime, dates or steps, as in [mr_csp()]. `NULL` picks four that
#'   span the usual holding times.
#' @param type A string: `"forecast"` for all events within the horizon, or `"csp"` for the very
#'   next.
#' @param ... Passed to [mr_forecast()] or [mr_csp()]. `from` and `elapsed` can be given here for
#'   all rows or for each, and must be if covariates of the fit have those names.
#' @param average `TRUE` for the mean over the rows.
#'
#' @return The data frame of [mr_forecast()] or [mr_csp()], its origins in the order of `newdata`,
#'   with their `id` and covariates. A covariate with the name of another column, such as `mean`, is
#'   called `covariate_mean`. An average has one origin, whose `from` or `elapsed` is `NA` if the
#'   rows differ in it.
#' @family forecasts
#' @examples
#' fit <- mr_fit(simulated_north, mr_pooled(), seed = 1)
#' predict(fit, horizon = "1 year")
#' predict(fit, data.frame(from = "high", elapsed = c(0, 1000)), horizon = 365, type = "csp")
#' @export
predict.mr_fit <- function(object, newdata = NULL, horizon = NULL, type = "forecast", ...,
                           average = FALSE) {
  check_choice(type, c("forecast", "csp"))
  check_flag(average)
  call <- environment()
  forecast <- switch(type, forecast = mr_forecast, csp = mr_csp)
  settings <- forecast_settings(list(...), forecast)
  basis <- cohort_basis(object)
  horizon <- horizon %||% typical_times(basis, 4)
  if (average) {
    unused <- setdiff(names(settings), c("from", "elapsed", "level", "draws"))
    check_that(length(unused) == 0, unused,
               "`from`, `elapsed`, `level` or `draws`, by name, for an average", "...")
    origins <- averaged_origins(object, newdata, settings, basis, call)
    subjects <- new_subjects(object, origins$keys, cohort_starts(origins$starts, basis, call), call)
    return(average_forecast(object, subjects, basis, horizon, type, settings, call))
  }
  if (is.null(newdata)) {
    return(rlang::inject(forecast(object, horizon, !!!settings)))
  }
  origins <- new_origins(newdata, settings, basis, subject_variables(object))
  settings[start_names] <- NULL
  keys <- origins$keys
  is_keyed <- length(c(group_ids(object), fit_variables(object))) > 0
  starts <- c(cohort_starts(origins$starts, basis, call),
              seen_subjects(object, newdata, keys, call))
  result <- forecast_subjects(object, new_subjects(object, keys, starts, call), forecast, horizon,
                              settings, call)
  labels <- take(apart_from(keys, c(names(result$table), "lower", "upper")), result$subject)
  result$facts$keys <- if (length(labels) > 0) names(labels)
  table <- list2DF(if (is_keyed) c(labels, result$table) else c(result$table, labels))
  do.call(new_result, c(list(table, result$class), result$facts))
}

# The basis of a subject of whom nothing is known: it has the model and the unit, but no date.
cohort_basis <- function(fit, call = caller_env()) {
  basis <- forecast_basis(one_group(fit, length(group_ids(fit, call)) + 1, NA), call)
  basis[names(basis) != "now"]
}

# The columns that a subject needs, besides its id.
subject_variables <- function(fit) {
  c(setdiff(group_variable(fit), "id"), fit_variables(fit))
}

# The `from` of each subject as a state that can be left, or `NA` if its last event is unknown; and
# its `elapsed` in the fit's unit.
cohort_starts <- function(starts, basis, call) {
  known <- !is.na(starts$from)
  states <- rep(NA_integer_, length(known))
  if (any(known)) {
    states[known] <- match_states(starts$from[known], basis$model$states, "from", call)
  }
  if (!all(known)) {
    check_stationary(basis$model, "`min_elapsed`", call)
  }
  refuse_absorbing(states, basis$model, call)
  elapsed <- as_times(starts[["elapsed"]] %||% 0, basis$unit, "elapsed", call)
  list(from = state_factor(states, basis$model$states), elapsed = rep_len(elapsed, length(known)))
}

# The further arguments of `predict()`, under the full names that `forecast` gives them.
forecast_settings <- function(settings, forecast, call = caller_env()) {
  if (any(c("times", "time") %in% names(settings))) {
    cli::cli_abort(c(
      "The times to predict for are given as {.arg horizon}.",
      i = "For example, {.code predict(fit, newdata, horizon = c(\"1 year\", \"5 years\"))}."
    ), call = call)
  }
  known <- setdiff(names(formals(forecast)), c("fit", "horizon"))
  given <- rlang::names2(settings)
  full <- known[pmatch(given, known)]
  unknown <- nzchar(given) & is.na(full)
  check_that(!any(unknown), given[unknown], paste("among", name_values(known)), "...", call)
  stats::setNames(settings, ifelse(is.na(full), "", full))
}

# What `newdata` asks for: the `starts` of its rows, as `from` and `elapsed`, and their `keys`, a
# data frame of the id and the `covariates`. A column that is a covariate is nothing else.
# `usual`: the state of rows that name none.
new_origins <- function(newdata, settings, basis, covariates, call = caller_env(), usual = NULL) {
  if (inherits(newdata, "mr_data")) {
    return(sequence_origins(newdata, settings, basis, covariates, call))
  }
  check_that(is.data.frame(newdata) && nrow(newdata) > 0, newdata,
             "a data frame with rows, or an `mr_data` object", call = call)
  columns <- lapply(newdata, plain_column)
  starts <- row_starts(columns[!names(columns) %in% covariates], settings, nrow(newdata), call)
  check_rows(is.na(starts$from), "{.arg from} must have no missing value.", "NA.", call = call)
  if (!is.null(starts$min_elapsed)) {
    check_that(length(starts) == 1, starts$min_elapsed,
               "left out when `from` or `elapsed` is given", "min_elapsed", call)
    starts <- list(from = rep(NA, nrow(newdata)), elapsed = starts$min_elapsed)
  }
  leavable <- usual %||% unique(basis$model$transitions$from)
  check_that(!is.null(starts$from) || length(leavable) == 1, newdata,
             "a data frame with a column `from`", call = call)
  starts$from <- starts$from %||% rep(leavable, nrow(newdata))
  keys <- columns[intersect(c("id", covariates), names(columns))]
  list(starts = starts, keys = list2DF(keys, nrow(newdata)))
}

start_names <- c("from", "elapsed", "min_elapsed")

# Those of the `start_names` that are given for each row, from the `columns` or else from the
# arguments.
row_starts <- function(columns, settings, size, call) {
  starts <- lapply(stats::setNames(nm = start_names), function(name) {
    given <- settings[[name]]
    if (is.null(given)) {
      return(columns[[name]])
    }
    check_that(is.null(columns[[name]]), given, "left out, since `newdata` gives it", name, call)
    check_that(length(given) %in% c(1, size), given, "one value, or one for each row of `newdata`",
               name, call)
    given[rep_len(seq_along(given), size)]
  })
  Filter(Negate(is.null), starts)
}

# The same for the sequences of some data that are still at risk.
sequence_origins <- function(data, settings, basis, covariates, call) {
  refuse_uncertain(data, "A forecast for new data",
                   "Fit them too, with {.code mr_pooled(by = \"id\")}.", call)
  check_that(is.null(settings$min_elapsed), settings$min_elapsed,
             "left out, since the data say how each sequence ends", "min_elapsed", call)
  final <- split_at_changes(data, covariates)$final
  states <- basis$model$states
  final$state <- restated_states(final$state, states, call)
  final <- final[at_risk(final, basis$model, call), ]
  elapsed <- final$elapsed * unit_ratio(data$unit, basis$unit, "newdata", call)
  list(starts = row_starts(list(from = final$state, elapsed = elapsed), settings, nrow(final),
                           call),
       keys = keys_of(data, final, covariates))
}

# The id of some stays or ends, and those of some `covariates` that the data have.
keys_of <- function(data, rows, covariates) {
  values <- covariates_of(data, rows)
  list2DF(c(list(id = rows$id), values[setdiff(intersect(covariates, names(values)), "id")]))
}

restated_states <- function(values, states, call) {
  used <- droplevels(values)
  codes <- if (nlevels(used) > 0) match_states(levels(used), states, "newdata", call)
  state_factor(as.integer(codes)[used], states)
}

# The stays of any data, in the states and the unit of a basis.
restated_stays <- function(data, basis, call) {
  stays <- data$stays
  states <- basis$model$states
  for (end in c("from", "to")) {
    stays[[end]] <- restated_states(stays[[end]], states, call)
  }
  ratio <- unit_ratio(data$unit, basis$unit, "newdata", call)
  times <- intersect(c("duration", optional_times), names(stays))
  stays[times] <- lapply(stays[times], `*`, ratio)
  stays
}

#' @rdname predict.mr_fit
#' @export
predict.mr_average <- predict.mr_fit
