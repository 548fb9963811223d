#' Sequences of stays
#'
#' The data that [mr_fit()] and [mr_prior()] take. Make them with [mr_sojourns()], [mr_events()]
#' or [mr_quakes()], or convert them with [mr_from_mstate()] or [mr_from_semimarkov()].
#'
#' @param x,object An `mr_data` object.
#' @param row.names,optional Ignored; they belong to the generic.
#' @param ... Unused.
#'
#' @return `as.data.frame()` gives one row per stay: `id`, `from` and `to` (factors over the
#'   states; `to` is `NA` for a censored stay) and `duration`.
#'
#'   `summary()` gives one row per transition: `from`, `to`, the count `n` and the `median` of the
#'   observed times. It prints as the paper's two tables.
#' @family data
#' @examples
#' summary(simulated_north)
#' head(as.data.frame(simulated_north))
#' @name mr_data
NULL

# `stays`: a data frame of `id`, `from`, `to`, `duration` and `row` (in the user's input: of the
# stay, or of the event that ends it), with the moments `start` and `stop` if known.
# `final`: a data frame of where each sequence ends: `id`, `state`, `elapsed`, and `moment` if
# known.
# `dated`: `TRUE` if moments are seconds since 1970.
# `allowed`: a logical matrix of the transitions that the source allows, or `NULL`.
new_data <- function(stays, final, states, unit, dated = FALSE, allowed = NULL) {
  rownames(stays) <- NULL
  rownames(final) <- NULL
  structure(
    list(format_version = format_version, stays = stays, final = final, states = states,
         unit = unit, dated = dated, allowed = allowed),
    class = "mr_data"
  )
}

# Every pair of states, the origin changing slowest.
all_transitions <- function(states) {
  positions <- seq_along(states)
  list2DF(list(
    from = state_factor(rep(positions, each = length(states)), states),
    to = state_factor(rep(positions, length(states)), states)
  ))
}

# The row of `all_transitions()` for each pair of states.
transition_index <- function(x) {
  (as.integer(x$from) - 1L) * nlevels(x$from) + as.integer(x$to)
}

# The observed durations of each row of `all_transitions()`, as a list.
durations_by_transition <- function(data) {
  groups <- as.character(seq_len(length(data$states)^2))
  unname(split(data$stays$duration, state_factor(transition_index(data$stays), groups)))
}

#' @rdname mr_data
#' @export
as.data.frame.mr_data <- function(x, row.names = NULL, # nolint: object_name.
                                  optional = FALSE, ...) {
  x$stays[c("id", "from", "to", "duration")]
}

#' @rdname mr_data
#' @export
print.mr_data <- function(x, ...) {
  cat("Markov renewal data: ", describe_data(x), "\n", sep = "")
  cat("States: ", name_some(x$states, most = 12), "\n", sep = "")
  if (x$dated) {
    span <- show_moment(range(x$stays$start, x$final$moment), TRUE)
    cat("Observed from", paste(format(span, "%Y-%m-%d"), collapse = " to "), "\n")
  }
  if (nrow(x$final) == 1) {
    cat("Ends in state ", as.character(x$final$state), ", after ",
        paste(c(format(x$final$elapsed, digits = 4), x$unit), collapse = " "), "\n", sep = "")
  }
  invisible(x)
}

# "194 observed stays and 1 censored, in 1 sequence".
describe_data <- function(data) {
  cli::pluralize("{sum(!is.na(data$stays$to))} observed stay{?s} ",
                 "and {sum(is.na(data$stays$to))} censored, ",
                 "in {nrow(data$final)} sequence{?s}")
}

#' @rdname mr_data
#' @export
summary.mr_data <- function(object, ...) {
  durations <- durations_by_transition(object)
  transitions <- all_transitions(object$states)
  transitions$n <- lengths(durations)
  transitions$median <- vapply(durations, stats::median, 0)
  censored <- table(object$stays$from[is.na(object$stays$to)], dnn = NULL)
  new_result(transitions, "mr_data_summary", unit = object$unit, censored = censored)
}

#' @export
print.mr_data_summary <- function(x, ...) {
  cat("Observed transitions\n")
  print_by_transition(x, x$n)
  cat("\n", with_unit("Median times", about(x)$unit), "\n", sep = "")
  print_by_transition(x, format_figures(x$median))
  if (any(about(x)$censored > 0)) {
    cat("\nCensored stays, by state\n")
    print(about(x)$censored)
  }
  invisible(x)
}
