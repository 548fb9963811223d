#' A process with given parameters
#'
#' Use it to [simulate][simulate.mr_fit()] data, or in place of a fit in [mr_csp()],
#' [mr_forecast()], [mr_hazard()] and [mr_long_run()].
#'
#' @param p A square numeric matrix of transition probabilities, origins by row. A 0 forbids a
#'   transition, and a row of zeros absorbs.
#' @param alpha,theta Numeric matrices of the Weibull shapes and scales, or single numbers.
#' @param states A vector of labels. `NULL` takes the row names of `p`, or else 1, 2, and so on.
#' @inheritParams mr_sojourns
#'
#' @return An `mr_process` object.
#' @family simulation
#' @examples
#' process <- mr_process(p = rbind(c(0.8, 0.2), c(0.6, 0.4)), alpha = 1.5,
#'                       theta = rbind(c(100, 300), c(200, 400)), unit = "days")
#' summary(simulate(process, events = 500, seed = 1))
#' @export
mr_process <- function(p, alpha, theta, states = NULL, unit = NULL) {
  if (is_number(p)) {
    p <- as.matrix(p)
  }
  check_that(is.matrix(p) && is.numeric(p) && !anyNA(p) && any(p != 0), p,
             "a matrix of probabilities")
  call <- environment()
  states <- resolve_states(states %||% rownames(p) %||% seq_len(nrow(p)), list(p = p))
  model <- new_model(states, by_states(p, states, "p", call) != 0)
  values <- parameter_values(list(p = p, alpha = alpha, theta = theta), model, "", call)
  structure(list(model = model, chains = list(values), unit = standard_unit(unit)),
            class = "mr_process")
}

#' @export
print.mr_process <- function(x, ...) {
  parameters <- c("p", "alpha", "theta")
  table <- x$model$transitions[c("from", "to", parameters)]
  table[parameters] <- lapply(table[parameters], column_values, x$chains[[1]])
  cat(with_unit("Markov renewal process", x$unit), "\n", sep = "")
  print_rows(table)
  invisible(x)
}

#' Simulate sequences
#'
#' From a fit, each sequence follows a posterior draw of its own. A sequence stops after `events`
#' events, at the time `duration` (which censors its last stay), or in an absorbing state, whichever
#' comes first.
#'
#' @param object A fit from [mr_fit()], or a process from [mr_process()].
#' @param nsim A whole number of sequences.
#' @param events A whole number of events after the start. If `duration` is `NULL` too, a fit takes
#'   the mean number of stays in its own sequences.
#' @param duration A numeric or difftime vector: how long to observe, for all sequences or for each.
#' @param from The state to start in, for all sequences or for each. `NULL` is the state of the
#'   data's first stay, or for a process the first that can be left.
#' @param ... Unused.
#' @inheritParams mr_fit
#'
#' @return An [mr_data] object whose `id` runs from 1 to `nsim`.
#' @family simulation
#' @examples
#' fit <- mr_fit(simulated_north, mr_prior(simulated_central), seed = 1)
#' simulate(fit, seed = 1)
#' simulate(fit, nsim = 100, duration = 3652, from = "high", seed = 1)
#' @export
simulate.mr_fit <- function(object, nsim = 1, seed = NULL, events = NULL, duration = NULL,
                            from = NULL, ...) {
  rlang::check_dots_empty()
  info <- fit_info(object)
  stays <- info$data$stays[is_informative(info$data$stays, info$model), ]
  if (is.null(duration)) {
    events <- events %||% max(1, ceiling(nrow(stays) / nrow(info$data$final)))
  }
  simulate_from(forecast_basis(object), nsim, seed, events, duration,
                from %||% if (nrow(stays) > 0) stays$from[1])
}

#' @rdname simulate.mr_fit
#' @export
simulate.mr_process <- function(object, nsim = 1, seed = NULL, events = NULL, duration = NULL,
                                from = NULL, ...) {
  rlang::check_dots_empty()
  check_that(!is.null(events %||% duration), events, "given, unless `duration` is")
  simulate_from(forecast_basis(object), nsim, seed, events, duration, from)
}

#' @param basis A list from `forecast_basis()`.
#' @param call The environment of the user's call.
#' @inheritParams simulate.mr_fit
#' @noRd
simulate_from <- function(basis, nsim, seed, events, duration, from, call = caller_env()) {
  cells_per_stay <- 16
  check_count(nsim, call = call)
  if (!is.null(events)) {
    check_count(events, call = call)
  }
  check_memory(cells_per_stay * nsim * (if (is.null(duration)) events else 1), "The simulation",
               "Ask for fewer `events` or sequences", call)
  if (!is.null(duration)) {
    duration <- as_times(duration, basis$unit, "duration", call)
    check_that(all(duration > 0), duration[duration == 0], "above 0", "duration", call)
  }
  from <- resolve_origins(basis, from %||% basis$model$transitions$from[1], 0, call)$state
  plan <- list(from = from, events = as.double(events %||% Inf), duration = duration %||% Inf)
  for (name in c("from", "duration")) {
    check_that(length(plan[[name]]) %in% c(1, nsim), plan[[name]], "one value or `nsim` of them",
               name, call)
  }
  stays <- run_core(core_simulate, basis$draws, lapply(plan, rep, length.out = nsim),
                    resolve_seed(seed, call), memory_cap(call) / (8 * cells_per_stay),
                    task = "Simulating", call = call)
  states <- basis$model$states
  data <- mr_sojourns(state_factor(stays$from, states), state_factor(stays$to, states),
                      stays$duration, stays$id, states, basis$unit)
  data$allowed <- allowed_by(basis$model)
  data
}
