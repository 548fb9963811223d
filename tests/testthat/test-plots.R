every_result <- function(data, ...) {
  fit <- quietly(mr_fit(data, draws = 50, seed = 1, ...))
  end <- sum(as.data.frame(data)$duration)
  backtest <- quietly(mr_backtest(data, mr_prior(), end * c(0.5, 0.7), 1:3, draws = 50, seed = 1, ...))
  list(
    fit, mr_qq(data), mr_check(fit), mr_check(fit, type = "prior"), mr_conflict(fit), mr_csp(fit, 1:3),
    mr_mechanism(fit, 1:3), backtest, mr_score(backtest), mr_forecast(fit, 1, from = 1:data$stays$from[1]),
    mr_hazard(fit, 1:2, type = "total"), mr_long_run(fit)
  )
}

test_that("every result prints and plots with 1, 2 and 6 states, long labels and empty transitions", {
  for (size in c(1, 2, 6)) {
    labels <- paste("a {rather} long label for the magnitude class number", seq_len(size))
    process <- mr_process(matrix(1 / size, size, size), 1, 2, labels)
    for (result in every_result(simulate(process, events = 40, seed = 1))) {
      expect_output(print(result))
      expect_draws(plot(result))
    }
  }
})

test_that("the same holds for an exponential, constrained model", {
  data <- simulate(mr_process(matrix(0.5, 2, 2), 1, 2), events = 40, seed = 1)
  for (result in every_result(data, model = "renewal", family = "exponential", sampler = "gibbs")) {
    expect_output(print(result))
    expect_draws(plot(result))
  }
})

test_that("a result that is cut is a plain data frame", {
  table <- mr_csp(illness_death(), 1:2)
  expect_identical(class(table[1:2, ]), "data.frame")
  expect_identical(class(rbind(table, table)), "data.frame")
  expect_identical(table[, "mean"], table$mean)
})
