# From the columns that tell the time to its fields, year to second.

# The seconds in one count, and the count at the start of 1970.
epochs <- list(unix = c(1, 0), unix_ms = c(1e-3, 0), spreadsheet = c(86400, 25569))

#' The candidates for the roles that make up the time, and for no others
#' @param table A named list of columns.
#' @param found A list from `role_candidates()`.
#' @param reading A list from `new_reading()`.
#' @noRd
choose_time_roles <- function(table, found, reading) {
  given <- intersect(names(reading$columns), names(found))
  for (role in intersect(c("time", "hour"), names(found))) {
    dated <- role == "hour" || !any(c("date", "year") %in% names(found))
    if (holds_clocks(table[[found[[role]][1]]], if (dated) ":" else "")) {
      found$clock <- found$clock %||% found[[role]]
      found[[role]] <- NULL
    }
  }
  sources <- intersect(c("time", "date", "year"), names(found))
  if (length(sources) == 0) {
    cli::cli_abort(c("Column {name_values(names(table)[found$clock])} holds clocks, but no dates.",
                     i = "Name the column of dates with {.code columns = c(date = )}."),
                   call = reading$call)
  }
  source <- c(intersect(sources, given), sources)[1]
  days <- if (source == "year") intersect(time_parts[1:3], names(found)) else source
  if (source != "year" && has_clocks(table[[found[[source]][1]]], reading)) {
    return(found[days])
  }
  by_parts <- is.null(found$clock) || any(clock_parts %in% given)
  chosen <- found[c(days, if (by_parts) intersect(clock_parts, names(found)) else "clock")]
  check_time_roles(table, chosen, reading)
  chosen
}

#' Stop if a part of the time seems to be in a column that was not recognised
#' @param chosen A list of positions, named by role.
#' @inheritParams choose_time_roles
#' @noRd
check_time_roles <- function(table, chosen, reading) {
  roles <- names(chosen)
  held <- time_parts %in% c(roles, if (!"year" %in% roles) time_parts[1:3],
                            if ("clock" %in% roles) clock_parts)
  lacking <- setdiff(time_parts[!held & rev(cumsum(rev(held))) > 0], names(reading$columns))
  if (length(lacking) > 0) {
    cli::cli_abort(c("Found no column for the {lacking}, though there is one for a finer part.",
                     i = "Name it with {.code columns = c({lacking[1]} = )}, or give NA for none."),
                   call = reading$call)
  }
  if (!any(held[4:6], "clock" %in% names(reading$columns), is_dated(table[[chosen[[1]][1]]]))) {
    stray <- names(Filter(function(column) is.character(column) && holds_clocks(column), table))
    if (length(stray) > 0) {
      cli::cli_abort(c("The dates have no clock, but column {name_values(stray[1])} looks like one.",
                       i = "Name it with {.code columns = c(clock = )}, or give NA for none."),
                     call = reading$call)
    }
  }
}

#' Whether a column holds times of day without dates, judged by its first values
#' @param column A vector.
#' @param mark A string that must follow the hour; with "", any short value or none will do.
#' @noRd
holds_clocks <- function(column, mark = ":") {
  text <- plain_text(moments_as_text(utils::head(column[!is.na(column)], 100)))
  text <- text[!is_missing_text(text)]
  if (nzchar(mark)) {
    return(length(text) > 0 && mean(grepl(paste0("^[0-9]{1,2}", mark, "[0-9]"), text)) > 0.5)
  }
  all(is.na(core_split_stamps(text)$day))
}

#' Whether any date in a column comes with a clock other than midnight
#' @param column A vector.
#' @inheritParams choose_time_roles
#' @noRd
has_clocks <- function(column, reading) {
  timed <- function(values) {
    fields <- core_split_stamps(moments_as_text(values))
    any(unlist(fields[clock_parts]) > 0, na.rm = TRUE)
  }
  timed(utils::head(column, 100)) || timed(column)
}

#' Any vector as text: date-times on their own clock, and a spreadsheet's times of day as clocks
#' @param column A vector.
#' @noRd
moments_as_text <- function(column) {
  if (inherits(column, "difftime")) {
    column <- .POSIXct(as.double(column, units = "secs") - 25568 * 86400, tz = "UTC")
  }
  if (!is_dated(column)) {
    return(if (is.numeric(column)) as_label(column) else as.character(column))
  }
  parts <- as.POSIXlt(column)
  dates <- sprintf("%04d-%02d-%02d", parts$year + 1900L, parts$mon + 1L, parts$mday)
  clocks <- sprintf("%02d:%02d:%06.3f", parts$hour, parts$min, parts$sec)
  dateless <- any(dates %in% c("1899-12-30", "1899-12-31", "1904-01-01")) &&
    length(unique(dates[!is.na(column)])) == 1
  text <- if (dateless) clocks else sub(" 00:00:00.000", "", paste(dates, clocks), fixed = TRUE)
  replace(text, is.na(column), NA)
}

#' A list of each event's `moment` and its `precision`, and `notes` on how they were read
#' @param roles A named integer vector from `assign_roles()`.
#' @inheritParams choose_time_roles
#' @noRd
read_times <- function(table, roles, reading) {
  roles <- roles[names(roles) %in% c("time", "date", "clock", time_parts)]
  columns <- stats::setNames(table[roles], names(roles))
  labels <- stats::setNames(names(table)[roles], names(roles))
  first <- columns[[1]]
  if (length(roles) == 1 && is_dated(first)) {
    return(known_times(first, table[["time_precision"]], reading))
  }
  fields <- if (names(roles)[1] != "year") split_dates(first, labels[[1]], reading)
  for (part in intersect(time_parts, names(roles))) {
    fields[[part]] <- read_numbers(columns[[part]], labels[[part]], reading)
  }
  if ("clock" %in% names(roles)) {
    clocks <- split_stamps(columns$clock, labels[["clock"]], reading, date = "2000-01-01")
    fields[c(clock_parts, "offset")] <- clocks[c(clock_parts, "offset")]
  }
  absent <- setdiff(c(time_parts, "offset"), names(fields))
  fields[absent] <- list(rep(NA_real_, length(first)))
  times <- fields_to_times(fields, columns, reading)
  local <- is.na(fields$offset) & !is.na(times$moment)
  if (any(local) && is.null(reading$tz)) {
    check_no_zone_hint(table, labels, reading$call)
  }
  times$moment[!local] <- times$moment[!local] - fields$offset[!local]
  times$moment[local] <- local_to_utc(times$moment[local], reading$tz, which(local), reading$call)
  times$notes <- c(fields$notes, if (any(local)) paste("Times taken as", reading$tz %||% "UTC"))
  times
}

#' What `read_times()` gives for a column that R already knows as dates
#' @param column A `Date` or date-time vector.
#' @param precision The table's `time_precision` column, or `NULL`.
#' @inheritParams choose_time_roles
#' @noRd
known_times <- function(column, precision, reading) {
  dates <- inherits(column, "Date")
  if (!dates && !is.null(reading$tz)) {
    cli::cli_abort("{.arg tz} does not apply to POSIXct times, which have their own zone.",
                   call = reading$call)
  }
  moment <- as_moment(column, TRUE)
  check_rows(is.infinite(moment), "Every time must be finite.", "infinite.", call = reading$call)
  precision <- precision %||% rep(if (dates) "day" else "second", length(moment))
  list(moment = local_to_utc(moment, reading$tz, seq_along(moment), reading$call),
       precision = factor(precision, time_parts, ordered = TRUE))
}
