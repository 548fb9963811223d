# Numbers as people write them.

# The range in which each measure is believable.
measures <- list(magnitude = c(-8, 10), latitude = c(-90, 90), longitude = c(-360, 360),
                 depth = c(-10, 1000))

#' Text with typographic spaces and signs and full-width characters made plain, and trimmed
#' @param text A character vector.
#' @noRd
plain_text <- function(text) {
  odd <- grep("[^ -~]", text, perl = TRUE, useBytes = TRUE)
  text[odd] <- chartr(
    intToUtf8(c(0xa0, 0x202f, 0x2009, 0x3000, 0x2212, 0x2013, 0x2014, 0xff01:0xff0c, 0xff0e:0xff5e)),
    intToUtf8(c(rep(0x20, 4), rep(0x7f, 3), 0x21:0x2c, 0x2e:0x7e)),
    iconv(enc2utf8(text[odd]), "UTF-8", "UTF-8", sub = "byte")
  )
  # To chartr() a hyphen is a range, so dashes pass through DEL.
  text[odd] <- gsub("[\u007f\uff0d]", "-", text[odd])
  trimws(text)
}

#' @param text A character vector.
#' @param na A character vector of the user's own marks.
#' @noRd
is_missing_text <- function(text, na = character()) {
  text <- plain_text(text)
  marks <- "^(-*|\\?+|\\.|na|nan|n/a|n\\.a\\.|nd|n\\.d\\.|null|none|#[a-z/0]+[!?]?)$"
  is.na(text) | text %in% na | grepl(marks, text, ignore.case = TRUE)
}

#' Numbers written with a decimal point or comma, and `NA` for any other text
#' @param text A character vector.
#' @noRd
as_numbers <- function(text) {
  text <- chartr(",", ".", plain_text(text))
  written <- grepl("^[-+]?([0-9]+\\.?[0-9]*|\\.[0-9]+)([eE][-+]?[0-9]+)?$", text, perl = TRUE)
  as.double(replace(text, !written, NA))
}

#' A column as numbers, or an error that names the values that are none
#' @param column A vector.
#' @param name A string: the column's name.
#' @param reading A list from `new_reading()`.
#' @param tidy A function that rewrites the column's distinct texts first.
#' @noRd
read_numbers <- function(column, name, reading, tidy = identity) {
  if (is.numeric(column)) {
    values <- as.double(column)
  } else {
    texts <- unique(as.character(column))
    position <- match(as.character(column), texts)
    values <- as_numbers(tidy(plain_text(texts)))
    unread <- (is.na(values) & !is_missing_text(texts, reading$na))[position]
    check_rows(unread, "Column {name_values(name)} must hold numbers.",
               "{quote_start(column[unread])}.",
               "If that stands for a missing value, list it in {.arg na}.", reading$call)
    values <- values[position]
  }
  replace(values, is.nan(values) | values %in% as_numbers(reading$na), NA)
}

#' Degrees with a hemisphere's letter as signed degrees
#' @param text A character vector.
#' @param letters A character vector: the positive and the negative hemisphere.
#' @noRd
sign_degrees <- function(text, letters) {
  text <- gsub("[\u00b0\u00ba]", "", toupper(text))
  for (side in 1:2) {
    pattern <- sprintf("^(?:%s *([0-9.,]+)|([0-9.,]+) *%s)$", letters[side], letters[side])
    text <- sub(pattern, c("\\1\\2", "-\\1\\2")[side], text, perl = TRUE)
  }
  text
}

#' The magnitudes, latitudes, longitudes or depths (km) of a table; `NA` if it has none
#' @param table A named list of columns.
#' @param roles A named integer vector from `assign_roles()`.
#' @param role A string: a name in `measures`.
#' @inheritParams read_numbers
#' @noRd
read_measure <- function(table, roles, role, reading) {
  if (!role %in% names(roles)) {
    return(rep(NA_real_, NROW(table[[1]])))
  }
  column <- table[[roles[[role]]]]
  name <- names(table)[roles[[role]]]
  sides <- list(latitude = c("N", "S"), longitude = c("E", "W"))[[role]]
  values <- if (role == "depth") {
    read_depths(column, name, reading)
  } else if (role == "magnitude") {
    read_numbers(column, name, reading)
  } else {
    # Under "Longitude (W)" the numbers count westwards, unless they carry signs of their own.
    degrees <- read_numbers(column, name, reading, function(text) sign_degrees(text, sides))
    reversed <- grepl(paste0("[[(][^A-Z]*(DEG )?", sides[2], "(EST|OUTH)?[])]"), toupper(name))
    if (reversed && !any(degrees < 0, na.rm = TRUE)) -degrees else degrees
  }
  limits <- measures[[role]]
  absurd <- !is.na(values) & (values < limits[1] | values > limits[2])
  check_rows(
    absurd, "The {role}, in column {name_values(name)}, must be from {limits[1]} to {limits[2]}.",
    "{quote_start(column[absurd])}.",
    paste("If that stands for a missing value, list it in {.arg na}.", if (role == "depth") {
      "For metres, set {.code depth_unit = \"m\"}."
    } else {
      "If the column is the wrong one, set {.arg columns}."
    }), reading$call
  )
  values
}

#' @inheritParams read_numbers
#' @noRd
read_depths <- function(column, name, reading) {
  in_metres <- grepl("[^a-z](m|meters?|metres?)[])]?$", tolower(plain_text(name)))
  unit <- reading$depth_unit %||% if (in_metres) "m" else "km"
  depths <- read_numbers(column, name, reading, function(text) {
    text <- sub(paste0("([0-9]) *", unit, "$"), "\\1", text, ignore.case = TRUE)
    # No depth is known to the millimetre, so in metres 19,727 has a thousands mark.
    if (unit == "m") sub("^(-?[1-9][0-9]{0,2})[, ]([0-9]{3})\\b", "\\1\\2", text) else text
  })
  if (unit == "m") depths / 1000 else depths
}
