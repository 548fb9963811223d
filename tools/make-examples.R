# Simulates the two example catalogues into data/. It uses base R alone, not the package's own
# simulator, and the package only to store the result.
#
# Their transition counts and median times are those of the paper's Table 2. No event is real.

library(markovrenewal)
states <- c("low", "medium", "high")

# A random order of states with exactly these transition counts.
random_path <- function(counts, first) {
  repeat {
    left <- counts
    path <- first
    while (sum(left[path[length(path)], ]) > 0) {
      from <- path[length(path)]
      to <- sample.int(3, 1, prob = left[from, ])
      left[from, to] <- left[from, to] - 1
      path <- c(path, to)
    }
    if (all(left == 0)) {
      return(path)
    }
  }
}

simulate_catalogue <- function(counts, first, medians, shape, quiet) {
  path <- random_path(counts, first)
  steps <- cbind(path[-length(path)], path[-1])
  days <- rweibull(nrow(steps), shape, medians[steps] / log(2)^(1 / shape))
  end <- as.POSIXct("2002-12-31", tz = "UTC")
  before_end <- rev(cumsum(c(quiet, rev(days))))
  mr_events(end - round(86400 * before_end), states[path], end = end,
            states = ordered(states, states))
}

set.seed(1838)
simulated_north <- simulate_catalogue(
  counts = rbind(c(65, 30, 17), c(32, 15, 7), c(15, 9, 4)), first = 2,
  medians = rbind(c(204, 257, 141), c(150, 122, 219), c(142, 82, 309)), shape = 0.9, quiet = 965
)
simulated_central <- simulate_catalogue(
  counts = rbind(c(114, 51, 13), c(56, 25, 4), c(8, 8, 3)), first = 2,
  medians = rbind(c(105, 61, 193), c(104, 99, 76), c(209, 117, 78)), shape = 0.9, quiet = 100
)
save(simulated_north, file = "data/simulated_north.rda", compress = "xz")
save(simulated_central, file = "data/simulated_central.rda", compress = "xz")
