# Forecasts of all the events within a horizon, which the core solves on grids.

# A routine of the core for one origin, whose last argument before the session is `setting`. Its
# result comes with the `rows` in it of the `cells`.
solve_on_grids <- function(routine, setting, start, cells, draws, siblings, call) {
  falling <- sort(unique(cells$horizon), decreasing = TRUE)
  request <- list(horizons = falling, wanted = as.double(draws), siblings = as.double(siblings))
  result <- run_core(routine, start$draws, start$stay, request, setting, task = "Forecasting",
                     call = call)
  result$rows <- (match(cells$horizon, falling) - 1) * nlevels(cells$to) + as.integer(cells$to)
  result
}

# What such a result says of the draws that it used, and of the error that this leaves.
efforts <- c("draws", "left_out", "error")

tell_effort <- function(table) {
  tell_left_out(take(table, which.max(table$left_out)))
  worst <- take(table, which.max(table$error))
  # The error is in units of its tolerance, and is itself a noisy estimate.
  if (isTRUE(worst$error > 1.5)) {
    tell_user("To save time this forecast uses ", format_count(worst$draws), " draws, which ",
              "leaves up to ", format_figures(worst$error, 2), " times the usual Monte Carlo ",
              "error in some figures.",
              hint = "Ask for more with `draws`.", class = "rough")
  }
}

tell_left_out <- function(result) {
  if (isTRUE(result$left_out > 0)) {
    tell_user("Left out ", result$left_out, " of ", format_count(result$draws + result$left_out),
              " draws, in which the horizon spans too many events for the grid.",
              hint = "Probabilities are off by at most that share; mean counts may be far off.",
              class = "left_out")
  }
}

from_draws <- function(draws) {
  if (draws > 1) paste0(", from ", format_count(draws), " draws")
}
