# Rows that cannot be read: the offer to skip them, and the list of those that were.

# Where more than this share breaks one rule, the fault is the column's and not the rows'.
most_bad <- 0.5

skipping_hint <- "To leave such rows out and have them listed, set `bad_rows = \"skip\"`."

# The catalogue of what a reader `found`, with the rows that were left out as `skipped`.
catalogue_of_rows <- function(found, reading) {
  skipped <- found$skipped
  rows <- setdiff(seq_len(nrow(found$table) + length(skipped$row)), skipped$row)
  table <- found$table
  repeat {
    attempt <- rlang::try_fetch(
      holding_notices(table_to_catalogue(table, reading, found$format)),
      markovrenewal_rows = identity
    )
    if (!inherits(attempt, "error")) break
    is_few <- length(attempt$rows) <= most_bad * nrow(table)
    if (!is_few || !reading$skips) {
      attempt$body <- c(attempt$body, i = if (is_few) skipping_hint)
      stop(attempt)
    }
    problem <- cli::ansi_strip(attempt$message[[1]])
    skipped <- rbind(skipped, data.frame(row = rows[attempt$rows], problem = problem))
    table <- table[-attempt$rows, , drop = FALSE]
    rows <- rows[-attempt$rows]
  }
  lapply(attempt$notices, signal_again)
  if (!is.null(skipped)) {
    warn_of_skipped(skipped)
  }
  list(catalogue = attempt$value, rows = rows, skipped = skipped)
}

warn_of_skipped <- function(skipped) {
  rows <- split(skipped$row, skipped$problem)
  warn_user("Skipped ", count_of(nrow(skipped), "row"), " that could not be read.",
            hint = c(paste0(vapply(rows, name_rows, ""), ": ", names(rows)),
                     "`attr(catalogue, \"skipped\")` lists them all."), class = "skipped")
}
