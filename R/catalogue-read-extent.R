# What readxl does not tell of a workbook: how far its sheets reach, and when its dates start.

workbook_part <- function(path, name) {
  parts <- utils::unzip(path, list = TRUE)
  if (!name %in% parts$Name) {
    return("")
  }
  connection <- unz(path, name, "rb")
  on.exit(close(connection))
  bytes <- readBin(connection, "raw", parts$Length[parts$Name == name])
  `Encoding<-`(rawToChar(bytes[bytes != 0]), "bytes")
}

all_matches <- function(pattern, text) {
  regmatches(text, gregexpr(pattern, text, perl = TRUE, useBytes = TRUE))[[1]]
}

xml_attribute <- function(tags, name) {
  sub(paste0("(?s).*\\s", name, "\\s*=\\s*[\"']([^\"']*).*"), "\\1", tags, perl = TRUE)
}

# Whether a workbook counts days from 1904, and says so in the word that readxl overlooks.
says_1904 <- function(path) {
  endsWith(path, ".xlsx") &&
    grepl("\\sdate1904\\s*=\\s*[\"']true", workbook_part(path, "xl/workbook.xml"), TRUE)
}

# The `row` and `column` of each cell of a sheet that holds something.
filled_cells <- function(path, sheet) {
  if (!endsWith(path, ".xlsx")) {
    # The old format has at most 65,536 rows of 256 cells.
    cells <- readxl::read_excel(path, sheet, readxl::cell_limits(c(1, 1), c(NA, NA)), FALSE, "text",
                                progress = FALSE, .name_repair = "minimal")
    rows <- lapply(cells, function(column) which(!is.na(column)))
    return(list(row = unlist(rows), column = rep(seq_along(rows), lengths(rows))))
  }
  sheets <- all_matches("<(\\w+:)?sheet\\s[^>]*>", workbook_part(path, "xl/workbook.xml"))
  id <- xml_attribute(sheets[match(sheet, readxl::excel_sheets(path))], "\\w+:id")
  links <- all_matches("<(\\w+:)?Relationship\\s[^>]*>",
                       workbook_part(path, "xl/_rels/workbook.xml.rels"))
  target <- xml_attribute(links[match(id, xml_attribute(links, "Id"))], "Target")
  names <- all_matches("<(\\w+:)?c\\s[^>]*?\\br=[\"']\\K[A-Z]{1,3}[0-9]+(?=[^>]*[^/]>)",
                       workbook_part(path, paste0("xl/", sub("^/?xl/", "", target))))
  list(row = as.double(sub("[A-Z]+", "", names)),
       column = match(sub("[0-9]+", "", names), column_letters(), length(column_letters())))
}

column_letters <- function() {
  pairs <- paste0(rep(LETTERS, each = 26), LETTERS)
  c(LETTERS, pairs, paste0(rep(LETTERS, each = 26^2), pairs))
}

# The name of a cell so far from the rest that the blanks between would fill the memory, or `NULL`.
stray_cell <- function(cells) {
  if (max(0, cells$row) * max(0, cells$column) > 3e5 + 50 * length(cells$row)) {
    far <- which.max(cells$row / stats::median(cells$row) +
                       cells$column / stats::median(cells$column))
    paste0(column_letters()[cells$column[far]], as_label(cells$row[far]))
  }
}
