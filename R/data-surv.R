# Rows in the survival package's layout, as stays.

# The arguments of `build_sojourns()` for a `Surv` object. A subject's censored row is joined to the
# next, and gives it its covariates.
surv_to_stays <- function(surv, from, id, covariates, call) {
  type <- attr(surv, "type")
  check_that(type %in% c("right", "counting", "mright", "mcounting"), type,
             "right-censored or counting; give interval-censored stays with `upper`", "Surv()",
             call)
  times <- unclass(surv)
  size <- nrow(times)
  check_lengths(Surv = seq_len(size), id = id, from = if (length(from) != 1) from, call = call)
  check_rows(is.na(rowSums(times)), "{.fn Surv} must have no missing value.", "NA.", call = call)
  ends <- attr(surv, "states") %||% "event"
  rows <- list(
    id = id %||% seq_len(size), start = if (ncol(times) == 3) times[, 1] else double(size),
    stop = times[, ncol(times) - 1], to = c(NA, ends)[times[, ncol(times)] + 1],
    row = seq_len(size), from = rep_len(as.character(from %||% NA), size)
  )
  rows <- take(rows, order(match(rows$id, unique(rows$id)), rows$start))
  first <- !duplicated(rows$id)
  before <- take(rows, c(NA, seq_len(size - 1)))
  check_rows(!first & rows$start != before$stop, "The rows of a subject must follow on in time.",
             "it does not start where the last one stops.", call = call, rows = rows$row)
  opens <- first | !is.na(before$to)
  closes <- c(opens[-1], TRUE)
  warn_changing_covariates(covariates, rows$row, opens)
  initial <- levels(from) %||%
    if (is.null(from)) "(s0)" else sort(unique(as_label(from)), method = "radix")
  states <- union(initial, ends)
  entered <- if (is.null(from)) ifelse(first, "(s0)", before$to) else rows$from
  entry <- ifelse(first, rows$start, 0)[opens]
  if (any(entry > 0)) {
    tell_user("Took a first `start` above 0 as delayed entry into a stay that began at 0.",
              class = "late_start")
  }
  # A state may follow itself only if the data show that it does.
  allowed <- outer(states %in% entered, states %in% ends, `&`) &
    (diag(length(states)) == 0 | states %in% entered[which(entered == rows$to)])
  list(from = factor(entered[opens], states), to = factor(rows$to[closes], states),
       duration = rows$stop[closes] - rows$start[opens] + entry, id = rows$id[opens], entry = entry,
       rows = rows$row[opens], allowed = allowed)
}

warn_changing_covariates <- function(covariates, rows, opens) {
  changes <- vapply(covariates, function(column) {
    any(column[rows] != column[rows[opens]][cumsum(opens)], na.rm = TRUE)
  }, NA)
  if (any(changes)) {
    tell_user("Joined rows within which ", name_values(names(covariates)[changes]),
              " changes. A stay has the covariates that it began with.", class = "covariates")
  }
}
