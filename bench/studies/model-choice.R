# Which model mr_compare() prefers, for data from each model at ten times the paper's size.

library(markovrenewal)
source("bench/harness.R")

repeats <- 100
# The paper's posterior means; each constrained process takes one row or column of them, except
# that its scales double from class to class.
p <- rbind(c(0.614, 0.280, 0.106), c(0.625, 0.290, 0.085), c(0.479, 0.361, 0.160))
alpha <- rbind(c(1.18, 1.07, 0.94), c(1.07, 0.95, 0.89), c(1.04, 1.03, 1.11))
theta <- rbind(c(202, 176, 318), c(219, 231, 327), c(263, 202, 320))
one_row <- p[c(1, 1, 1), ]
by_origin <- matrix(c(160, 240, 360), 3, 3)
processes <- list(
  full = mr_process(p, alpha, theta),
  origin = mr_process(p, 1.2, by_origin),
  time_predictable = mr_process(one_row, 1.2, by_origin),
  slip_predictable = mr_process(one_row, 1.2, t(by_origin)),
  renewal = mr_process(one_row, 1.2, 220),
  poisson = mr_process(one_row, 1, 220)
)

choices <- parallel::mclapply(seq_along(processes), function(i) {
  set.seed(i)
  replicate(repeats, quietly({
    data <- simulate(processes[[i]], events = 1940)
    prior <- mr_prior(simulate(processes[[i]], events = 282))
    fits <- lapply(stats::setNames(nm = names(processes)[1:5]), function(model) {
      mr_fit(data, prior, model, draws = 1, cores = 1)
    })
    fits$poisson <- mr_fit(data, prior, "renewal", "exponential", draws = 1, cores = 1)
    mr_compare(fits, loo = FALSE)$name[1]
  }))
})

counts <- t(vapply(choices, function(x) table(factor(x, names(processes))), double(6)))
save_study(data.frame(truth = names(processes), counts), "model-choice")
record("Least share of repeats in which mr_compare() picks the true model",
       min(diag(counts)) / repeats, "> 0.5")
