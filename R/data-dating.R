# Events whose dates are uncertain. Data keep them in `dates`; their stays then run between central
# dates, which serve only to start from and to print.

# Dates further out of order than this many sd contradict it.
order_tolerance <- 4

age_hint <- "Times are dates, not ages. For an age in years BP, give `1950 - age`."

# A `mean` for each event, and the `edges` and `masses` of those that come as distributions.
split_distributions <- function(time, call) {
  is_date <- function(x) is.data.frame(x) && is.numeric(x$year) && is.numeric(x$density)
  is_table <- vapply(time, is_date, NA)
  check_rows(!is_table & !vapply(time, is_number, NA),
             "A list for {.arg time} must hold single numbers, and dates from {.fn read_oxcal}.",
             "it is neither.", call = call)
  steps <- lapply(time, function(x) if (is.data.frame(x)) density_steps(x$year, x$density))
  check_rows(
    is_table & lengths(steps) == 0,
    "A date needs rising years, with densities that are finite, not negative and not all 0.",
    "it has not.", call = call
  )
  mean_of <- function(x, own) {
    if (is.null(own)) x else stats::weighted.mean(own$edges[-1] - diff(own$edges) / 2, own$masses)
  }
  list(mean = as.double(Map(mean_of, time, steps)), edges = unname(lapply(steps, `[[`, "edges")),
       masses = unname(lapply(steps, `[[`, "masses")))
}

# Each year stands for the stretch that is nearest to it. `NULL` unless they make a distribution.
density_steps <- function(year, density) {
  valid <- all(is.finite(c(year, density))) && length(year) > 1 && all(diff(year) > 0) &&
    all(density >= 0) && any(density > 0)
  if (!valid) {
    return(NULL)
  }
  gaps <- diff(year)
  edges <- c(year - c(gaps[1], gaps) / 2, year[length(year)] + gaps[length(gaps)] / 2)
  kept <- seq(min(which(density > 0)), max(which(density > 0)))
  list(edges = edges[c(kept, max(kept) + 1)], masses = (density * diff(edges))[kept])
}

# Adds each event's `sd`, and makes a step of each time that was rounded down.
with_errors <- function(dating, sd, resolution, clock, call) {
  size <- length(dating$mean)
  in_moments <- function(x, arg) {
    x <- in_unit(x, clock$unit, call)
    check_that((is.numeric(x) || all(is.na(x))) && length(x) %in% c(1, size), x,
               "one length of time, or one for each event", arg, call)
    x <- rep_len(as.double(x), size)
    check_rows(!is.finite(x) | x < 0, "Every {.arg {arg}} must be finite and not negative.",
               "it is not.", "An exact date has 0.", call = call)
    x * moments_per_unit(clock)
  }
  dating$sd <- in_moments(sd %||% 0, "sd")
  step <- if (is.character(resolution)) {
    calendar_steps(dating$mean, resolution, clock, call)
  } else {
    in_moments(resolution %||% 0, "resolution")
  }
  check_rows((dating$sd > 0) + (step > 0) + (lengths(dating$edges) > 0) > 1,
             "A date can have only one of {.arg sd}, {.arg resolution} and a distribution.",
             "it has more.", "Give it an {.arg sd} or a {.arg resolution} of 0.", call = call)
  rounded <- which(step > 0)
  dating$edges[rounded] <- Map(c, dating$mean[rounded], (dating$mean + step)[rounded])
  dating$masses[rounded] <- list(1)
  dating$mean <- dating$mean + step / 2
  dating
}

# The length of the calendar's "year", "month" or "day" that starts at each moment; "exact" is 0.
calendar_steps <- function(moments, steps, clock, call) {
  names <- c("exact", "day", "month", "year")
  check_that(all(steps %in% names) && length(steps) %in% c(1, length(moments)), steps,
             paste("lengths of time, or among", name_values(names)), "resolution", call)
  steps <- rep_len(steps, length(moments))
  if (!clock$dated) {
    seconds <- c(0, unit_seconds[c("days", "months", "years")])[match(steps, names)]
    return(unname(seconds) / seconds_in(clock$unit, "use calendar steps", call))
  }
  months <- c(0, 0, 1, 12)[match(steps, names)]
  86400 * (days_in_months(moments, months) + (steps == "day"))
}

# The events of each sequence in their true order, oldest first, with central dates as their `time`.
# Rounded times are sorted; otherwise the rows give the order.
order_uncertain_events <- function(events, by_rows, call) {
  edge <- function(pick) {
    vapply(seq_along(events$mean), function(i) pick(events$edges[[i]] %||% events$mean[i]), 0)
  }
  events[c("least", "most")] <- list(edge(min), edge(max))
  within <- if (by_rows) events$row else events$mean
  events <- take(events, order(events$id, within, method = "radix"))
  if (by_rows && is_newest_first(events)) {
    events <- take(events, order(events$id, -events$row, method = "radix"))
    tell_user("Took the rows to run from the newest event to the oldest.", hint = age_hint,
              class = "reversed")
  }
  rounded <- lengths(events$edges) == 2
  check_rows((events$end < ifelse(rounded, events$least, events$mean)) %in% TRUE,
             "{.arg end} cannot come before an event with an uncertain date, or beside one.",
             "the event is later.", age_hint, call = call, rows = events$row)
  check_rows(all_contradictions(events),
             "The rows of a sequence must be in their true order, oldest or newest first.",
             "these dates cannot be in that order, or only by over {order_tolerance} sd.",
             "Look for a slip in a date or its sign, or for an age that is taken for a year.",
             call = call, rows = events$row)
  events$time <- by_sequence(events, central_dates)
  events
}

# One direction serves all the sequences: that with fewer contradictions, or else that in which
# most of their dates run.
is_newest_first <- function(events) {
  votes <- sum(sign(diff(events$mean))[diff(events$sequence) == 0])
  reversed <- take(events, order(events$id, -events$row, method = "radix"))
  odds <- sum(all_contradictions(events)) - sum(all_contradictions(reversed))
  odds > 0 || (odds == 0 && votes < 0)
}

by_sequence <- function(events, work) {
  rows <- split(seq_along(events$mean), events$sequence)
  unsplit(lapply(rows, function(own) work(take(events, own))), events$sequence)
}

all_contradictions <- function(events) {
  by_sequence(events, contradictions)
}

# Which of a sequence's events are at odds with another, or with its end.
contradictions <- function(events) {
  at_odds <- logical(length(events$mean))
  earliest <- events$least - order_tolerance * events$sd
  latest <- events$most + order_tolerance * events$sd
  # Pairs are compared only across a split where some earlier row lies wholly after a later one.
  suspects <- which(cummax(events$least) >= c(rev(cummin(rev(events$most)))[-1], NA))
  for (k in suspects) {
    for (i in which(events$least[seq_len(k)] >= events$most[k + 1])) {
      gap <- events$least[i] - events$most[k + 1]
      if (gap >= order_tolerance * sqrt(events$sd[i]^2 + events$sd[k + 1]^2)) {
        at_odds[c(i, k + 1)] <- TRUE
      }
    }
  }
  at_odds | (earliest >= events$end & latest > earliest) %in% TRUE
}

# Rising dates within each event's bounds, as near their means as the order allows.
central_dates <- function(events) {
  size <- length(events$mean)
  reach <- order_tolerance * events$sd
  end <- events$end[1]
  # An exact last event may fall on the end itself.
  must_precede_end <- !is.na(end) && events$most[size] + reach[size] > events$least[size]
  if (!is.unsorted(c(events$mean, if (must_precede_end) end), strictly = TRUE)) {
    return(events$mean)
  }
  lower <- cummax(events$least - reach)
  upper <- rev(cummin(rev(pmin(events$most + reach, end, na.rm = TRUE))))
  even <- lower + (upper - lower) * seq_len(size) / (size + 1)
  nearest <- pmin(pmax(stats::isoreg(events$mean)$yf, lower), upper)
  nearest + 0.2 * (even - nearest)
}

is_uncertain <- function(dates) {
  dates$sd > 0 | lengths(dates$edges) > 0
}

has_uncertain_dates <- function(data) {
  length(data$dates$id) > 0
}

# Stop, since `what` would have to take the central dates for the true ones.
refuse_uncertain <- function(data, what, hint = NULL, call = caller_env()) {
  if (has_uncertain_dates(data)) {
    cli::cli_abort(c("{what} needs the length of every stay, which uncertain dates leave unknown.",
                     i = hint), call = call)
  }
}

# The dates with their times multiplied by a factor.
scale_dates <- function(dates, factor) {
  dates[c("mean", "sd", "start")] <- lapply(dates[c("mean", "sd", "start")], `*`, factor)
  dates$edges <- lapply(dates$edges, function(edges) if (!is.null(edges)) edges * factor)
  dates
}

# The events as the core takes them, in the data's unit: the end of observation is an exact event,
# and each has the row of the `stay` that follows it.
core_events <- function(data) {
  dates <- scale_dates(as.list(data$dates), 1 / moments_per_unit(data))
  sequence <- match(dates$id, data$final$id)
  open <- unique(sequence)[data$final$elapsed[unique(sequence)] > 0]
  ends <- data$final$moment[open] / moments_per_unit(data)
  blank <- vector("list", length(open))
  events <- Map(c, dates[c("mean", "sd", "start", "edges", "masses")],
                list(ends, 0 * ends, ends, blank, blank))
  sequence <- c(sequence, open)
  events <- take(events, order(sequence))
  sequence <- sort(sequence)
  first <- match(data$final$id[sequence], data$stays$id)
  events$stay <- ifelse(duplicated(sequence, fromLast = TRUE),
                        first + seq_along(sequence) - match(sequence, sequence), NA_integer_)
  events
}
