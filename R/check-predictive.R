#' Predictive check of the holding times
#'
#' Compares each observed time with the predictive distribution of its transition, and flags those
#' in the tails. If the model is right, a share `1 - level` are flagged.
#'
#' Printing ends in a verdict on three things, each at a level of 1%:
#' * **Laws.** Neyman's smooth test of each transition's predictive probabilities, if it has at least
#'   five. It names the way in which the times depart from the law.
#' * **Trend.** A change in the rate or in the shares of the states, in any sequence of at least 30
#'   stays. It goes by ranks, so clustering is not taken for change.
#' * **Dependence.** A link between the lengths of successive stays, given at least 20 pairs.
#'
#' Where many stays are censored, those that are seen to end are the shorter ones. The check then
#' compares them with the predictive distribution of a stay that ends in view, using the
#' Kaplan-Meier estimate of the length of observation in that state.
#'
#' @inheritParams mr_hyperparameters
#' @param level A number: the probability of the central predictive intervals.
#' @param type A string: `"posterior"`, or `"prior"` to check the prior predictive distribution.
#' @param censoring A string: `"adjust"`, `"ignore"`, or `"auto"` to adjust in the states where more
#'   than one stay, and more than 2% of all, are censored.
#'
#' @return A data frame with a row for each observed stay: `id`; `row`, the row of your input that
#'   holds the stay or the event that ended it; `time`, that event's date or time; `from`, `to` and
#'   `duration`; `probability`, the predictive probability of a shorter stay; `tail`, that of the
#'   nearer tail; and `outlier`, which is `"no"`, `"lower"` or `"upper"`.
#'
#'   `summary()` gives a row for each transition: `from`, `to`, `n`; the predictive `lower`,
#'   `median`, `upper` and `mean` (`NA` where heavy tails leave none); `seen_lower`, `seen_median`
#'   and `seen_upper`, the same for a stay that ends in view; and `n_lower`, `n_upper` and `percent`
#'   of outliers; and the `p_value` and `verdict` of its law. Its attribute `"verdict"` is a data
#'   frame of each `check`, whether it `passed`, and its `finding`. With groups there is a row for
#'   each `id`, and a verdict is that of the transition in all of them.
#' @family checks
#' @examples
#' fit <- mr_fit(simulated_north, mr_pooled(), draws = 500, seed = 1)
#' check <- mr_check(fit)
#' check
#' plot(check)
#' @export
mr_check <- function(fit, level = 0.95, type = "posterior", censoring = "auto") {
  info <- fit_info(fit)
  check_probability(level)
  check_choice(type, c("posterior", "prior"))
  check_choice(censoring, c("auto", "adjust", "ignore"))
  if (type == "prior") {
    fit <- prior_of(fit)
  }
  ids <- group_ids(fit)
  check <- if (is.null(ids)) {
    check_times(fit, level, censoring)
  } else {
    by_group <- function(one, i) check_times(one, level, censoring)
    stack_groups(map_groups(fit, seq_along(ids), by_group), ids)
  }
  facts <- about(check)
  transitions <- info$model$transitions[c("from", "to")]
  position <- factor(transition_position(check, info$model), seq_len(nrow(transitions)))
  laws <- judge_laws(check$probability, position)
  facts$transitions <- cbind(facts$transitions, take(laws, transition_position(facts$transitions, info$model)))
  facts$verdict <- check_verdict(info, cbind(transitions, laws))
  structure(check, about = facts)
}

# The check of a fit without groups, before its verdict.
check_times <- function(fit, level, censoring) {
  info <- fit_info(fit)
  data <- with_clock(info$data)
  transitions <- info$model$transitions
  observed <- data$stays[!is.na(data$stays$to), ]
  position <- factor(transition_position(observed, info$model), seq_len(nrow(transitions)))
  follow_up <- lapply(split(data$stays, data$stays$from), observation_lengths, censoring)
  orders <- c(lower = (1 - level) / 2, median = 0.5, upper = (1 + level) / 2)
  checks <- Map(check_transition, seq_len(nrow(transitions)), split(observed$duration, position),
                follow_up[transitions$from], MoreArgs = list(core_draws(fit), orders))

  times <- data.frame(observed[c("id", "row")], time = show_moment(observed$stop, data$dated),
                      observed[c("from", "to", "duration")])
  by_transition <- as.double(unlist(lapply(checks, `[[`, "probabilities")))
  times$probability <- by_transition[order(order(position))]
  times$tail <- pmin(times$probability, 1 - times$probability)
  side <- 1 + (times$probability < orders[["lower"]]) + 2 * (times$probability > orders[["upper"]])
  times$outlier <- factor(side, 1:3, c("no", "lower", "upper"))
  new_result(
    times, "mr_check", transitions = tally_checks(fit, checks, table(position, times$outlier)),
    level = level, unit = data$unit,
    adjusted = unname(!vapply(follow_up[transitions$from], is.null, NA)),
    type = if (fit_info(fit)$prior_only) "Prior" else "Posterior"
  )
}

# How long observation lasts in one state, or `NULL` if censoring is to be ignored there.
observation_lengths <- function(stays, censoring) {
  censored <- is.na(stays$to) & stays$duration > 0
  enough <- switch(censoring, auto = max(1, 0.02 * nrow(stays)), adjust = 0, ignore = Inf)
  if (sum(censored) > enough) product_limit(stays$duration, censored)
}

check_transition <- function(position, durations, follow_up, draws, orders) {
  quantiles_at <- function(orders) {
    run_core(core_predictive_quantiles, draws, rep(position, length(orders)), orders)
  }
  probabilities <- predictive_probabilities(draws, position, durations)
  quantiles <- seen <- quantiles_at(orders)
  if (!is.null(follow_up)) {
    at_censoring <- predictive_probabilities(draws, position, follow_up$values)
    map <- censoring_map(at_censoring, follow_up$beyond)
    probabilities <- through_knots(map$all, map$seen, probabilities)
    seen <- quantiles_at(through_knots(map$seen, map$all, orders))
  }
  labels <- c(names(orders), paste0("seen_", names(orders)))
  list(probabilities = probabilities,
       quantiles = as.list(stats::setNames(c(quantiles, seen), labels)))
}

predictive_probabilities <- function(draws, position, times) {
  knots <- sort(unique(times))
  most <- 400
  if (length(knots) <= most) {
    return(run_core(core_predictive_probabilities, draws, position, knots)[match(times, knots)])
  }
  # The knots crowd towards both tails, where outliers are decided.
  places <- stats::qbeta(seq(0, 1, length.out = most), 0.5, 0.5)
  knots <- knots[round(1 + (length(knots) - 1) * places)]
  exact <- pmin(run_core(core_predictive_probabilities, draws, position, knots), 1 - 1e-16)
  # A mixture of similar Weibulls is nearly straight on these scales, so interpolation is accurate.
  -expm1(-exp(through_knots(log(knots), log(-log1p(-exact)), log(times))))
}

tally_checks <- function(fit, checks, counts) {
  means <- summarise_transitions(fit, 0.5)
  means <- means[means$parameter == "mean_time", ]
  quantiles <- stack_rows(lapply(checks, `[[`, "quantiles"))
  n <- as.integer(rowSums(counts))
  data.frame(
    means[c("from", "to")], n = n,
    quantiles[c("lower", "median", "upper")],
    mean = ifelse(means$mean_exists, means$mean, NA_real_),
    quantiles[c("seen_lower", "seen_median", "seen_upper")],
    n_lower = unname(counts[, "lower"]), n_upper = unname(counts[, "upper"]),
    percent = ifelse(n > 0, 100 * (n - unname(counts[, "no"])) / n, NA_real_),
    row.names = NULL
  )
}

#' @export
summary.mr_check <- function(object, ...) {
  structure(about(object)$transitions, verdict = about(object)$verdict)
}
