#' Data from one entry per stay
#'
#' A stay is the time that the process spends in one state before its next event. The next event
#' may put it in the same state again.
#'
#' @param from A vector or factor: the state of each stay.
#' @param to A vector or factor: the state that came next, or `NA` for a stay that was still going
#'   on when observation ended (right-censored).
#' @param duration A numeric, difftime or lubridate vector: how long each stay lasted. Only a
#'   censored stay may last 0.
#' @param id A vector that tells sequences (subjects, regions) apart, or `NULL` for one sequence.
#'   One sequence has at most one censored stay, so with more, `NULL` starts a new sequence wherever
#'   a stay does not follow on from the one before. The rows of an id must make one path, in order;
#'   a gap in it, or a stay split into censored pieces, brings a warning.
#' @param states A vector of at most 200 labels, in the order that indexes the parameters. `NULL`
#'   takes factor levels, or else the sorted values.
#' @param unit A string that names the unit of time, or `NULL`. Any label serves for printing.
#'   Dates and conversions need `"seconds"`, `"minutes"`, `"hours"`, `"days"`, `"weeks"`,
#'   `"months"` (a twelfth of a year) or `"years"` (365.25 days).
#' @param ties What to do with observed stays that last 0: `"error"`, `"drop"`, or a positive
#'   number to give them as their duration, such as half the resolution of the clock. A stay that
#'   is mere rounding error counts as one of these; `"error"` drops it with a warning.
#'
#' @return An [mr_data] object. Forecasts start from its censored stay, or else after its last.
#' @family data
#' @examples
#' stays <- mr_sojourns(
#'   from = c("small", "small", "large", "small"),
#'   to = c("small", "large", "small", NA),
#'   duration = c(120, 45, 300, 80),
#'   unit = "days"
#' )
#' summary(stays)
#' @export
mr_sojourns <- function(from, to, duration, id = NULL, states = NULL, unit = NULL,
                        ties = "error") {
  build_sojourns(from, to, duration, id, states, unit, ties)
}

# `rows`: the row of the user's input behind each stay.
build_sojourns <- function(from, to, duration, id, states, unit, ties, rows = seq_along(from),
                           call = caller_env()) {
  check_that(!inherits(duration, "Surv"), duration, "plain times, with censoring marked in `to`",
             call = call)
  check_lengths(from = from, to = to, duration = duration, id = id, call = call)
  check_that(length(from) > 0, from, "at least one stay", call = call)
  duration <- as_difftime(duration, call)
  if (inherits(duration, "difftime")) {
    unit <- unit %||% units(duration)
  }
  unit <- standard_unit(unit, call)
  duration <- in_unit(duration, unit, call)
  check_that(is.numeric(duration), duration, "numeric", call = call)
  check_rows(!is.finite(duration), "Every {.arg duration} must be finite.",
             "{name_some(as.character(unique(duration[!is.finite(duration)])))}.",
             call = call, rows = rows)
  check_rows(duration < 0, "No {.arg duration} can be negative.",
             "{name_some(as.character(duration[duration < 0]))}.", call = call, rows = rows)

  states <- resolve_states(states, list(from = from, to = to), call)
  stays <- list2DF(list(
    id = sequence_ids(id, length(from), call),
    from = as_state(from, states, call = call),
    to = as_state(to, states, missing_ok = TRUE, call = call),
    duration = as.double(duration),
    row = rows
  ))
  if (is.null(id) && sum(is.na(stays$to)) > 1) {
    follows <- stays$from[-1] == stays$to[-nrow(stays)]
    stays$id <- cumsum(c(TRUE, !follows %in% TRUE))
  }
  if (!is.null(id)) {
    warn_broken_paths(stays)
  }
  final <- final_positions(stays)
  new_data(resolve_zero_stays(stays, ties, call), final, states, unit)
}

sequence_ids <- function(id, n, call) {
  if (is.null(id)) {
    return(rep(1L, n))
  }
  check_that(is.atomic(id), id, "a vector", call = call)
  check_rows(is.na(id), "{.arg id} must have no missing value.", "NA.", call = call)
  unname(id)
}

# Where each sequence stands after its last stay.
final_positions <- function(stays) {
  # A censored stay ends its sequence, wherever it is listed.
  ordered <- order(match(stays$id, unique(stays$id)), is.na(stays$to))
  last <- stays[ordered[!duplicated(stays$id[ordered], fromLast = TRUE)], ]
  censored <- is.na(last$to)
  list2DF(list(
    id = last$id,
    state = replace(last$to, censored, last$from[censored]),
    elapsed = last$duration * censored
  ))
}

check_ties <- function(ties, call) {
  check_that(rlang::is_string(ties, c("error", "drop")) || (is_number(ties) && ties > 0), ties,
             "\"error\", \"drop\" or a positive number", call = call)
}

resolve_zero_stays <- function(stays, ties, call) {
  check_ties(ties, call)
  rounded <- is_rounding_error(stays)
  zero <- stays$duration == 0 & !is.na(stays$to)
  if (!any(zero | rounded)) {
    return(stays)
  }
  check_rows(
    zero & ties == "error", "Every observed stay must last longer than 0.",
    "{.arg duration} is 0.",
    "Two events at one instant are often a duplicate. Drop these stays with
     {.code ties = \"drop\"}, or give them a length, as in {.code ties = 0.5}.",
    call = call, rows = stays$row
  )
  if (ties == "error") {
    warn_rounded_ties(stays$row[rounded])
    return(stays[!rounded, ])
  }
  zero <- zero | rounded
  done <- if (is.numeric(ties)) "Gave a length of {ties} to" else "Dropped"
  cli::cli_inform(paste(done, "{sum(zero)} stay{?s} of length 0
                        ({name_rows(stays$row[zero], 'row')})."))
  if (is.numeric(ties)) {
    stays$duration[zero] <- ties
    return(stays)
  }
  stays[!zero, ]
}
