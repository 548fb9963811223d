# Which stays of new data a fit has seen. A sequence is one of the fit's if it has the same id or
# the same first stays, and its stays agree with the fitted ones wherever the two records overlap.

# Returns the fitted `sequence` of each sequence, or `NA`; and for each stay how long the fit has
# `seen` it last, which is `Inf` if it saw it end.
recognise_record <- function(data, fitted, variables) {
  ids <- as_label(fitted$sequences$id)
  old <- timed_stays(fitted, variables)
  new <- timed_stays(data, variables)
  # An id that the fit lacks may stand for the sequence that opens with the same stays.
  named <- match(as_label(data$sequences$id), ids)
  alike <- old$sequence[match(new$opening, old$opening, incomparables = NA)]
  sequence <- named %|% alike[match(seq_along(named), new$sequence)]
  is_named <- !is.na(named[new$sequence])
  new$sequence <- sequence[new$sequence]
  is_one_clock <- data$has_clock && fitted$has_clock && data$dated == fitted$dated
  pairs <- if (is_one_clock) pair_stays(new, old) else align_stays(new, old)
  twin <- take(old, pairs$twin)
  in_any <- function(holds) new$id %in% new$id[which(holds)]
  # An id alone may be a mere row number. A whole stay or a date in common shows the same subject.
  is_dated_alike <- is_one_clock & twin$start != 0
  is_sure <- in_any(is_same_time(new$duration, twin$duration, 1e-9) | is_dated_alike)
  is_altered <- in_any(new$covariates != twin$covariates)
  is_other <- in_any(pairs$conflicts) | (is_altered & !is_sure)
  is_shared <- in_any(!is.na(pairs$twin) | pairs$is_known)
  tell_doubtful(new$id[is_other & is_named], "new subjects, as the fit's have other records",
                "If they are corrected records, fit the model again. If not, give them other ids.")
  tell_doubtful(new$id[!is_other & is_shared & (is_altered | !is_sure | !is_named)],
                "the fit's own subjects, though only their ids or their first stays show that",
                "If they are other subjects, give them other ids, or fit the model with them.")
  tell_doubtful(new$id[!is_other & !is_shared & !is.na(new$sequence)],
                "records apart from the fit's, since on their clock they share no stay with those",
                "If they repeat or continue the fit's, give the whole record, on the fit's clock.")
  seen <- ifelse(pairs$is_known | !is.na(twin$to), Inf, twin$duration %|% 0)
  list(sequence = replace(sequence, data$sequences$id %in% new$id[is_other], NA),
       seen = replace(seen, is_other, 0)[match(data$stays$whole, new$whole)])
}

tell_doubtful <- function(ids, what, hint) {
  if (length(ids) > 0) {
    tell_user("Took ", name_values(ids), " in `newdata` for ", what, ".", hint = hint,
              class = "subjects")
  }
}

# The whole stays in order of time and in the data's unit, with the position of their `sequence`.
# The first of each has the lengths of its first two as its `opening`.
timed_stays <- function(data, variables) {
  stays <- as.list(whole_stays(data$stays))
  own <- match(stays$id, data$sequences$id)
  stays <- take(c(stays, list(sequence = own)), order(own, stays$start, !is.na(stays$from)))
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
    paste(codes, data.table::rowid(codes, stays$id))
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

# Whether `a` can be a view of the stay `b` that adds nothing but its later course.
stays_agree <- function(a, b) {
  outlasts <- function(a, b) !is.na(b$to) & a$duration > b$upper * (1 + 1e-9)
  is_same_end <- is_same_time(a$duration, b$duration, 1e-9) & is_same_time(a$upper, b$upper, 1e-9)
  (a$from %|% 0L) == (b$from %|% 0L) & !outlasts(a, b) & !outlasts(b, a) &
    a$entry >= b$entry * (1 - 1e-9) &
    (is.na(a$to + b$to) | (a$to == b$to & is_same_end))
}

# The same without a common clock. Each new sequence begins with the first of these old stays that
# leaves no conflict: the one that makes them end together, its equal, the last, and the first.
align_stays <- function(new, old) {
  first <- take(new, match(new$id, new$id))
  paired_from <- function(anchor) {
    moved <- lapply(new[c("start", "stop")], function(x) x - first$start + old$start[anchor])
    pair_stays(replace(new, names(moved), moved), old)
  }
  key <- function(stays) paste(stays$sequence, stays$from, stays$to, signif(stays$duration, 9))
  earliest <- match(new$sequence, old$sequence)
  last <- last_match(new$sequence, old$sequence)
  together <- pmax(earliest, last - last_match(new$id, new$id) + match(new$id, new$id))
  paired_from(Reduce(function(anchor, other) {
    ifelse(new$id %in% new$id[which(paired_from(anchor)$conflicts)], other %|% anchor, anchor)
  }, list(together, match(key(first), key(old)), last, earliest)))
}
