# The scale of each sd's half-t prior, with a column for each quantity.
pooled_scales <- matrix(
  c(0.25, 1, rep(0.25, 7)), 3,
  dimnames = list(c("transition", "group", "both"), c("time", "spread", "odds"))
)

# Their degrees of freedom. Heavier tails would let two close times, or a transition never seen,
# send a spread or the odds to absurd values, where chains stick.
pooled_degrees <- c(time = 2, spread = 8, odds = 4)

#' A prior in which transitions and groups share strength
#'
#' The prior to use for forecasts from a small data set. The transitions are taken to be alike until
#' the data show that they differ, and so are the groups and the learning data. It serves every
#' family of holding times. `vignette("pooling")` gives the model and the evidence for it.
#'
#' Each law is described by its *typical* time, the median, and its *spread*: the interquartile
#' range of its log time, over that of exponential times. A spread of 1 is a Poisson process's, 0.5
#' is twice as regular, and above 1 events cluster. For Weibull times the shape is 1 / spread.
#'
#' @param learning An [mr_data] object, or `NULL`. It enters as one more group (with `by`, one for
#'   each of its sequences), censored stays included, and is borrowed from as far as it agrees with
#'   the data. States are matched by label, and the unit is converted.
#' @param by `"id"` to give each sequence a level of its own, or `NULL` for one process in all.
#' @param typical Two numbers in the data's unit, or a difftime: a range that holds the typical time
#'   with probability 0.95. It concerns the centre that the transitions and groups share. `NULL` is
#'   a fiftieth to fifty times the data's own median.
#' @param spread Two numbers: the same for the spread. `NULL` is 0.23 to 4.3.
#'
#' @return An `mr_pooled` prior, for [mr_fit()].
#' @family priors
#' @examples
#' mr_fit(simulated_north, mr_pooled(), draws = 500, seed = 1)
#'
#' regions <- c(north = simulated_north, central = simulated_central)
#' fit <- mr_fit(regions, mr_pooled(by = "id"), draws = 500, seed = 1)
#' mr_csp(fit, "1 year")
#'
#' # An expert expects 150 to 400 days between events, and fairly regular ones
#' mr_pooled(typical = c(150, 400), spread = c(0.2, 0.8))
#' @export
mr_pooled <- function(learning = NULL, by = NULL, typical = NULL, spread = NULL) {
  if (!is.null(learning)) {
    check_stored(learning, "mr_data")
  }
  check_that(is.null(by) || rlang::is_string(by, "id"), by, "\"id\" or NULL")
  check_range(typical, "times")
  check_that(!is.object(spread), spread, "plain numbers")
  check_range(spread, "numbers")
  structure(
    list(format_version = format_version, learning = learning, by = by, typical = typical,
         spread = spread),
    class = c("mr_pooled", "mr_prior")
  )
}

is_pooled <- function(prior) {
  inherits(prior, "mr_pooled")
}

#' @export
print.mr_pooled <- function(x, ...) {
  stated <- function(range, otherwise) {
    if (is.null(range)) otherwise else paste(format(range, trim = TRUE), collapse = " to ")
  }
  cat("Pooled Markov renewal prior", if (!is.null(x$by)) paste(", with a level for each", x$by),
      "\n", sep = "")
  cat("Learning data: ", if (is.null(x$learning)) "none" else describe_data(x$learning), "\n",
      "Typical time:  ", stated(x$typical, "within a factor of 50 of the data's"), "\n",
      "Spread:        ", stated(x$spread, "0.23 to 4.3"), ", where a Poisson process has 1\n",
      sep = "")
  invisible(x)
}

# The prior settled against the data: the mean and sd of the shared log `time` and log `spread`, the
# `ids` of the data's groups, and the `learning` stays with their own.
resolve_pooled <- function(prior, data, model, call = caller_env()) {
  learning <- learning_stays(prior$learning, data, model, call)
  ids <- if (!is.null(prior$by)) data$final$id
  learning$group <- if (is.null(ids)) rep(1L, length(learning$from)) else
    match(learning$id, unique(learning$id))
  learning <- list2DF(learning[c("from", "to", "duration", "group")])
  stays <- stack_rows(list(data$stays[c("from", "to", "duration")], learning[1:3]))
  normal_over <- function(range) if (!is.null(range)) c(mean(log(range)), diff(log(range)) / 3.92)
  list(
    time = normal_over(in_unit(prior$typical, data$unit, call)) %||%
      c(rough_log_median(take(stays, is_informative(stays, model))), 2),
    spread = normal_over(prior$spread) %||% c(0, 0.75), odds = 1.5, scales = pooled_scales,
    degrees = pooled_degrees, ids = ids, learning = learning
  )
}

# Kaplan and Meier's median. Where censoring hides it, that of the time observed per event.
rough_log_median <- function(stays) {
  if (length(stays$duration) == 0) {
    return(0)
  }
  curve <- product_limit(stays$duration, !is.na(stays$to))
  if (any(curve$beyond < 0.5)) {
    # Rounding must not choose between the two middle stays.
    return(log(curve$values[which.max(curve$beyond < 0.5 + 1e-9)]))
  }
  longest <- max(stays$duration)
  log(log(2) * sum(stays$duration / longest) / max(1, sum(!is.na(stays$to)))) + log(longest)
}

# What the core needs to build the posterior. With `by`, one more group without data follows the
# data's own, and stands for a new one.
pooled_target <- function(info) {
  resolved <- info$resolved
  shown <- length(resolved$ids) + 1
  stays <- info$data$stays
  stays$group <- if (shown > 1) match(stays$id, resolved$ids) else rep(1L, nrow(stays))
  learning <- resolved$learning
  learning$group <- learning$group + as.integer(shown)
  list(model = info$model, prior = resolved, shown = shown, groups = max(shown, learning$group),
       stays = stack_rows(list(stays[rep(!info$prior_only, nrow(stays)), names(learning)],
                               learning)))
}
