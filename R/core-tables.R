# Tables as lists of columns: taking rows, stacking them, and the columns of an estimate.

# The same elements of each vector in a list: row subsetting without a data frame's cost.
take <- function(columns, index) {
  lapply(columns, `[`, index)
}

# For each row of some columns, a number that equal rows share.
dense_codes <- function(columns) {
  vctrs::vec_rank(new_data_frame(as.list(columns)), ties = "dense")
}

# At most `most` evenly spaced positions from 1 to `n`, both ends among them.
evenly_spaced <- function(n, most) {
  unique(round(seq(1, n, length.out = min(n, most))))
}

# One data frame from lists of columns; columns of length 1 are recycled.
stack_rows <- function(tables, fill = FALSE) {
  data.table::setDF(data.table::rbindlist(lapply(tables, as.list), fill = fill))
}

# Columns such as `count`, then `count_lower` and `count_upper`.
with_intervals <- function(summaries, centre) {
  bounds <- unlist(lapply(summaries, `[`, c("lower", "upper")), recursive = FALSE)
  names(bounds) <- sub(".", "_", names(bounds), fixed = TRUE)
  c(lapply(summaries, `[[`, centre), bounds)
}

# One quantity's columns, as `centre`, `lower` and `upper`.
estimate_columns <- function(table, name) {
  stats::setNames(table[paste0(name, c("", "_lower", "_upper"))], c("centre", "lower", "upper"))
}

state_factor <- function(codes, states) {
  `attributes<-`(as.integer(codes), list(levels = states, class = "factor"))
}

# A table with new values in some rows of some columns.
replace_rows <- function(table, rows, values) {
  replace(table, names(values), Map(replace, table[names(values)], list(rows), values))
}

last_match <- function(x, table) {
  length(table) + 1L - match(x, rev(table))
}
