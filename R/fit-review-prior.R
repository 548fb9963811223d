# Whether the paper's prior has too few events to work on.
#
# Where a law has no learning times, its prior is nearly flat in the scale. That raises its mean
# time by a factor of about 1 + 2 s^2 / (n - 2), for n times of spread s (exactly so for exponential
# times, where s = 1). Each transition also gets one event's weight, which pulls the shares of the
# states towards equal. Both lengthen the recurrence time of the commonest state.

# A shift of this many standard errors leaves a 90% interval with a coverage of about 80%.
tolerable_shift <- 0.8

warn_few_events <- function(info) {
  table <- unclass(info$resolved$table)
  laws <- take(table[c("n", "m", "source")], !duplicated(info$model$transitions$law))
  events <- sum(laws$n, laws$m[laws$source != "vague"])
  # Where there are learning times, five events for each parameter is a rule of thumb.
  is_small <- any(laws$source != "vague") && events < 5 * count_free(info$model)
  if (is_small || recurrence_shift(info, laws, events) > tolerable_shift) {
    warn_user(
      "The paper's prior decides much of this fit, and its intervals may miss: the data have ",
      count_of(sum(laws$n), "event"),
      if (length(laws$n) > 1) {
        paste0(", with ", if (min(table$n) > 0) paste("only", min(table$n)) else "none", " for ",
               name_transitions(table, which.min(table$n)))
      }, ".",
      hint = "Use `mr_pooled()`, in which rare transitions borrow from the common ones.",
      class = "few_events"
    )
  }
}

# How far the prior moves the commonest state's recurrence time, in standard errors.
recurrence_shift <- function(info, laws, events) {
  counts <- laws$n[laws$source == "vague"]
  if (length(counts) == 0) {
    return(0)
  }
  transitions <- info$model$transitions
  variance <- within_law_spread(info)^2
  # With under four times the mean is bounded only by `t_range`; 3 matches simulations.
  of_times <- 2 * variance * sum(ifelse(counts > 3, counts / (counts - 2), 3))
  entries <- tabulate(proper_stays(info$data)$to)
  commonest <- max(entries) / sum(entries)
  cells <- !is.na(transitions$p) & info$resolved$table$source == "vague" &
    !duplicated(transitions$row * nlevels(transitions$to) + as.integer(transitions$to))
  of_shares <- sum(cells) * (1 - 1 / (length(unique(transitions$to)) * commonest))
  (of_times + of_shares) / sqrt(events * (variance + 1 - commonest))
}

# The sd of the log times about the means of their laws, over that of exponential times.
within_law_spread <- function(info) {
  stays <- proper_stays(info$data)
  seen <- which(!is.na(stays$to))
  stays <- take(stays, seen[evenly_spaced(length(seen), 2000)])
  law <- info$model$transitions$law[transition_position(stays, info$model)]
  spare <- length(law) - length(unique(law))
  squares <- sum(centred(log(stays$duration), law)^2)
  if (has_shape(info$model) && squares > 0) sqrt(squares / spare / (pi^2 / 6)) else 1
}
