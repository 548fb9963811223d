# Origins from new data: where each sequence ends, and what its record adds to the fitted one.

record_origins <- function(basis, newdata, call) {
  data <- basis_record(basis, newdata, call)
  data <- with_sequences(data, at_risk(data$sequences, basis$model, call))
  final <- data$sequences
  # The stays that `na.omit` left out still show which subject this is.
  fitted <- if (isFALSE(basis$info$prior_only)) basis$info$data else with_sequences(data, FALSE)
  supplied <- if (fitted$omitted > 0 && is.null(basis$info$given)) basis$info$supplied$data
  known <- recognise_record(data, supplied %||% fitted, basis$variables)
  sequence <- match((supplied %||% fitted)$sequences$id[known$sequence], fitted$sequences$id)
  ends <- fitted_ends(basis, sequence)
  subjects <- new_subjects(basis, record_keys(basis, data, final, call), call, final$case)
  origins <- new_origins(basis, subjects, final$state, final$elapsed, call,
                         now = if (data$dated) final$end else ends$now)
  news <- unseen_stays(basis, data, known$seen)
  latent <- which(final$id %in% latent_ids(data) |
                    (ends$is_drawn & final$id %in% data$stays$id[known$seen > 0 & known$seen < Inf]))
  if (length(latent) > 0) {
    further <- time_beyond_fit(with_sequences(data, latent), fitted, sequence[latent], news, call)
    origins[latent, c("elapsed", "seen")] <- ends$elapsed[latent] + further
    origins <- with_latent_stays(origins, latent, take(ends, latent), further, data, final$id[latent])
    news <- take_rows(news, which(!news$id %in% final$id[latent]))
  }
  if (length(basis$draw) > 1) {
    keys <- suppressMessages(record_keys(basis, data, news, call))
    news <- new_table(c(news, new_subjects(basis, keys, call, news$case)))
    rows <- split(seq_len(nrow(news)), match(news$id, final$id))
    origins$news[as.integer(names(rows))] <- lapply(rows, take_rows, table = news)
  }
  structure(origins, about = list(labels = keys_of(data, final, basis$variables)))
}

# What the fit has not seen of some stays, given how long it has `seen` each last. The likelihood of
# a stay over that of its beginning is that of a stay that came into view then.
unseen_stays <- function(basis, data, seen) {
  stays <- data$stays
  is_new <- ifelse(is.na(stays$to), stays$duration > seen * (1 + 1e-9), seen < Inf)
  stays$entry <- pmax(stays$entry, seen)
  stays[c("duration", "upper")] <- lapply(stays[c("duration", "upper")], pmax, stays$entry)
  # The paper's prior conditions on each first event, and a prior alone takes only the last quiet.
  has_waits <- takes_starts(basis$info$prior %||% mr_pooled()) && all(reachable(basis$model))
  is_open <- is.na(stays$to[last_match(stays$whole, stays$whole)])
  counts <- is_open | (!isTRUE(basis$info$prior_only) & (has_waits | !is.na(stays$from)))
  is_new <- is_new & counts & is_informative(stays, basis$model)
  lacking <- is_new & !stats::complete.cases(keys_of(data, stays, basis$variables))
  if (any(lacking)) {
    tell_user("Learnt nothing from the stays of `newdata` that lack a covariate (",
              name_rows(stays$case[lacking], "row"), ").", class = "omitted")
  }
  take_rows(stays, which(is_new & !lacking))
}

# How much later each sequence of some data ends than its `sequence` in the `fitted` data. A fit
# draws the true stays only of its own records, so these may differ from those in nothing else.
time_beyond_fit <- function(data, fitted, sequence, news, call) {
  final <- c(data$sequences, record_span(data))
  own <- take(c(fitted$sequences, record_span(fitted)), sequence)
  further <- ifelse(is_same_time(final$elapsed, own$elapsed), 0, final$elapsed - own$elapsed)
  altered <- function(name, columns, counts) {
    text <- function(x) if (is.list(x)) lengths(x) else if (is.double(x)) signif(x, 10) else x
    key <- function(record) do.call(paste, lapply(record[[name]][c("id", columns)], text))
    final$id %in% data[[name]]$id[counts & !key(data) %in% key(fitted)]
  }
  rules <- data$detection
  is_past <- rules$from < own$end[match(rules$id, final$id)] &
    (rules$chance < 1 | rules$id %in% fitted$detection$id)
  # Without an `end`, the fit has not placed its last date on the clock of a later one.
  is_unplaced <- own$elapsed == 0 & further > 0 &
    is_uncertain(take(fitted$events, last_match(own$id, fitted$events$id))) %in% TRUE
  is_same <- further >= 0 & !is_unplaced & !final$id %in% news$id[!is.na(news$to)] &
    abs(final$last - own$last) <= 1e-10 * pmax(abs(own$last), abs(final$end)) &
    !altered("events", c("mean", "sd", "edges"), is_uncertain(data$events)) &
    !altered("detection", c("state", "from", "chance", "ends_early"), is_past)
  refused <- !is_same %in% TRUE
  for (record in list(with_sequences(data, refused), with_sequences(fitted, sequence[refused]))) {
    check_kinds(record, "unfitted", call, final$id[refused])
  }
  further
}
