# Results are data frames with a class, and one attribute for what printing and plotting need.

#' @param table A data frame.
#' @param class A string.
#' @param ... Named facts about the table, which `about()` returns.
#' @noRd
new_result <- function(table, class, ...) {
  rownames(table) <- NULL
  structure(table, class = c(class, "mr_result", "data.frame"), about = list(...))
}

#' @param result An object from `new_result()`.
#' @noRd
about <- function(result) {
  attr(result, "about")
}

#' @export
as.data.frame.mr_result <- function(x, ...) {
  structure(x, class = "data.frame", about = NULL)
}

# A result that is cut or changed no longer fits its print() and plot(), so it becomes a plain
# data frame.

#' @export
`[.mr_result` <- function(x, ...) {
  as.data.frame(x)[...]
}

#' @export
rbind.mr_result <- function(...) {
  do.call(rbind, lapply(list(...), function(x) if (is.data.frame(x)) as.data.frame(x) else x))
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

#' Print one cell per transition, origins down and destinations across
#' @param transitions A data frame with the factors `from` and `to`.
#' @param cells A vector, one element per row of `transitions`.
#' @noRd
print_by_transition <- function(transitions, cells) {
  states <- levels(transitions$from)
  grid <- matrix("-", length(states), length(states), dimnames = list(from = states, to = states))
  grid[cbind(transitions$from, transitions$to)] <- as.character(cells)
  print(grid, quote = FALSE, right = TRUE)
}

#' Print the first rows of a table, its numbers to a few figures
#' @param table A data frame.
#' @param most A whole number of rows.
#' @noRd
print_rows <- function(table, most = 40) {
  shown <- utils::head(as.data.frame(table), most)
  numbers <- vapply(shown, function(column) is.double(column) && !is.object(column), NA)
  shown[numbers] <- lapply(shown[numbers], function(column) {
    whole <- all(column == round(column) & abs(column) < 1e7, na.rm = TRUE)
    if (whole) ifelse(is.na(column), "-", format_count(column)) else format_figures(column)
  })
  print(shown, row.names = FALSE)
  if (nrow(table) > most) {
    cat("... and", format_count(nrow(table) - most), "more rows: see as.data.frame()\n")
  }
}

#' Print a paragraph, wrapped to the console
#' @param ... Strings, pasted together.
#' @noRd
print_note <- function(...) {
  cat(strwrap(paste0(...), width = min(getOption("width"), 100)), sep = "\n")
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

#' @param x A numeric vector of probabilities.
#' @noRd
format_probability <- function(x) {
  sprintf("%.3f", x)
}

#' One data frame from lists of columns; columns of length 1 are recycled
#' @param tables A list of lists or data frames.
#' @noRd
stack_rows <- function(tables) {
  data.table::setDF(data.table::rbindlist(lapply(tables, as.list)))
}

#' Columns such as `count`, then `count_lower` and `count_upper`
#' @param summaries A named list of the core's tables of summaries.
#' @param centre A string: "mean" or "median".
#' @noRd
with_intervals <- function(summaries, centre) {
  bounds <- unlist(lapply(summaries, `[`, c("lower", "upper")), recursive = FALSE)
  names(bounds) <- sub(".", "_", names(bounds), fixed = TRUE)
  c(lapply(summaries, `[[`, centre), bounds)
}

#' One quantity's columns, as `centre`, `lower` and `upper`
#' @param table A data frame with columns from `with_intervals()`.
#' @param name A string: one of the quantities.
#' @noRd
estimate_columns <- function(table, name) {
  stats::setNames(table[paste0(name, c("", "_lower", "_upper"))], c("centre", "lower", "upper"))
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

#' At most `most` evenly spaced positions from 1 to `n`, both ends among them
#' @param n,most Whole numbers, at least 1.
#' @noRd
evenly_spaced <- function(n, most) {
  unique(round(seq(1, n, length.out = min(n, most))))
}
