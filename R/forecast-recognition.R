# Which stays of new data a fit has seen. A sequence is one of the fit's if it has the same id, and
# its stays agree with the fitted ones wherever the two records overlap in time.

# Returns the fitted `sequence` of each sequence, or `NA`; and for each stay how long the fit has
# `seen` it last, which is `Inf` if it saw it end.
recognise_record <- function(data, fitted, variables) {
  ids <- as_label(fitted$sequences$id)
  sequence <- match(as_label(data$sequences$id), ids)
  new <- timed_stays(data, sequence, variables)
  old <- timed_stays(fitted, seq_along(ids), variables)
  is_one_clock <- data$has_clock && fitted$has_clock && data$dated == fitted$dated
  pairs <- if (is_one_clock) pair_stays(new, old) else align_stays(new, old)
  twin <- take(old, pairs$twin)
  in_any <- function(holds) new$sequence %in% new$sequence[which(holds)]
  # An id alone may be a mere row number. A whole stay or a date in common shows the same subject.
  is_sure <- in_any(is_same_length(new$duration, twin$duration) | (is_one_clock & twin$start != 0))
  is_altered <- in_any(new$covariates != twin$covariates)
  is_other <- in_any(pairs$conflicts) | (is_altered & !is_sure)
  tell_doubtful(new$id[is_other], "new subjects, as the fit has other stays or covariates for them",
                "If they are corrected records of the same subjects, fit the model again.")
  tell_doubtful(new$id[!is_other & !is.na(pairs$twin) & (is_altered | !is_sure)],
                "the fit's own subjects, though little but their ids shows that",
                "If they are other subjects, give them other ids.")
  tell_doubtful(new$id[is.na(new$sequence) & new$opening %in% stats::na.omit(old$opening)],
                "new subjects, though sequences of the fit begin with the same stays",
                "If they are the same, give them the fit's ids, or their stays count twice.")
  seen <- ifelse(pairs$is_known | !is.na(twin$to), Inf, twin$duration %|% 0)
  list(sequence = replace(sequence, sequence %in% new$sequence[is_other], NA),
       seen = replace(seen, is_other, 0)[match(data$stays$whole, new$whole)])
}

tell_doubtful <- function(ids, what, hint) {
  if (length(ids) > 0) {
    tell_user("Took ", name_values(ids), " in `newdata` for ", what, ".", hint = hint,
              class = "subjects")
  }
}

is_same_length <- function(a, b) {
  abs(a - b) <= 1e-9 * pmax(a, b)
}

# The whole stays in order of time and in the data's unit, with the `number` of their `sequence`.
# The first of each has the lengths of its first two as its `opening`.
timed_stays <- function(data, number, variables) {
  stays <- as.list(whole_stays(data$stays))
  own <- match(stays$id, data$sequences$id)
  stays <- take(c(stays, list(sequence = number[own])), order(own, stays$start, !is.na(stays$from)))
  stays[c("start", "stop")] <- lapply(stays[c("start", "stop")], `/`, moments_per_unit(data))
  stays[c("from", "to")] <- lapply(stays[c("from", "to")], as.integer)
  stays$covariates <- do.call(paste, lapply(keys_of(data, stays, variables), as_label))
  first <- which(!duplicated(stays$id) & duplicated(stays$id, fromLast = TRUE))
  stays$opening <- replace(rep(NA, length(own)), first, paste(signif(stays$duration[first], 9),
                                                              signif(stays$duration[first + 1], 9)))
  stays
}

# For each new stay: its `twin`, the old one that began with it; whether it `conflicts` with the old
# record; and whether it `is_known`, as the wait from a later start is.
pair_stays <- function(new, old) {
  key <- function(stays) {
    codes <- paste(stays$sequence, signif(stays$start, 11), is.na(stays$from))
    # Events that were tied begin at one moment, in the order listed.
    paste(codes, data.table::rowid(codes))
  }
  twin <- match(key(new), key(old))
  begins <- old$start[match(new$sequence, old$sequence)]
  ends <- old$stop[last_match(new$sequence, old$sequence)]
  slack <- 1e-10 * pmax(abs(begins), abs(ends))
  is_inside <- is.na(twin) & new$stop > begins + slack & new$start < ends - slack
  is_known <- (is_inside & is.na(new$from) & !is.na(new$to) & new$start > begins) %in% TRUE
  list(twin = twin, is_known = is_known,
       conflicts = ifelse(is.na(twin), is_inside & !is_known, !stays_agree(new, take(old, twin))))
}

# Whether two views can be of one stay.
stays_agree <- function(a, b) {
  outlasts <- function(a, b) !is.na(b$to) & a$duration > b$upper * (1 + 1e-9)
  is_same_end <- is_same_length(a$duration, b$duration) & is_same_length(a$upper, b$upper)
  (a$from %|% 0L) == (b$from %|% 0L) & !outlasts(a, b) & !outlasts(b, a) &
    (is.na(a$to + b$to) | (a$to == b$to & is_same_end))
}

# The same without a common clock. Each new sequence is taken to begin with the old stay that equals
# its first, or else with the first in that state; and if that cannot be, with the last.
align_stays <- function(new, old) {
  first <- take(new, match(new$id, new$id))
  find <- function(...) {
    key <- function(stays) do.call(paste, lapply(stays[c("sequence", "from", ...)], signif, 9))
    match(key(first), key(old))
  }
  paired_from <- function(anchor) {
    moved <- lapply(new[c("start", "stop")], function(x) x - first$start + old$start[anchor])
    pair_stays(replace(new, names(moved), moved), old)
  }
  last <- last_match(new$sequence, old$sequence)
  anchor <- find("to", "duration") %|% find() %|% last
  paired_from(ifelse(new$id %in% new$id[which(paired_from(anchor)$conflicts)], last, anchor))
}
