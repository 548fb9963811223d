# Written dates: their spelling, the order of day and month, and the calendar.

#' The fields of a column of dates, which may be text, decimal years or counts from an epoch
#' @param column A vector.
#' @param name A string: the column's name.
#' @param reading A list from `new_reading()`.
#' @noRd
split_dates <- function(column, name, reading) {
  if (!is.null(reading$epoch)) {
    epoch <- epochs[[reading$epoch]]
    moments <- round((read_numbers(column, name, reading) - epoch[2]) * epoch[1], 3)
    check_rows(!is.na(moments) & abs(moments) > 1e12, "Times must fall before the year 10000.",
               "too large a count.", "Check {.arg epoch}.", reading$call)
    parts <- as.POSIXlt(.POSIXct(moments, tz = "UTC"))
    return(list(year = parts$year + 1900, month = parts$mon + 1, day = parts$mday,
                hour = parts$hour, minute = parts$min, second = parts$sec,
                offset = rep(if (reading$epoch == "spreadsheet") NA else 0, length(moments))))
  }
  text <- moments_as_text(column)
  first <- utils::head(text[!is.na(text)], 100)
  first <- first[!is_missing_text(first, reading$na)]
  if (length(first) > 0 && !anyNA(as_numbers(first))) {
    numbers <- read_numbers(text, name, reading)
    if (all(numbers >= 1000 & numbers < 2200, na.rm = TRUE)) {
      return(list(year = numbers))
    }
    counts <- !is.na(numbers) & !grepl("^(1[0-9]|2[01])[0-9]{6}([0-9]{4}$|[0-9]{6}\\b|$)", text)
    check_rows(counts, "Column {name_values(name)} holds plain numbers, not dates.",
               "{quote_start(text[counts])}.",
               "Say what they count with {.arg epoch}: {.or {.val {names(epochs)}}}.", reading$call)
  }
  order_day_and_month(split_stamps(text, name, reading), text, name, reading)
}

#' The fields of written dates and clocks
#' @param date A string to put before each value, if the column holds only clocks.
#' @inheritParams split_dates
#' @noRd
split_stamps <- function(column, name, reading, date = NULL) {
  text <- moments_as_text(column)
  split <- function(text) core_split_stamps(if (is.null(date)) text else paste(date, text))
  fields <- split(if (length(reading$na) > 0) replace(text, text %in% reading$na, NA) else text)
  again <- which(is.na(fields$year))
  again <- again[!is_missing_text(text[again], reading$na)]
  if (length(again) > 0) {
    plain <- gsub("[\u5e74\u6708\u65e5\t]", " ", plain_text(text[again]))
    # C's form, "Sun Mar 4 05:06:07 UTC 2001", has the year last.
    plain <- sub("^([A-Za-z ]+ [0-9]{1,2}) ([0-9]+:.*) ([0-9]{4})$", "\\1 \\3 \\2", plain)
    fields <- Map(replace, fields, list(again), split(plain))
  }
  unread <- again[is.na(fields$year[again])]
  check_rows(
    rep(TRUE, length(unread)),
    "Column {name_values(name)} must hold {if (is.null(date)) 'dates' else 'times of day'}.",
    "{quote_start(text[unread])} could not be read.",
    "Years need four digits, and zones an offset, as in 2001-03-04 05:06:07 +01:00. If the column
     is the wrong one, set {.arg columns}.", reading$call, unread
  )
  fields
}

#' @param fields A list from `split_stamps()`.
#' @param text A character vector: the dates as written.
#' @inheritParams split_dates
#' @noRd
order_day_and_month <- function(fields, text, name, reading) {
  open <- which(fields$swappable == 1 & fields$day != fields$month)
  if (length(open) == 0) {
    return(fields)
  }
  proof <- c(dmy = open[fields$day[open] > 12][1], mdy = open[fields$month[open] > 12][1])
  order <- reading$date_order %||% names(proof)[!is.na(proof)]
  if (length(order) != 1) {
    rows <- if (length(order) == 0) open else sort(proof)
    cli::cli_abort(c(
      "In column {name_values(name)}, the day and the month cannot be told apart.",
      x = paste("{name_rows(rows)}: {quote_start(text[rows])}",
                if (length(order) == 0) "can be read both ways." else "disagree."),
      i = "Set {.code date_order = \"dmy\"} or {.code date_order = \"mdy\"}."
    ), call = reading$call)
  }
  if (order == "mdy") {
    days <- fields$month[open]
    fields$month[open] <- fields$day[open]
    fields$day[open] <- days
  }
  c(fields, notes = paste("Dates taken as", if (order == "dmy") "day first" else "month first"))
}

#' The days from 1970 to the first of some months
#' @param year,month Numeric vectors; month 13 is the next January.
#' @noRd
month_start <- function(year, month) {
  months <- 12 * year + month - 1
  distinct <- unique(months)
  starts <- as.Date(sprintf("%04d-%02d-01", distinct %/% 12, distinct %% 12 + 1), "%Y-%m-%d")
  as.double(starts)[match(months, distinct)]
}

#' A list of each `moment` on the file's own clock, and its `precision`
#' @param fields A list of numeric vectors, year to second, `NA` where not given.
#' @param columns A list of the columns as written, for errors.
#' @inheritParams split_dates
#' @noRd
fields_to_times <- function(fields, columns, reading) {
  fields$month[fields$month == 0] <- NA
  fields$day[fields$day == 0] <- NA
  known <- 1L
  finest <- TRUE
  for (part in time_parts[-1]) {
    finest <- finest & !is.na(fields[[part]])
    known <- known + finest
    fields[[part]][is.na(fields[[part]])] <- if (part %in% clock_parts) 0 else 1
  }
  fraction <- fields$year %% 1
  fields$year <- whole_years(fields, known)
  start <- check_calendar(fields, columns, reading$call)
  moment <- 86400 * (start + fields$day - 1) + 3600 * fields$hour + 60 * fields$minute +
    fields$second

  decimal <- which(known == 1 & fraction > 0)
  days <- month_start(fields$year[decimal], 13) - start[decimal]
  moment[decimal] <- moment[decimal] + 86400 * days * fraction[decimal]
  known[decimal] <- if (all(round(fraction[decimal] * 100, 6) %% 1 == 0)) 2L else 3L
  known[is.na(moment)] <- NA
  list(moment = moment,
       precision = structure(known, levels = time_parts, class = c("ordered", "factor")))
}

#' The calendar years of events whose years may be decimal
#' @param known An integer vector: the number of leading fields that each event has.
#' @inheritParams fields_to_times
#' @noRd
whole_years <- function(fields, known) {
  whole <- fields$year %% 1 == 0
  # In a column of decimal years, the last hours of December are rounded up to the next year.
  decimal <- !all(whole, na.rm = TRUE) && !any(whole & fields$month %in% 2:11, na.rm = TRUE)
  floor(fields$year) - (decimal & whole & known > 1 & fields$month == 12)
}

#' Stop unless every date and clock exists; returns `month_start()` of each
#' @param call The environment of the user's call.
#' @inheritParams fields_to_times
#' @noRd
check_calendar <- function(fields, columns, call) {
  stop_where <- function(broken, rule, hint = NULL) {
    broken <- broken & !is.na(fields$year)
    written <- do.call(paste, unname(lapply(take(columns, broken), moments_as_text)))
    check_rows(broken, rule, paste("{quote_start(written)}."), hint, call)
  }
  stop_where(fields$year < 100 | fields$year > 9998, "Years must be written in full, like 2001.")
  rule <- "Every date must exist in the calendar."
  hint <- "Correct it, or check {.arg date_order}, {.arg columns} and {.arg na}."
  stop_where(!fields$month %in% 1:12 | !fields$day %in% 1:31, rule, hint)
  start <- month_start(fields$year, fields$month)
  julian_leap <- fields$month == 2 & fields$day == 29 & fields$year %in% (100 * 1:19)
  stop_where(start + fields$day > month_start(fields$year, fields$month + 1) & !julian_leap,
             rule, hint)
  stop_where(pmin(fields$hour, fields$minute, fields$second) < 0 | fields$hour > 24 |
               fields$minute > 60 | fields$second >= 99,
             "Hours must be from 0 to 24, minutes from 0 to 60 and seconds from 0 to below 99.",
             "If a value stands for a missing one, list it in {.arg na}.")
  start
}
