# QuakeML. The core parses it.

# A list of the `table` of events in a QuakeML text and the name of its `format`.
read_quakeml <- function(bytes, call) {
  document <- tryCatch(core_read_quakeml(bytes), error = identity)
  if (!isTRUE(document$has_parameters)) {
    stop_for_other_markup(bytes, document, call)
  }
  table <- lapply(document$table, function(text) replace(text, !nzchar(text), NA))
  if (document$has_loose_origins && all(is.na(table$time))) {
    cli::cli_abort(c("The file is QuakeML-RT, whose events only refer to their origins.",
                     i = "Export or download the events as plain QuakeML 1.2."), call = call)
  }
  for (name in names(Filter(any, document$guessed))) {
    cli::cli_warn("Took the first {name} where none of several is marked as preferred:
                  {name_rows(which(document$guessed[[name]]), 'event')}.")
  }
  status <- replace(table$origin_status, table$magnitude_status %in% "rejected", "rejected")
  table[c("origin_status", "magnitude_status")] <- NULL
  table$status <- if (!all(is.na(status))) status
  names(table)[names(table) == "depth"] <- "depth (m)"
  list(table = list2DF(table), format = "QuakeML")
}

# `outcome` is the parser's error, or a document without events.
stop_for_other_markup <- function(bytes, outcome, call) {
  text <- rawToChar(utils::head(bytes, 2^17))
  quoted <- "(?s)<!--.*?(-->|$)|<!\\[CDATA\\[.*?(]]>|$)|<(\\w+:)?eventParameters.*"
  text <- gsub(quoted, "", text, perl = TRUE, useBytes = TRUE)
  if (grepl("(?i)<html[ >]", text, perl = TRUE, useBytes = TRUE)) {
    cli::cli_abort("The file is a web page, not a catalogue. The download may have failed.",
                   call = call)
  }
  if (inherits(outcome, "error") && grepl("DOCTYPE", conditionMessage(outcome))) {
    cli::cli_abort(c("XML with a DOCTYPE is refused, since it can define entities.",
                     i = "QuakeML needs none: delete the declaration."), call = call)
  }
  or_unreadable(outcome, "XML", call)
  cli::cli_abort("The file is XML, but not QuakeML: it has no eventParameters.", call = call)
}
