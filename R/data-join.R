#' Join data sets
#'
#' Makes one data set of several, whose names become the ids of their sequences. Fit it with
#' `mr_pooled(by = "id")` to give each its own parameters, which borrow from the others.
#'
#' A data set with several sequences gives ids such as `"north.1"`. Without names the ids are kept
#' if they all differ, and otherwise the data sets are numbered. Times are converted to the first
#' one's unit. One data set's states must include those of all the others.
#'
#' @param ... [mr_data] objects.
#'
#' @return An [mr_data] object.
#' @family data
#' @examples
#' c(north = simulated_north, central = simulated_central)
#' @export
c.mr_data <- function(...) {
  parts <- list(...)
  call <- environment()
  for (i in seq_along(parts)) {
    check_stored(parts[[i]], "mr_data", paste0("..", i), call)
  }
  states <- widest_states(parts, call)
  declustered <- unlist(lapply(parts, `[[`, "declustered"))
  outcomes <- unique(unlist(lapply(parts, `[[`, "outcomes"), use.names = FALSE))
  unit <- unlist(lapply(parts, `[[`, "unit"))[[1]]
  clocks <- vapply(parts, function(part) part$dated + !is.null(part$final[["moment"]]), 0)
  has_clock <- all(clocks == clocks[1])
  if (!has_clock) {
    tell_user("Kept only the durations, since the data sets are not on one kind of clock.",
              class = "clock")
  }
  first_cases <- cumsum(c(0L, vapply(parts, function(part) max(1L, nrow(part$covariates)), 0L)))
  parts <- Map(function(part, ids, i) {
    ratio <- unit_ratio(part$unit, unit, paste0("..", i), call)
    if (!has_clock) {
      refuse_uncertain(part, "Joining data on different clocks", call = call)
    }
    restated(if (has_clock) part else without_clock(part), ids, states, ratio, first_cases[[i]])
  }, parts, joined_ids(parts, call), seq_along(parts))
  gather <- function(name) stack_rows(lapply(parts, `[[`, name), fill = TRUE)
  allowed <- lapply(parts, `[[`, "allowed")
  stays <- stack_stays(lapply(parts, `[[`, "stays"))
  data <- new_data(stays, gather("final"), states, unit, has_clock && parts[[1]]$dated,
                   if (all(lengths(allowed) > 0)) Reduce(`|`, allowed))
  pieces <- gather("pieces")
  data$pieces <- if (nrow(pieces) > 0) pieces
  data$outcomes <- outcomes
  data$declustered <- if (length(declustered) > 0) all(declustered)
  data$ordered <- if (all(vapply(parts, `[[`, NA, "ordered"))) TRUE
  dates <- gather("dates")
  if (nrow(dates) > 0) {
    data$dates <- replace(dates, "event", list(seq_len(nrow(dates))))
  }
  detection <- gather("detection")
  data$detection <- if (nrow(detection) > 0) detection
  covariates <- with_common_units(lapply(parts, `[[`, "covariates"), call)
  covariates <- other_columns(stack_rows(covariates, fill = TRUE), ".case")
  with_covariates(data, covariates, nrow(covariates), call)
}

widest_states <- function(parts, call) {
  sets <- lapply(parts, `[[`, "states")
  states <- sets[[which.max(lengths(sets))]]
  foreign <- setdiff(unlist(sets), states)
  if (length(foreign) > 0) {
    cli::cli_abort(c(
      "The data sets must share their states, {name_values(states)}.",
      x = "Some have {name_values(foreign)}.",
      i = "Give them all the same {.arg states} or {.arg breaks}."
    ), call = call)
  }
  states
}

# For each data set, the new id of each of its sequences.
joined_ids <- function(parts, call) {
  former <- lapply(unname(parts), function(part) as.vector(part$final$id))
  labels <- rlang::names2(parts)
  if (!any(nzchar(labels)) && !anyDuplicated(unlist(former))) {
    return(split(unlist(former), rep(seq_along(former), lengths(former))))
  }
  ids <- Map(function(former, label, position) {
    if (!nzchar(label) && is.character(former)) {
      return(former)
    }
    label <- if (nzchar(label)) label else as.character(position)
    if (length(former) == 1) label else paste(label, as_label(former), sep = ".")
  }, former, labels, seq_along(former))
  all <- unlist(ids)
  check_that(!anyDuplicated(all), unique(all[duplicated(all)]), "distinct", "names(...)", call)
  ids
}

without_clock <- function(data) {
  data$stays[c("start", "stop")] <- NULL
  data$final[c("start", "moment")] <- NULL
  data
}

# A data set under new ids, among more states, and with its times multiplied by `ratio`. Its
# covariates are to follow `first_case` rows of others.
restated <- function(data, ids, states, ratio, first_case) {
  codes <- match(data$states, states)
  times <- c("duration", optional_times, "elapsed", "first_wait",
             if (!data$dated) c("start", "stop", "moment"))
  restate <- function(table) {
    table$id <- ids[match(table$id, data$final$id)]
    for (name in intersect(names(table), c("from", "to", "state", "first_state"))) {
      table[[name]] <- state_factor(codes[table[[name]]], states)
    }
    for (name in intersect(names(table), times)) {
      table[[name]] <- ratio * table[[name]]
    }
    table$case <- first_case + (table$case %||% rep(1L, nrow(table)))
    table
  }
  allowed <- if (!is.null(data$allowed)) {
    replace(matrix(FALSE, length(states), length(states)),
            as.matrix(expand.grid(codes, codes)), data$allowed)
  }
  list(stays = restate(data$stays), final = restate(data$final), dated = data$dated,
       allowed = allowed, ordered = has_ordered_states(data),
       covariates = c(list(.case = seq_len(max(1, nrow(data$covariates)))), data$covariates),
       pieces = if (!is.null(data$pieces)) {
         cases <- c("case", "first_case")
         c(list(entry = ratio * data$pieces$entry, row = data$pieces$row),
           lapply(data$pieces[cases], `+`, first_case))
       },
       detection = if (has_unrecorded(data)) {
         rules <- data$detection
         list(id = ids[match(rules$id, data$final$id)],
              state = state_factor(codes[rules$state], states),
              from = rules$from * if (data$dated) 1 else ratio, chance = rules$chance,
              ends_early = rules$ends_early)
       },
       dates = if (has_uncertain_dates(data)) {
         dates <- scale_dates(data$dates, if (data$dated) 1 else ratio)
         replace(dates, "id", list(ids[match(dates$id, data$final$id)]))
       })
}
