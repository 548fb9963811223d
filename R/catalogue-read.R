#' Read an earthquake catalogue
#'
#' Reads a catalogue as an agency published it or a spreadsheet saved it. The format is recognised
#' from the content, and printing the result says which columns were used. Where the file could
#' mean two things, the error names the argument that settles it.
#'
#' @section Formats:
#' USGS ComCat CSV, FDSN text, QuakeML, CPTI15, ISC-GEM, OpenQuake hmtk, CSEP and ZMAP, and any
#' other delimited table or Excel workbook with a time and a magnitude. Each may be gzipped.
#' Titles, comments, empty rows and the repeated headers of joined downloads are passed over.
#'
#' QuakeML gives each event's preferred origin and magnitude. It needs the xml2 package, and a
#' document with a `DOCTYPE` is refused, so no entity is ever fetched or expanded. Workbooks need
#' the readxl package.
#'
#' @section Times:
#' A time may be in one column, in a date and a clock, or in columns from year to second. Years
#' are written in full. A blank or zero month or day is taken as the first, and a blank clock as
#' 0; `time_precision` records it. Hour 24, minute 60 and seconds from 60 to 98 carry over. Dates
#' are taken as written, in the Gregorian calendar: a leap day that only the Julian calendar has,
#' such as 1400-02-29, becomes 1 March.
#'
#' @param file A string, the path of a file; or a data frame.
#' @param columns A named vector or list that says which column, by name or position, plays which
#'   role, such as `c(magnitude = "MwIns")`. `NA` says that none does. The roles are `time`,
#'   `date`, `clock`, `year`, `month`, `day`, `hour`, `minute`, `second`, `magnitude`, `latitude`,
#'   `longitude`, `depth` and `event_type`. Those not given are recognised by their names.
#' @param sheet A string or a whole number: the sheet of a workbook. By default, the only one that
#'   holds a catalogue.
#' @param date_order A string, `"dmy"` or `"mdy"`: how to read dates such as 03/04/2001. By default
#'   the other dates in the column must settle it.
#' @param tz A string: the time zone of times that state no offset, as a name in [OlsonNames()] or
#'   an offset such as `"+05:30"`. By default UTC, whatever the machine's zone.
#' @param epoch A string, for times that are plain counts: `"unix"` (seconds since 1970),
#'   `"unix_ms"` (milliseconds) or `"spreadsheet"` (days since 1899-12-30).
#' @param depth_unit A string, `"km"` or `"m"`: the unit of the file's depths. By default the
#'   one in the header, or else km.
#' @param na A vector of further values that stand for a missing one, such as `-999`. Blanks,
#'   dashes, `NA`, `NaN`, `n/a`, `null` and spreadsheet errors always do.
#' @param encoding A string from [iconvlist()]. By default the one that the file marks or declares,
#'   or else UTF-8; lines that are not UTF-8 are read as Windows-1252, with a message.
#' @param max_bytes A number: the largest file to read, before or after unpacking. The default is
#'   1 GB, about five million ComCat rows.
#'
#' @return A data frame of class [mr_catalogue], oldest event first: `time` (POSIXct, UTC),
#'   `magnitude`, `latitude`, `longitude`, `depth` (km), `time_precision` (an ordered factor from
#'   `"year"` to `"second"`), `event_type` if the file has one, and then the file's other columns.
#'   A row number in an error counts the events in the file's order, from below the header.
#' @family catalogues
#' @examples
#' file <- system.file("extdata", "simulated_catalogue.csv", package = "markovrenewal")
#' read_catalogue(file)
#'
#' typed <- data.frame(When = c("03/04/2001 05:06", "05/06/2002 17:30"), Size = c("4,5", "5,1"))
#' read_catalogue(typed, columns = c(time = "When", magnitude = "Size"), date_order = "dmy",
#'                tz = "Europe/Rome")
#' @export
read_catalogue <- function(file, columns = NULL, sheet = NULL, date_order = NULL, tz = NULL,
                           epoch = NULL, depth_unit = NULL, na = NULL, encoding = NULL,
                           max_bytes = 1e9) {
  reading <- new_reading(columns, date_order, tz, epoch, depth_unit, na)
  found <- if (is.data.frame(file)) {
    list(table = file, format = "a data frame")
  } else {
    read_file(file, sheet, encoding, max_bytes, reading)
  }
  catalogue <- table_to_catalogue(found$table, reading, found$format)
  if (anyNA(catalogue$time)) {
    cli::cli_warn("Some events have no time, and come last:
                  {name_rows(which(is.na(catalogue$time)), 'row')}.")
  }
  take_events(catalogue, order(catalogue$time, method = "radix"))
}

# The user's choices on how to read a table, checked.
new_reading <- function(columns = NULL, date_order = NULL, tz = NULL, epoch = NULL,
                        depth_unit = NULL, na = NULL, call = caller_env()) {
  check_choice(date_order %||% "dmy", c("dmy", "mdy"), "date_order", call)
  check_choice(epoch %||% "unix", names(epochs), "epoch", call)
  check_choice(depth_unit %||% "km", c("km", "m"), "depth_unit", call)
  check_that(is.null(na) || is.character(na) || is.numeric(na), na, "strings or numbers",
             call = call)
  check_that(is.null(tz) || (rlang::is_string(tz) && (!is.na(fixed_offset(tz)) || is_zone(tz))),
             tz, "a name in `OlsonNames()` or an offset such as \"+05:30\"", call = call)
  list(columns = check_columns(columns, call), date_order = date_order, tz = tz, epoch = epoch,
       depth_unit = depth_unit, na = as.character(na), call = call)
}

# A catalogue from a table, its rows in the same order.
table_to_catalogue <- function(table, reading, format) {
  if (nrow(table) == 0) {
    cli::cli_abort("The catalogue holds no events.", call = reading$call)
  }
  table <- as.list(table)
  roles <- assign_roles(table, reading)
  times <- read_times(table, roles, reading)
  events <- list(time = .POSIXct(times$moment, tz = "UTC"))
  for (role in names(measures)) {
    events[[role]] <- read_measure(table, roles, role, reading)
  }
  events$time_precision <- times$precision
  if ("event_type" %in% names(roles)) {
    events$event_type <- as.character(table[[roles[["event_type"]]]])
  }
  restated <- if (!is.null(stated_precision(table))) match("time_precision", names(table))
  events <- c(events, table[-c(roles, restated)])
  names(events) <- make.unique(names(events))
  new_catalogue(events, list(
    format = format, columns = stats::setNames(names(table)[roles], names(roles)),
    notes = times$notes
  ))
}
