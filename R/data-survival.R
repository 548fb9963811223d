# The Kaplan-Meier estimate of a distribution.
# `seen`: `FALSE` where a value is only a lower bound.
# Returns a list of the distinct seen `values`, rising, and the probability `beyond` each.
product_limit <- function(values, seen) {
  steps <- rle(sort(values[seen]))
  at_risk <- length(values) - findInterval(steps$values, sort(values), left.open = TRUE)
  list(values = steps$values, beyond = cumprod(1 - steps$lengths / at_risk))
}
