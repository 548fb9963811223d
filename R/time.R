# Units of time, and moments on the data's clock.

unit_seconds <- c(
  seconds = 1, minutes = 60, hours = 3600, days = 86400, weeks = 7 * 86400,
  months = 365.25 * 86400 / 12, years = 365.25 * 86400
)

#' A unit under its usual name if it is one of time, and otherwise as given
#' @param unit A string, or `NULL`.
#' @param call The environment of the user's call.
#' @noRd
standard_unit <- function(unit, call = caller_env()) {
  if (is.null(unit)) {
    return(NULL)
  }
  check_that(rlang::is_string(unit) && nzchar(unit), unit, "one string, such as \"days\"",
             call = call)
  plural <- sub("s?$", "s", tolower(unit))
  plural <- switch(plural, secs = "seconds", mins = "minutes", plural)
  if (plural %in% names(unit_seconds)) plural else unit
}

#' The seconds in a unit, which must be one of time
#' @param unit A string, or `NULL`.
#' @param why A string that completes "To ...".
#' @param call The environment of the user's call.
#' @noRd
seconds_in <- function(unit, why, call = caller_env()) {
  if (!isTRUE(unit %in% names(unit_seconds))) {
    cli::cli_abort(c(
      "To {why}, {.arg unit} must be {.or {.val {names(unit_seconds)}}}.",
      x = "The data's unit is {describe(unit)}."
    ), call = call)
  }
  unit_seconds[[unit]]
}

#' What converts an argument's durations to the data's unit
#' @param from,to Strings, or `NULL`, which is taken to agree with the other.
#' @param arg A string: the argument's name.
#' @inheritParams seconds_in
#' @noRd
unit_ratio <- function(from, to, arg, call = caller_env()) {
  if (xor(is.null(from), is.null(to))) {
    tell_user("Took `", arg, "` and the data to be both in ", from, to, ", as only one has a unit.",
              hint = "Give each its `unit` to be sure.", class = "unit")
  }
  if (is.null(from) || is.null(to) || from == to) {
    return(1)
  }
  why <- paste0("convert `", arg, "` to the data's unit")
  seconds_in(from, why, call) / seconds_in(to, why, call)
}

#' Lengths of time as numbers in a unit
#' @param x A difftime, or anything else, which is returned as it is.
#' @inheritParams seconds_in
#' @noRd
in_unit <- function(x, unit, call = caller_env()) {
  if (!inherits(x, "difftime")) {
    return(x)
  }
  ratio <- unit_seconds[[standard_unit(units(x))]] / seconds_in(unit, "use a difftime", call)
  as.double(x) * ratio
}

#' @param x Any value.
#' @noRd
is_dated <- function(x) {
  inherits(x, c("Date", "POSIXt"))
}

#' Moments as numbers: seconds since 1970 UTC on a dated clock, and as given on a numeric one
#' @param x A numeric, `Date`, `POSIXct` or ISO 8601 character vector. `NA` stays `NA`.
#' @param dated `TRUE` for a dated clock.
#' @param arg A string: the argument's name.
#' @param call The environment of the user's call.
#' @noRd
as_moment <- function(x, dated, arg = rlang::caller_arg(x), call = caller_env()) {
  if (is.logical(x) && all(is.na(x))) {
    return(as.double(x))
  }
  if (!dated) {
    check_that(is.numeric(x), x, "numeric, like the data's times", arg, call)
    return(as.double(x))
  }
  if (is.character(x)) {
    return(parse_iso_moment(x, arg, call))
  }
  check_that(is_dated(x), x, "a Date, a POSIXct or a string such as \"2002-12-31\"", arg, call)
  if (inherits(x, "Date")) as.double(x) * 86400 else as.double(as.POSIXct(x))
}

#' @param x A character vector.
#' @inheritParams as_moment
#' @noRd
parse_iso_moment <- function(x, arg, call) {
  # strptime() ignores what follows its format, so the whole string is matched first.
  iso <- grepl("^\\d{4}-\\d\\d?-\\d\\d?([T ]\\d\\d?:\\d\\d(:\\d\\d(\\.\\d+)?)?)?(Z| UTC)?$", x)
  text <- sub("T", " ", sub("(Z| UTC)$", "", x), fixed = TRUE)
  text <- sub("( \\d+:\\d+)$", "\\1:00", sub("^([^ ]+)$", "\\1 00:00", text))
  moments <- as.double(as.POSIXct(text, tz = "UTC", format = "%Y-%m-%d %H:%M:%OS"))
  unread <- !is.na(x) & (!iso | is.na(moments))
  if (any(unread)) {
    cli::cli_abort(c(
      "{.arg {arg}} must be written like \"2002-12-31\" or \"2002-12-31 18:30:00\", in UTC.",
      x = "{name_values(x[unread])} could not be read."
    ), call = call)
  }
  moments
}

#' Moments as users see them: the inverse of `as_moment()`
#' @param moments A numeric vector.
#' @inheritParams as_moment
#' @noRd
show_moment <- function(moments, dated) {
  if (dated) .POSIXct(moments, tz = "UTC") else moments
}

#' The time between moments, in the data's unit
#' @param start,stop Numeric vectors of moments.
#' @param data An `mr_data`, or any list with its `dated` and `unit`.
#' @noRd
time_between <- function(start, stop, data) {
  if (data$dated) (stop - start) / unit_seconds[[data$unit]] else stop - start
}

#' "Time (days)", or "Time" where the unit is not known
#' @param label A string.
#' @param unit A string, or `NULL`.
#' @noRd
with_unit <- function(label, unit) {
  if (is.null(unit)) label else paste0(label, " (", unit, ")")
}

#' "965 days", or "965" where the unit is not known
#' @param times A numeric vector.
#' @param unit A string, or `NULL`.
#' @noRd
format_time <- function(times, unit) {
  paste0(as_label(signif(times, 4)), if (!is.null(unit)) " ", unit)
}

#' Moments as text: dates, with the clock only if some moment has one
#' @inheritParams show_moment
#' @noRd
format_moment <- function(moments, dated) {
  if (dated) format(show_moment(moments, TRUE)) else as_label(signif(moments, 7))
}
