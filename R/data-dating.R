# Events whose dates are uncertain. Data keep them in `events`: a normal `mean` and `sd`, or the
# `edges` and `masses` of steps. Their stays run between central dates, the events' `start`, which
# serve only to start from and to print.

range_hint <- "For 95% ranges from `a` to `b`, give `time = (a + b) / 2, sd = (b - a) / 4`. For
               dates that surely lie between them, give `time = a, resolution = b - a`."

# A `mean` for each event, and the `edges` and `masses` of those that come as distributions.
split_distributions <- function(time, call) {
  is_date <- function(x) is.data.frame(x) && is.numeric(x[["year"]]) && is.numeric(x[["density"]])
  is_table <- vapply(time, is_date, NA)
  check_rows(!is_table & !vapply(time, is_number, NA),
             "A list for {.arg time} must hold single numbers, and tables of {.field year} and
             {.field density} such as {.fn read_oxcal} gives.",
             "it is neither.", if (any(lengths(time[!is_table]) == 2)) range_hint, call = call)
  steps <- lapply(time, function(x) if (is.data.frame(x)) density_steps(x$year, x$density))
  check_rows(
    is_table & lengths(steps) == 0,
    "A date needs distinct, finite years, with densities that are finite, not negative and not
     all 0.",
    "it has not.", call = call
  )
  # A table of one row is an exact date.
  is_exact <- is_table & vapply(time, NROW, 0) == 1
  time[is_exact] <- lapply(time[is_exact], `[[`, "year")
  steps[is_exact] <- list(NULL)
  mean_of <- function(x, step) {
    if (is.null(step)) x else stats::weighted.mean(step$edges[-1] - diff(step$edges) / 2,
                                                   step$masses)
  }
  list(mean = as.double(Map(mean_of, time, steps)), edges = unname(lapply(steps, `[[`, "edges")),
       masses = unname(lapply(steps, `[[`, "masses")))
}

# Each year stands for the stretch that is nearest to it. `NULL` unless they make a distribution.
density_steps <- function(year, density) {
  valid <- all(is.finite(c(year, density))) && !anyDuplicated(year) && any(density > 0) &&
    !any(is_below_zero(density))
  if (!valid) {
    return(NULL)
  }
  density <- pmax(density[order(year)], 0)
  year <- sort(year)
  gaps <- if (length(year) > 1) diff(year) else 1
  edges <- c(year - c(gaps[1], diff(year)) / 2, year[length(year)] + gaps[length(gaps)] / 2)
  kept <- seq(min(which(density > 0)), max(which(density > 0)))
  list(edges = edges[c(kept, max(kept) + 1)], masses = (density * diff(edges))[kept])
}

# Interpolation and rounding leave densities a hair below 0, which count as 0.
is_below_zero <- function(density) {
  density < -1e-6 * max(0, density[is.finite(density)])
}

# Adds each event's `sd`, and makes a step of each time that was rounded down.
with_errors <- function(dating, sd, resolution, is_empty, clock, call) {
  size <- length(dating$mean)
  dating$edges <- dating$edges %||% vector("list", size)
  dating$masses <- dating$masses %||% dating$edges
  in_moments <- function(x, arg) {
    x <- in_unit(x, clock$unit, call)
    check_that((is.numeric(x) || all(is.na(x))) && length(x) %in% c(1, size), x,
               "one length of time, or one for each event", arg, call)
    x <- replace(rep_len(as.double(x), size), is_empty, 0)
    check_rows(!is.finite(x) | x < 0, "Every {.arg {arg}} must be finite and not negative.",
               "it is not.", "An exact date has 0.", call = call)
    x * moments_per_unit(clock)
  }
  dating$sd <- in_moments(sd %||% 0, "sd")
  step <- if (is.character(resolution)) {
    steps <- if (length(resolution) == size) replace(resolution, is_empty, "exact") else resolution
    replace(calendar_steps(dating$mean, steps, clock, call), is_empty, 0)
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

# The length of the step that starts at each moment. Dates have the calendar's months and years.
calendar_steps <- function(moments, steps, clock, call) {
  words <- c(exact = "0 days", day = "1 day", month = "1 month", year = "1 year")
  parts <- split_steps(ifelse(steps %in% names(words), words[steps], steps))
  check_that(all(is.finite(parts$count)) && length(steps) %in% c(1, length(moments)), steps,
             paste("lengths of time such as \"10 years\", or among", name_values(names(words))),
             "resolution", call)
  parts <- lapply(parts, rep_len, length(moments))
  seconds <- unname(parts$count * unit_seconds[parts$unit])
  if (!clock$dated) {
    return(seconds / seconds_in(clock$unit, "use calendar steps", call))
  }
  months <- parts$count * c(months = 1, years = 12)[parts$unit]
  whole <- which(months == round(months) & months < 1e6)
  replace(seconds, whole, 86400 * days_in_months(moments[whole], months[whole]))
}

is_uncertain <- function(dates) {
  dates$sd > 0 | lengths(dates$edges) > 0
}
