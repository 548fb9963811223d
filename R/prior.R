#' A prior from learning data, from experts, or from neither
#'
#' Follows Table 1 of the paper. Each holding-time law gets its prior from the times of the same
#' transition in a similar sequence, and each row of probabilities from their counts. The prior is
#' settled when it meets the data in [mr_fit()], and [mr_hyperparameters()] then shows it.
#' `vignette("priors")` gives the rules and the reasons.
#'
#' @param learning An [mr_data] object, or `NULL` for the paper's noninformative prior. Its states
#'   are matched to those of the data by label, and its unit is converted. Its censored stays are
#'   not used.
#' @param q A number: the order of the learning quantile that anchors each prior. The default
#'   centres the prior of a shape on the learning data's. The paper's 0.5 puts it near five times
#'   too high.
#' @param t_range Two numbers in the data's unit, or a difftime: the range of the uniform prior on
#'   the median of a transition without learning times. `NULL` runs from half the shortest to twice
#'   the longest duration in the learning and current data, so the unit changes no answer.
#' @param alpha_max A number, at least 1: the largest shape for a transition with fewer than two
#'   learning times.
#' @param expert An [mr_expert()], or a list of them. Each replaces the learning times of the
#'   transitions that it names; a later one overrides an earlier one.
#' @param alpha_min A number: the smallest shape for a transition with at most two learning times.
#'   `NULL` uses the paper's rule, which depends on the number of current times. Setting both this
#'   and `t_range` makes the prior independent of the data.
#'
#' @return An `mr_prior` object.
#' @family priors
#' @examples
#' mr_prior(simulated_central)
#'
#' # The paper's own choices
#' mr_prior(simulated_central, q = 0.5, t_range = c(1, 5000))
#' @export
mr_prior <- function(learning = NULL, q = 0.78, t_range = NULL, alpha_max = 10, expert = NULL,
                     alpha_min = NULL) {
  if (!is.null(learning)) {
    check_stored(learning, "mr_data")
  }
  check_probability(q)
  check_time_range(t_range)
  check_that(is_number(alpha_max) && alpha_max >= 1 && alpha_max <= 1000, alpha_max,
             "a number from 1 to 1,000")
  if (!is.null(alpha_min)) {
    check_positive(alpha_min)
    check_that(alpha_min < alpha_max, alpha_min, "less than `alpha_max`")
  }
  experts <- if (inherits(expert, "mr_expert")) list(expert) else as.list(expert)
  check_that(all(vapply(experts, inherits, NA, "mr_expert")), expert,
             "made by `mr_expert()`, or a list of such")
  structure(
    list(format_version = format_version, learning = learning, q = as.double(q), t_range = t_range,
         alpha_max = as.double(alpha_max), alpha_min = as.double(alpha_min), experts = experts),
    class = "mr_prior"
  )
}

#' @inheritParams mr_prior
#' @param call The environment of the user's call.
#' @noRd
check_time_range <- function(t_range, call = caller_env()) {
  ends <- in_unit(t_range %||% 1:2, "seconds")
  valid <- is.numeric(ends) && length(ends) == 2 && all(is.finite(ends) & ends > 0)
  check_that(valid && ends[2] > ends[1] * (1 + 1e-6), t_range,
             "two finite times above 0, the smaller first", call = call)
}

#' @export
print.mr_prior <- function(x, ...) {
  cat("Markov renewal prior\n")
  if (is.null(x$learning)) {
    cat("No learning data\n")
  } else {
    cat("Learning data: ", describe_data(x$learning), "; q = ", x$q, "\n", sep = "")
  }
  bounds <- if (is.null(x$t_range)) {
    "taken from the data"
  } else {
    name_some(format(x$t_range, trim = TRUE))
  }
  cat("Without learning times: shape up to ", x$alpha_max, "; bounds of the median ", bounds, "\n",
      sep = "")
  lapply(x$experts, print)
  invisible(x)
}

#' An expert's opinion of some holding times
#'
#' The opinion "a share `q` of these stays end within `t_q`, and the shape is about `shape`",
#' held as firmly as `weight` observations would support it. Pass it to [mr_prior()].
#'
#' The weight plays the part of the learning size \eqn{m}, and \eqn{d} is set so that the prior
#' mean of the shape is `shape`. The least shape, \eqn{\alpha_0}, follows the paper's Table 1 but
#' is at most half of `shape`. The opinion says nothing of transition probabilities.
#'
#' @param t_q A number in the data's unit, or a difftime: the quantile.
#' @param q A number: its order.
#' @param shape A number: the guess at the Weibull shape. Above 1 the hazard rises with time; below
#'   1 events cluster.
#' @param weight A number, at least 1: the opinion's worth in observations.
#' @param from,to Vectors of states. The opinion covers every transition from one of `from` to one
#'   of `to`; `NULL` means all states.
#'
#' @return An `mr_expert` object.
#' @family priors
#' @examples
#' after_strong <- mr_expert(t_q = 400, q = 0.9, shape = 1.2, weight = 10, from = "high")
#' fit <- mr_fit(simulated_north, mr_prior(expert = after_strong), seed = 1)
#' mr_hyperparameters(fit)
#' @export
mr_expert <- function(t_q, q = 0.5, shape = 1, weight = 3, from = NULL, to = NULL) {
  check_positive(in_unit(t_q, "seconds"), "t_q")
  check_probability(q)
  check_that(is_number(shape) && shape >= 0.01 && shape <= 1000, shape,
             "a number from 0.01 to 1,000")
  check_that(is_number(weight) && weight >= 1 && weight <= 1e7, weight,
             "a number from 1 to 10,000,000")
  structure(list(t_q = t_q, q = q, shape = shape, weight = weight, from = from, to = to),
            class = "mr_expert")
}

#' @export
print.mr_expert <- function(x, ...) {
  named <- function(states) if (is.null(states)) "any state" else name_some(as_label(states))
  print_note("Expert, from ", named(x$from), " to ", named(x$to), ": ", 100 * x$q,
             "% of stays end within ", format(x$t_q), "; shape about ", x$shape, "; weight ",
             x$weight)
  invisible(x)
}
