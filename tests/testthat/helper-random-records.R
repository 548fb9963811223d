# Simulated records of every kind and every pair of kinds.
# nolint start: object_usage.

event_features <- c("dates", "start", "no events", "unrecorded")
stay_features <- c("entry", "interval", "changing")
record_features <- c("exact", "censored", event_features, stay_features, "groups", "offset")

# Every feature alone, and then every pair.
feature_sets <- c(as.list(record_features), utils::combn(record_features, 2, simplify = FALSE))

# The events of one sequence from about 0, and the `end` of its record.
random_history <- function(states, has) {
  size <- sample(3:6, 1)
  time <- cumsum(stats::rweibull(size, 2, 10) + 1)
  list(time = time, state = sample(states, size, TRUE), pace = stats::runif(1, 0.7, 1.4),
       x = stats::rnorm(1), sd = has("dates") * stats::runif(size, 0.3, 1.5),
       end = time[size] + if (has("exact")) 0 else stats::runif(1, 6, 10),
       entry = has("entry") * stats::runif(1, 0, 0.9), change = stats::runif(1, 0.2, 0.8),
       is_coarse = has("interval") & stats::runif(size) < 0.5)
}

# All that defines a record. The first sequence is the one that later goes on.
random_design <- function(seed) {
  set.seed(seed)
  features <- feature_sets[[1 + (seed - 1) %% length(feature_sets)]]
  # After one round of the pairs, a third feature joins them now and then.
  extra <- stats::rbinom(1, seed > length(feature_sets), 0.4)
  features <- c(features, sample(record_features, extra))
  has <- function(names) any(names %in% features)
  states <- c("a", "b")[seq_len(sample(2, 1))]
  count <- if (has(c("groups", "no events", "offset", "changing"))) 3 else sample(c(1, 3), 1)
  histories <- replicate(count, random_history(states, has), FALSE)
  if (has("no events")) {
    empty <- sample(2, 1)
    histories[[empty]][c("time", "state", "sd", "end")] <- list(NA_real_, NA, 0, 12)
  }
  # A gap in the first record covers its end, or comes just after that.
  gap <- max(histories[[1]]$time, 3, na.rm = TRUE) + stats::runif(1, 4, 9)
  list(features = features, has = has, states = states, histories = histories, seed = seed,
       family = sample(c("weibull", "gamma", "lognormal", "bpt", "exponential"), 1),
       further = stats::runif(1, 1, 4), is_dated = stats::runif(1) < 0.25,
       detected = if (has("unrecorded")) sample(list(
         0.8, data.frame(from = 0, chance = 0.75),
         data.frame(id = "a", from = gap + c(0, 4), chance = 0:1)
       ), 1)[[1]],
       formula = if (has(c("offset", "changing"))) {
         stats::reformulate(c(if (has("changing")) "x", if (has("offset")) "offset(-log(pace))"))
       })
}

events_record <- function(design, ids, days, states, shuffle) {
  has <- design$has
  moment <- function(x) {
    if (design$is_dated) as.POSIXct("2001-01-01", "UTC") + 86400 * x else x / days
  }
  table <- do.call(rbind, lapply(ids, function(i) {
    with(design$histories[[i]], data.frame(id = letters[i], time, state, end, pace, x, sd))
  }))
  # The order of uncertain dates is part of the data.
  table <- table[if (has("dates")) order(match(table$id, shuffle(unique(table$id)))) else
                   shuffle(seq_len(nrow(table))), ]
  detected <- design$detected
  if (is.data.frame(detected)) {
    detected$from <- moment(detected$from)
    detected <- if (all(detected[["id"]] %in% table$id)) detected
  }
  is_open <- !has("exact") | is.na(table$time) | table$id %in% design$extended
  mr_events(moment(time), state, id, moment(ifelse(is_open, end, NA)), states, data = table,
            unit = if (days == 1) "days" else "weeks", sd = if (has("dates")) table$sd / days,
            start = if (has(c("start", "no events"))) moment(-3), detected = !!detected)
}

stays_record <- function(design, ids, days, states, shuffle) {
  table <- do.call(rbind, lapply(shuffle(ids), function(i) {
    with(design$histories[[i]], {
      rows <- data.frame(id = letters[i], from = state, to = c(state[-1], NA), pace, x, entry = 0,
                         duration = diff(c(time, end)))
      rows$entry[1] <- entry
      rows$upper <- ifelse(is_coarse & !is.na(rows$to), rows$duration + 2, NA)
      rows <- rows[rows$duration > 0, ]
      if (design$has("changing")) {
        last <- nrow(rows) + 0:1 - (design$has("exact") && letters[i] %in% design$extended)
        rows <- rows[sort(c(seq_len(nrow(rows)), last[1])), ]
        rows[last[1], c("to", "duration", "upper")] <- list(NA, change, NA)
        rows[last[2], c("entry", "x")] <- list(change, x + 1)
      }
      rows
    })
  }))
  mr_sojourns(from, to, duration / days, id, states, if (days == 1) "days" else "weeks",
              data = table, entry = entry / days, upper = upper / days)
}

# The data of a design. `later` moves the end of the first sequence on. `restated` gives them in
# weeks, with the rows and the states in another order.
design_data <- function(design, later = FALSE, restated = FALSE,
                        ids = seq_along(design$histories)) {
  if (later) {
    design$histories[[1]]$end <- design$histories[[1]]$end + design$further
    design$extended <- "a"
  }
  build <- function(record, ids) {
    shuffle <- if (restated) rev else identity
    if (length(ids) > 0) record(design, ids, 1 + 6 * restated, shuffle(design$states), shuffle)
  }
  # Features of events and of stays can meet only in different sequences.
  is_stays <- design$has(stay_features) & (!design$has(event_features) | ids == 3)
  parts <- list(build(events_record, ids[!is_stays]), build(stays_record, ids[is_stays]))
  do.call(c, Filter(Negate(is.null), parts))
}

# The prior is stated in full, so that other data do not change it.
design_fit <- function(design, data, family = design$family, seed = design$seed, ...) {
  prior <- mr_pooled(by = if (design$has("groups")) "id", spread = c(0.3, 1),
                     typical = as.difftime(c(5, 20), units = "days"))
  markovrenewal::mr_fit(data, prior, family = family, formula = design$formula, draws = 1000,
                        chains = 2, cores = 1, seed = seed, ...)
}
# nolint end
