# Whether intervals cover the truth on small simulated data sets, under each prior.

library(markovrenewal)
source("bench/harness.R")

repeats <- 200
warned <- 0
fitted <- function(...) {
  withCallingHandlers(suppressMessages(mr_fit(...)), warning = function(warning) {
    warned <<- warned + inherits(warning, c("markovrenewal_unconverged", "markovrenewal_divergent"))
    invokeRestart("muffleWarning")
  })
}

set.seed(1)
shares <- c(0.6, 0.3, 0.1)
poisson <- mr_process(matrix(shares, 3, 3, byrow = TRUE), theta = 100, family = "exponential")
recurrence <- rowMeans(replicate(repeats, {
  data <- simulate(poisson, events = 50)
  vapply(list(mr_prior(), mr_pooled()), function(prior) {
    found <- mr_long_run(fitted(data, prior))
    found$recurrence_lower < 100 / shares & 100 / shares < found$recurrence_upper
  }, logical(3))
}), dims = 2)

# Whether the 95% interval of a scale of 100 covers it, and its width in logs.
scales <- function(learning_scale) {
  rowMeans(replicate(repeats, {
    data <- simulate(mr_process(1, 1.2, 100), events = 65)
    learning <- if (!is.na(learning_scale)) simulate(mr_process(1, 1.2, learning_scale),
                                                     events = 114)
    vapply(list(mr_prior(learning), mr_pooled(learning)), function(prior) {
      bounds <- confint(fitted(data, prior), "theta[1,1]")
      c(bounds[1] < 100 && 100 < bounds[2], log(bounds[2] / bounds[1]))
    }, double(2))
  }), dims = 2)
}
by_learning <- lapply(c(long = 300, matching = 100, none = NA), scales)

nothing <- mr_sojourns(rep(1, 50), rep(NA, 50), rep(12, 50), states = 1:2)
chance <- vapply(list(mr_prior(), mr_pooled()), function(prior) {
  max(replicate(repeats, {
    mr_csp(fitted(nothing, prior, allowed = rbind(c(FALSE, TRUE), FALSE, deparse.level = 0)),
           60)$median
  }))
}, 0)

table <- rbind(recurrence, do.call(rbind, by_learning), chance)
save_study(data.frame(figure = c(
  paste("50 Poisson events: coverage of the 90% interval of recurrence, class share", shares),
  paste0(rep(c("Learning times 3 times too long", "Matching learning times", "No learning times"),
             each = 2), c(": coverage of the scale's 95% interval", ": its width in logs")),
  "No event in 50 subjects followed to 12: median P(event by 60)"
), paper = round(table[, 1], 3), pooled = round(table[, 2], 3)), "coverage")

record("Least coverage of 90% intervals for recurrence, from 50 events", min(recurrence[, 2]),
       ">= 0.83")
record("Coverage of 95% intervals for a scale, with learning times 3 times too long",
       by_learning$long[1, 2], ">= 0.9")
record("The same with matching learning times", by_learning$matching[1, 2], ">= 0.9")
record("Width of those intervals over that without learning times",
       by_learning$matching[2, 2] / by_learning$none[2, 2], "< 1")
record("Median P(event by 60) with no event in 50 subjects followed to 12", chance[2], "< 0.3")
record("Fits of the coverage study that warned of their convergence", warned, "== 0")
