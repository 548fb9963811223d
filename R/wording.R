# How errors and messages name rows, values and transitions.

#' "Rows 14 and 52", or "Rows 1, 2, 3, 4, 5 and 20 more"
#' @param rows An integer vector.
#' @param noun A string, in the singular.
#' @noRd
name_rows <- function(rows, noun = "Row") {
  paste0(noun, if (length(rows) > 1) "s", " ", name_some(as.character(as.integer(rows))))
}

#' The first few of some values, as a phrase
#' @param values A character vector.
#' @param most A whole number.
#' @noRd
name_some <- function(values, most = 5) {
  if (length(values) > most + 1) {
    values <- c(values[seq_len(most)], paste(length(values) - most, "more"))
  }
  last <- length(values)
  if (last < 2) values else paste(paste(values[-last], collapse = ", "), "and", values[last])
}

#' The distinct values of a vector, quoted, as a phrase
#' @param values An atomic vector.
#' @noRd
name_values <- function(values) {
  name_some(encodeString(as.character(unique(values)), quote = "\""))
}

#' "1 -> 2 and 3 -> 1"
#' @param transitions A data frame with the factors `from` and `to`.
#' @param chosen A logical or integer vector over its rows.
#' @noRd
name_transitions <- function(transitions, chosen) {
  name_some(paste(transitions$from[chosen], "->", transitions$to[chosen]))
}

#' Texts quoted for a message, long ones cut
#' @param text A character vector.
#' @noRd
quote_start <- function(text) {
  text <- iconv(enc2utf8(unique(as.character(text))), "UTF-8", "UTF-8", sub = "byte")
  name_values(ifelse(nchar(text) > 60, paste0(substr(text, 1, 57), "..."), text))
}

#' What a wrong argument turned out to be, for an error
#' @param x Any value.
#' @noRd
describe <- function(x) {
  if (is.null(x)) {
    "NULL"
  } else if (is.matrix(x)) {
    paste("a", mode(x), nrow(x), "by", ncol(x), "matrix")
  } else if (is.atomic(x) && !is.object(x) && length(x) %in% 1:5) {
    name_some(if (is.character(x)) encodeString(x, quote = "\"") else as.character(x))
  } else {
    paste0("of class <", class(x)[1], "> and length ", length(x))
  }
}
