test_that("shares and recurrence times follow from the embedded chain", {
  p <- rbind(c(0.6, 0.3, 0.1), c(0.5, 0.5, 0), c(1, 0, 0))
  theta <- matrix(1:9, 3)
  visits <- Re(eigen(t(p))$vectors[, 1])
  times <- visits * rowSums(p * theta * gamma(1 + 1 / 2))
  table <- mr_long_run(mr_process(p, 2, theta))
  expect_equal(table$share, times / sum(times))
  expect_equal(table$recurrence, sum(times) / visits)
})

test_that("with several closed classes the shares are chances of ending in each", {
  p <- rbind(c(0.5, 0.1, 0.4, 0), 0, c(0, 0, 0, 1), c(0, 0, 1, 0))
  process <- mr_process(p, 1, matrix(1:4, 4, 4))
  expect_equal(mr_long_run(process)$share, c(0, 0.2, 0.8 * 3 / 7, 0.8 * 4 / 7))
  expect_equal(mr_long_run(process, from = 2)$share, c(0, 1, 0, 0))
  expect_equal(mr_long_run(process)$recurrence, c(NA, NA, 7, 7))
})

test_that("recurrence is the mean of the law in every family", {
  for (family in names(peer_laws)) {
    alpha <- if (family == "exponential") 1 else 1.6
    mean <- integrate(function(t) exp(peer_log_survival(family, t, alpha, 2)), 0, Inf,
                      rel.tol = 1e-9)
    expect_equal(mr_long_run(mr_process(1, alpha, 2, family = family))$recurrence, mean$value)
  }
})

test_that("a law with no mean takes all the time, and says so", {
  cycle <- rbind(c(0, 1, 0), c(0, 0, 1), c(1, 0, 0))
  process <- mr_process(cycle, matrix(c(3, 0.7, 1), 3, 3), 1, family = "loglogistic")
  expect_message(table <- mr_long_run(process), class = "markovrenewal_no_mean")
  expect_equal(table$share, c(0, 1, 0))
  expect_equal(table$recurrence_lower, rep(Inf, 3))
  expect_output(print(table), "Inf")
  expect_draws(plot(table))
})
