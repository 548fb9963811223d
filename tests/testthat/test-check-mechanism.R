test_that("each mechanism shows its own signature and not the other's", {
  p <- matrix(c(0.6, 0.3, 0.1), 3, 3, byrow = TRUE)
  by_origin <- matrix(c(100, 200, 500), 3, 3)
  scales <- list(time_predictable = by_origin, slip_predictable = t(by_origin))
  for (truth in names(scales)) {
    data <- simulate(mr_process(p, 1.3, scales[[truth]]), events = 20000, seed = 1)
    ratios <- mr_mechanism(mr_fit(data, draws = 250, seed = 1), c(50, 100, 200), level = 0.999)
    pairs <- summary(ratios)
    expect_equal(pairs$departs, as.double(pairs$mechanism != truth))
    expect_equal(pairs$theta == 1, pairs$mechanism != truth)
  }
})

test_that("ratios, references and pairwise probabilities are those of the draws", {
  fit <- example_fit()
  ratios <- mr_mechanism(fit, 100, states = c("low", "high"))
  of <- function(parameter) row_draws(fit, parameter, 1, c(1, 3))
  csp <- of("p") * pweibull(100, of("alpha"), of("theta"))
  expect_equal(nrow(ratios), 4)
  expect_equal(ratios$mean[1], mean(csp[, 1] / csp[, 2]))
  expect_equal(ratios$reference[c(1, 3)], c(mean(of("p")[, 1] / of("p")[, 2]), 1))
  expect_equal(summary(ratios)$alpha[1], mean(of("alpha")[, 1] < of("alpha")[, 2]))
})

test_that("a constrained model has its own signature exactly", {
  pairs <- summary(mr_mechanism(example_fit(model = "slip_predictable")))
  own <- pairs[pairs$mechanism == "slip_predictable", ]
  expect_equal(c(unique(own$departs), unique(own$theta)), c(0, 0.5))
})

test_that("a Poisson process departs about as often as the level says", {
  poisson <- mr_process(matrix(c(0.6, 0.3, 0.1), 3, 3, byrow = TRUE), 1, 100)
  departs <- vapply(1:40, function(seed) {
    fit <- quietly(mr_fit(simulate(poisson, events = 200, seed = seed), draws = 500, seed = 1))
    any(summary(mr_mechanism(fit, c(10, 50, 150, 300)))$departs > 0)
  }, NA)
  expect_lte(sum(departs), qbinom(0.999, 40, 0.1))
})
