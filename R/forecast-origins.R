# What a forecast rests on, and where it starts.

# What forecasts need, from a fit without groups, an average or a process.
# Returns a list of the core's `draws`, the `model`, the data's `unit`, `final` (where the data end,
# if they are one sequence) and `now` (that moment, if it is a date).
forecast_basis <- function(fit, call = caller_env()) {
  if (inherits(fit, "mr_process")) {
    return(list(draws = fit[c("model", "chains")], model = fit$model, unit = fit$unit))
  }
  if (inherits(fit, "mr_average")) {
    return(average_basis(fit))
  }
  info <- fit_info(fit, call = call)
  data <- info$data
  list(draws = core_draws(fit), model = info$model, unit = data$unit,
       final = if (nrow(data$final) == 1) data$final,
       now = if (data$dated && nrow(data$final) > 0) max(data$final$moment),
       siblings = info$given$siblings, stuck = if (!isTRUE(info$allowed_given)) stuck_states(info))
}

tell_stuck <- function(basis) {
  if (length(basis$stuck) > 0) {
    tell_user("This forecast lets ", name_states(basis$stuck), " be left, which the data never ",
              "show; the prior decides how soon.", class = "unseen",
              hint = "If a state absorbs, refit with a row of FALSE for it in `allowed`.")
  }
}

# A function that gives the basis for a sequence of a fit's data.
basis_by_id <- function(fit) {
  ids <- group_ids(fit)
  shared <- if (is.null(ids)) forecast_basis(fit)
  function(id) shared %||% forecast_basis(one_group(fit, match(id, ids)))
}

# The origins of a forecast, as a data frame of `state` and `elapsed`.
resolve_origins <- function(basis, from, elapsed, call = caller_env()) {
  model <- basis$model
  leavable <- unique(as.integer(model$transitions$from))
  if (!is.null(from)) {
    states <- match_states(from, model$states, call = call)
  } else if (!is.null(basis$final)) {
    states <- as.integer(basis$final$state)
    elapsed <- elapsed %||% basis$final$elapsed
  } else {
    states <- leavable
  }
  if (!all(states %in% leavable)) {
    cli::cli_abort(c(
      "Nothing follows the absorbing state {name_values(model$states[setdiff(states, leavable)])}.",
      i = "Name another state in {.arg from}."
    ), call = call)
  }
  if (is.character(elapsed)) {
    elapsed <- steps_ahead(elapsed, basis["unit"], call, "elapsed")
  }
  elapsed <- as_times(elapsed %||% 0, basis$unit, "elapsed", call)
  if (length(states) > 1 && length(elapsed) > 1) {
    check_lengths(from = states, elapsed = elapsed, call = call)
  }
  size <- max(length(states), length(elapsed))
  list2DF(list(state = state_factor(rep_len(states, size), model$states),
               elapsed = rep_len(elapsed, size)))
}

# One table from a function's table for each origin.
for_each_origin <- function(origins, table_for) {
  stack_rows(lapply(seq_len(nrow(origins)), function(i) table_for(take(origins, i))))
}

# The states that can follow an origin, as a factor.
next_states <- function(model, state) {
  model$transitions$to[as.integer(model$transitions$from) == as.integer(state)]
}

# "From high, 965 days after the last event".
origin_label <- function(table, unit, with_id = FALSE) {
  waited <- paste0(", ", format_time(table$elapsed, unit), " after the last event")
  labels <- paste0("From ", table$from, ifelse(table$elapsed > 0, waited, ", just entered"))
  if (with_id) {
    labels <- paste0(id_labels(table$id), ". ", labels)
  }
  factor(labels, unique(labels))
}
