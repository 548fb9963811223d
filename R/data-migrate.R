# Data that were saved in formats 1 to 3, which left out whatever a record did not have. They kept
# the ends of the sequences and their first waits in `final`, and uncertain dates in `dates`.

migrate_data <- function(old) {
  old <- unclass(old)
  final <- as.list(old$final)
  stays <- as.list(old$stays)
  stays$whole <- stays$whole %||% seq_along(stays$id)
  begun <- which(!is.na(final[["first_wait"]]))
  if (length(begun) > 0) {
    waits <- take(list(id = final$id, to = final$first_state, duration = final$first_wait,
                       start = final$start, case = final[["case"]]), begun)
    first <- match(waits$id, stays$id)
    waits$stop <- stays$start[first] %|% final$moment[begun]
    stays <- with_first_waits(stays, waits)
  }
  pieces <- as.list(old[["pieces"]])
  pieces$whole <- stays$whole[match(pieces$first_case, stays$case)]
  events <- as.list(old[["dates"]])
  events$name <- events[["name"]] %||% rep(NA_character_, length(events$id))
  facts <- c("ordered", "allowed", "covariates", "outcomes", "declustered", "omitted", "left_out",
             "detection")
  rlang::inject(new_data(
    stays, c(final, list(end = final[["moment"]])), old$states, old[["unit"]], old$dated,
    events = events, pieces = take(pieces, !is.na(pieces$whole)), !!!old[names(old) %in% facts]
  ))
}
