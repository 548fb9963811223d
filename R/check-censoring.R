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

# The law of the follow-up in no more than `knots` steps.
follow_up_steps <- function(follow_up, knots) {
  count <- length(follow_up$values)
  if (count <= knots) {
    return(follow_up)
  }
  kept <- evenly_spaced(count, knots)
  middles <- (kept + c(kept[-1] - 1, count)) %/% 2
  list(values = follow_up$values[kept], beyond = follow_up$beyond[middles])
}

# The same map for stays that come into view late, each with its own start of follow-up.
# `at` is the distribution function, and `ended` its value at each stay's end.
seen_after_entry <- function(at, ended, entry, steps) {
  edges <- cbind(matrix(at(c(outer(entry, c(0, steps$values), `+`))), length(entry)), 1)
  seen <- function(edges) c(c(1, steps$beyond) %*% diff(t(edges)))
  pmax(0, seen(pmin(edges, ended))) / pmax(1e-300, seen(edges))
}
