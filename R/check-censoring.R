# What censoring hides: long stays are seen to end less often than short ones.

# The law of the stays that end in view, as a function of the law of all stays. A stay of length t
# is seen to end only if observation lasts that long, so its density is weighted by that
# probability. Between censoring times the weight is constant, which makes one distribution function
# piecewise linear in the other.
# `probabilities`: the distribution function at each censoring time.
# `beyond`: the probability that observation outlasts each.
# Returns a list of the knots of that map, `all` and `seen`, each from 0 to 1.
censoring_map <- function(probabilities, beyond) {
  all <- cummax(c(0, probabilities, 1))
  seen <- cumsum(c(0, diff(all) * c(1, beyond)))
  list(all = all, seen = seen / seen[length(seen)])
}

# Linear interpolation through knots that may repeat.
through_knots <- function(x, y, at) {
  stats::approx(x, y, at, ties = "ordered", rule = 2)$y
}
