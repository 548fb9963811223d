test_that("a future plan moves the work to other processes and changes no result", {
  skip_if_not_installed("future.apply")
  skip_on_cran()
  work <- function() {
    withr::local_seed(1)
    origins <- paste0(1995:1998, "-12-31")
    prior <- mr_prior(simulated_central)
    backtest <- quietly(mr_backtest(simulated_north, prior, origins, "1 year", draws = 100))
    fits <- list(example_fit(), example_fit(model = "renewal"))
    list(backtest, mr_compare(fits, loo = FALSE), runif(1))
  }
  alone <- work()
  previous <- future::plan(future::multisession, workers = 2)
  withr::defer(future::plan(previous))
  expect_identical(work(), alone)
  workers <- unlist(map_jobs(1:2, function(i) Sys.getpid()))
  expect_length(setdiff(workers, Sys.getpid()), 2)
})
