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
