# Numbers, intervals and estimates as text.

#' @param x A numeric vector.
#' @noRd
format_count <- function(x) {
  format(x, big.mark = ",", scientific = FALSE, trim = TRUE)
}

#' @param bytes A number.
#' @noRd
format_bytes <- function(bytes) {
  format(structure(bytes, class = "object_size"), units = "auto", standard = "SI")
}

#' Numbers to a few significant figures, with "-" for `NA`
#' @param x A numeric vector.
#' @param digits A whole number.
#' @noRd
format_figures <- function(x, digits = 3) {
  plain <- x == 0 | (abs(x) >= 1e-3 & abs(x) < 1e7)
  fixed <- sub("\\.$", "", formatC(x, digits = digits, format = "fg", flag = "#"))
  ifelse(is.na(x), "-", trimws(ifelse(plain, fixed, formatC(x, digits - 1, format = "e"))))
}

#' @param x A numeric vector of probabilities.
#' @noRd
format_probability <- function(x) {
  sprintf("%.3f", x)
}

#' @param level A number between 0 and 1.
#' @noRd
interval_title <- function(level) {
  paste0(100 * level, "% interval")
}

#' @param lower,upper Numeric vectors.
#' @param formatter A function from numbers to strings.
#' @noRd
format_interval <- function(lower, upper, formatter = format_figures) {
  ifelse(is.na(lower), "-", paste0("[", formatter(lower), ", ", formatter(upper), "]"))
}

#' "0.412 [0.301, 0.550]"
#' @inheritParams estimate_columns
#' @inheritParams format_interval
#' @noRd
format_estimate <- function(table, name, formatter = format_probability) {
  parts <- estimate_columns(table, name)
  text <- paste(formatter(parts$centre), format_interval(parts$lower, parts$upper, formatter))
  ifelse(is.na(parts$centre), "-", text)
}
