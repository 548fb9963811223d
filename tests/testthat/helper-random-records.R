# Simulated records of every kind and every pair of kinds, and what must hold for each of them.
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
  features <- c(features, sample(record_features, stats::rbinom(1, seed > length(feature_sets), 0.4)))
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
         0.8, data.frame(from = 0, chance = 0.75), data.frame(id = "a", from = gap + c(0, 4), chance = 0:1)
       ), 1)[[1]],
       formula = if (has(c("offset", "changing"))) {
         stats::reformulate(c(if (has("changing")) "x", if (has("offset")) "offset(-log(pace))"))
       })
}

events_record <- function(design, ids, days, states, shuffle) {
  has <- design$has
  moment <- function(x) if (design$is_dated) as.POSIXct("2001-01-01", "UTC") + 86400 * x else x / days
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
design_data <- function(design, later = FALSE, restated = FALSE, ids = seq_along(design$histories)) {
  if (later) {
    design$histories[[1]]$end <- design$histories[[1]]$end + design$further
    design$extended <- "a"
  }
  build <- function(record, ids) {
    if (length(ids) == 0) NULL else if (restated) record(design, ids, 7, rev(design$states), rev) else
      record(design, ids, 1, design$states, identity)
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

# The chance of any event within 5 days in the first sequence, and its error by batch means.
first_risk <- function(by_draw) {
  rows <- by_draw[(by_draw[["id"]] %||% "a") == "a", ]
  risks <- c(rowsum(rows$probability, rows$.draw))
  weights <- rows$.weight[!duplicated(rows$.draw)]
  risk <- sum(weights * risks)
  batches <- rowsum(weights * (risks - risk), ceiling(40 * seq_along(risks) / length(risks)))
  c(risk, sqrt(sum(batches^2)))
}

# The invariants, as functions that each give a gap in units of its tolerance.
record_invariants <- function(design, data, fit) {
  horizon <- "5 days"
  rows_of <- function(x, newdata = data, ...) predict(x, newdata, horizon, "csp", ...)
  risk <- function(x, newdata) first_risk(rows_of(x, newdata, summary = FALSE))
  # Some 10,000 such gaps are judged, and 40 batches give Student's t.
  by_chance <- function(a, b) abs(a[1] - b[1]) / sqrt(a[2]^2 + b[2]^2) / 6
  apart <- function(a, b, tolerance = 1e-8) {
    if (length(a) == length(b)) max(abs(a - b)) / tolerance else Inf
  }
  own <- rows_of(fit)
  totals <- function(table, values) c(tapply(values, table$id, sum))
  any_event <- totals(own, own$mean)
  is_alone <- design$has("groups") || length(design$histories) == 1
  few <- window(fit, thin = 20)
  first <- function(forecast, fit, ...) {
    forecast(if (design$has("groups")) mr_given(fit, "a") else fit, horizon, ...)
  }
  later <- function() design_data(design, later = TRUE)
  later_time <- function() {
    arguments <- list(own$elapsed[1] + design$further)
    stats::setNames(arguments, if (is.na(own$from[1])) "min_elapsed" else "elapsed")
  }
  # A new stay moves the means of the covariates, and with them the prior. Without an end, a last
  # date has no place on the clock.
  can_extend <- !design$has("exact") || (is.null(design$formula) && !design$has("dates"))
  list(
    "a later end equals a refit" = if (can_extend) function() {
      by_chance(risk(fit, later()), risk(design_fit(design, later(), seed = -design$seed), later()))
    },
    "a later `elapsed` equals a later end" = if (can_extend && is_alone) function() {
      apart(do.call(first, c(list(mr_csp, fit), later_time()))$mean, subset(rows_of(fit, later()), id == "a")$mean)
    },
    "a new subject equals a refit" = if (length(any_event) > 1 && is.null(design$formula)) function() {
      others <- design_fit(design, design_data(design, ids = 2:3), seed = -design$seed)
      by_chance(risk(others, design_data(design, ids = 1)), risk(fit, data))
    },
    "own data equal the groups" = if (is_alone) function() apart(own$mean, mr_csp(fit, horizon)$mean),
    "a mean equals the mean of the rows" = function() {
      apart(sum(rows_of(fit, average = TRUE)$mean), mean(any_event))
    },
    "the draws give the summary" = function() apart(risk(fit, data)[1], any_event[["a"]]),
    "all events agree with the next" = function() {
      all <- predict(few, data, horizon)
      next_event <- rows_of(few)
      apart(all$or_above[all$to == "a"], totals(next_event, next_event$mean), 0.002)
    },
    "counts agree with both" = if (is_alone) function() {
      counts <- subset(first(mr_counts, few, or_above = TRUE), to == "a")
      all <- first(mr_forecast, few)
      apart(c(1 - counts$probability[1], sum(counts$count * counts$probability)),
            c(all$or_above[1], sum(all$count)), 0.01)
    },
    "simulation agrees" = function() {
      stays <- as.data.frame(simulate(fit, 2000, design$seed, duration = horizon, continue = TRUE))
      stays <- stays[(stays[["source"]] %||% "a") == "a" & !is.na(stays$time), ]
      chance <- any_event[["a"]]
      abs(length(unique(stays$replicate)) / 2000 - chance) / sqrt(chance * (1 - chance) / 2000) / 5
    },
    "an average is the weighted mean" = function() {
      other <- design_fit(design, data, "loglogistic")
      apart(rows_of(mr_average(fit, other, weights = c(0.3, 0.7)))$mean,
            0.3 * own$mean + 0.7 * rows_of(other)$mean)
    },
    "new data may be restated" = function() {
      restated <- rows_of(fit, design_data(design, restated = TRUE))
      apart(totals(restated, restated$mean), any_event, 1e-6)
    },
    "fitted data may be restated" = function() {
      restated <- design_data(design, restated = TRUE)
      by_chance(risk(design_fit(design, restated, seed = -design$seed), restated), risk(fit, data))
    },
    "saving changes nothing" = function() {
      saved <- unserialize(serialize(list(fit, data), NULL))
      apart(rows_of(saved[[1]], saved[[2]])$mean, own$mean, 1e-15)
    }
  )
}

# Every other function that takes data or a fit, which must answer or refuse by name.
record_calls <- function(design, data, fit) {
  fit <- window(fit, thin = 20)
  small <- function(...) markovrenewal::mr_fit(data, ..., draws = 10, chains = 1, cores = 1, seed = 1)
  origin <- if (data$dated) "2001-01-25" else 24
  calls <- rlang::quos(
    data = utils::capture.output(print(data), summary(data), dim(data)), plot(data),
    plot(data, type = "incidence"), mr_qq(data, "weibull"), mr_jags(data, mr_pooled()),
    paper = small(mr_prior()), learning = small(mr_pooled(data), warmup = 20),
    backtest = mr_score(mr_backtest(fit, origins = origin, horizon = 5, draws = 10, chains = 1)),
    fit = utils::capture.output(print(fit), summary(fit), tidy(fit), mr_diagnose(fit)),
    glance(fit), mr_continue(fit, 1), mr_check(fit), residuals(fit), logLik(fit),
    mr_log_lik(fit, waits = TRUE), mr_log_lik(fit, data), mr_hazard(fit, 5), mr_long_run(fit),
    mr_mechanism(fit, 5), simulate(fit, 2, 1), predict(fit, horizon = 5, average = TRUE),
    contrast = if (design$has("groups")) mr_contrast(fit, "id", 5),
    evidence = if (design$seed %% 5 == 0) mr_compare(fit), .named = TRUE
  )
  lapply(calls, function(call) function() is.null(rlang::eval_tidy(call)) * 0)
}

# The errors that name what a function cannot take.
refusals <- paste("needs stays|cannot change|No sequence is under way|within the data|evidence",
                  "needs `typical`", sep = "|")

# A row for each check of one record, whose `outcome` is "right", "refused", "warned" if it is off
# and said so, "wrong" or "error".
try_record <- function(seed) {
  design <- random_design(seed)
  attempt <- function(code) {
    run <- markovrenewal:::holding_notices(tryCatch(code, error = identity))
    error <- if (inherits(run$value, "error")) run$value
    warnings <- Filter(function(notice) inherits(notice, "warning"), run$notices)
    raw <- Filter(function(notice) inherits(notice, "simpleWarning"), warnings)
    is_named <- inherits(error, "markovrenewal_kind") ||
      (inherits(error, "rlang_error") && grepl(refusals, conditionMessage(error)))
    is_told <- any(vapply(warnings, inherits, NA, "markovrenewal_long_quiet"))
    outcome <- if (is_named) "refused" else if (length(c(error, raw)) > 0) "error" else
      if (!is.numeric(run$value) || isTRUE(run$value <= 1)) "right" else if (is_told) "warned" else "wrong"
    list(value = run$value, outcome = outcome,
         detail = if (!is.null(error)) conditionMessage(error) else if (length(raw) > 0)
           conditionMessage(raw[[1]]) else if (is.numeric(run$value)) format(run$value) else "")
  }
  made <- attempt({
    data <- design_data(design)
    fit <- design_fit(design, data)
    c(Filter(length, record_invariants(design, data, fit)), record_calls(design, data, fit))
  })
  runs <- c(list("data and fit" = made),
            if (made$outcome == "right") lapply(made$value, function(check) attempt(check())))
  data.frame(seed, features = paste(unique(design$features), collapse = " + "), check = names(runs),
             outcome = vapply(runs, `[[`, "", "outcome"), detail = vapply(runs, `[[`, "", "detail"),
             row.names = NULL)
}
# nolint end
