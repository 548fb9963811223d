#' Data from a list of events
#'
#' Each event puts the process in a state, where it stays until the next event. A sequence starts
#' at its first event.
#'
#' @param time A numeric, `Date` or `POSIXct` vector, in any order. Dates give durations in days
#'   unless `unit` says otherwise.
#' @param state A vector or factor: the state that each event enters.
#' @param end When observation ended, which censors the last stay: a number, or for dated events a
#'   `Date`, a `POSIXct` or a string such as `"2002-12-31"` (00:00 UTC). Give one value, one per
#'   `id` (named by it), or one per event. With `NULL` or `NA` a sequence ends at its last event.
#'   Later events are left out, with a message.
#' @param id A vector that tells sequences (subjects, regions) apart, or `NULL` for one sequence.
#' @param ties What to do with events of one sequence at one instant: `"error"`, `"drop"` to keep the
#'   one that is listed first, or a positive number to keep them all in the order listed, with that
#'   time between them.
#' @inheritParams mr_sojourns
#'
#' @return An [mr_data] object.
#' @family data
#' @examples
#' mr_events(
#'   time = as.Date(c("2001-03-04", "2001-09-14", "2002-01-25", "2003-07-02")),
#'   state = c("small", "large", "small", "small"),
#'   end = "2004-01-01"
#' )
#' @export
mr_events <- function(time, state, id = NULL, end = NULL, states = NULL, unit = NULL,
                      ties = "error") {
  build_events(time, state, id, end, states, unit, ties)
}

# `rows`: the row of the user's input behind each event.
build_events <- function(time, state, id = NULL, end = NULL, states = NULL, unit = NULL,
                         ties = "error", rows = seq_along(time), call = caller_env()) {
  time <- as_difftime(time, call)
  if (inherits(time, "difftime")) {
    unit <- standard_unit(unit %||% units(time), call)
    time <- in_unit(time, unit, call)
  }
  if (!is_dated(time) && !is.null(end)) {
    end <- stats::setNames(in_unit(end, standard_unit(unit, call), call), names(end))
  }
  check_that(is.numeric(time) || is_dated(time), time, "numeric, Date or POSIXct", call = call)
  check_that(length(time) > 0, time, "at least one event", call = call)
  check_ties(ties, call)
  clock <- list(dated = is_dated(time), unit = standard_unit(unit, call))
  if (clock$dated) {
    clock$unit <- clock$unit %||% "days"
    seconds_in(clock$unit, "measure the time between dates", call)
  }
  time <- as_moment(time, clock$dated, call = call)
  check_lengths(time = time, state = state, id = id, call = call)
  check_rows(!is.finite(time), "Every {.arg time} must be finite.", "missing or infinite.",
             call = call, rows = rows)
  states <- resolve_states(states, list(state = state), call)
  id <- sequence_ids(id, length(time), call)
  events <- list(
    id = id, sequence = match(id, unique(id)), time = time,
    state = as_state(state, states, call = call), row = rows,
    end = end_of_each_event(end, id, clock$dated, call)
  )
  events <- take(events, order(id, time, method = "radix"))
  events <- resolve_tied_events(drop_late_events(events, call), ties, call)
  data <- events_to_data(events, states, clock, call)
  data$stays <- resolve_zero_stays(data$stays, ties, call)
  data
}

end_of_each_event <- function(end, id, dated, call) {
  labels <- names(end)
  end <- as_moment(end %||% NA, dated, "end", call)
  check_that(!any(is.infinite(end)), end, "finite", call = call)
  ids <- unique(id)
  sequence <- match(id, ids)
  # A single value serves all sequences, unless its name gives it to one of them.
  if (length(end) == 1 && !any(labels %in% as_label(ids))) {
    return(rep(end, length(id)))
  }
  if (!is.null(labels) && length(end) %in% c(1, length(ids))) {
    position <- match(as_label(ids), labels)[sequence]
    check_rows(is.na(position), "The names of {.arg end} must be the values of {.arg id}.",
               "no end for {name_values(id[is.na(position)])}.", call = call)
    return(end[position])
  }
  if (length(end) == length(id)) {
    code <- match(end, unique(end))
    check_rows(code != code[match(id, id)], "A sequence can have only one {.arg end}.",
               "it differs from that of the sequence's first row.", call = call)
    return(end)
  }
  check_that(length(end) == length(ids), end,
             paste0("one value, one per `id` (", length(ids), ") or one per event"), call = call)
  check_that(!is.unsorted(order(ids, method = "radix")), end,
             "named by `id`, since the ids do not appear in sorted order", call = call)
  end[sequence]
}

drop_late_events <- function(events, call) {
  late <- events$time > events$end & !is.na(events$end)
  if (!any(late)) {
    return(events)
  }
  check_rows(late & !duplicated(events$sequence),
             "{.arg end} cannot come before the first event of a sequence.",
             "the first event is later.", call = call, rows = events$row)
  cli::cli_inform("Left out {sum(late)} event{?s} after {.arg end}
                  ({name_rows(sort(events$row[late]), 'row')}).")
  take(events, !late)
}

# With a number for `ties` they are kept, to become stays of length 0.
resolve_tied_events <- function(events, ties, call) {
  follows <- c(FALSE, diff(events$sequence) == 0)
  gap <- c(0, diff(events$time))
  repeated <- follows & gap <= 4 * .Machine$double.eps * abs(events$time)
  if (!any(repeated)) {
    return(events)
  }
  if (is.numeric(ties)) {
    events$time <- events$time[!repeated][cumsum(!repeated)]
    return(take(events, order(events$sequence, events$time, events$row)))
  }
  exact <- repeated & gap == 0
  check_rows(
    (exact | c(exact[-1], FALSE)) & ties == "error",
    "The events of a sequence must each have their own {.arg time}.", "tied times.",
    if (any(exact & c(FALSE, diff(as.integer(events$state)) != 0))) {
      "Keep them in the order listed, with a short time between, as in {.code ties = 0.5}."
    } else {
      "They may be duplicates: keep the first with {.code ties = \"drop\"}. If they are real, give them
       a short time between, as in {.code ties = 0.5}."
    },
    call = call, rows = events$row
  )
  if (ties == "error") {
    warn_rounded_ties(events$row[repeated])
  } else {
    cli::cli_inform("Dropped {sum(repeated)} event{?s} tied with another
                    ({name_rows(sort(events$row[repeated]), 'row')}).")
  }
  take(events, !repeated)
}

events_to_data <- function(events, states, clock, call) {
  last <- c(diff(events$sequence) != 0, TRUE)
  following <- replace(seq_along(last) + 1L, last, NA)
  end <- ifelse(is.na(events$end[last]), events$time[last], events$end[last])
  stop <- replace(events$time[following], last, end)
  duration <- time_between(events$time, stop, clock)
  check_rows(!is.finite(duration), "The gaps in {.arg time} must be finite.",
             "the gap to the next event overflows.", call = call, rows = events$row)
  stays <- list(
    id = events$id, from = events$state, to = events$state[following], duration = duration,
    row = events$row[following], start = events$time, stop = stop
  )
  final <- list(id = events$id[last], state = events$state[last], elapsed = duration[last],
                moment = end)
  new_data(list2DF(take(stays, !last | duration > 0)), list2DF(final), states, clock$unit,
           clock$dated)
}
