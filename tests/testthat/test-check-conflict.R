test_that("a learning set from another process conflicts, and one from the same does not", {
  stays <- function(theta, seed) {
    simulate(mr_process(matrix(0.5, 2, 2), 1, theta), events = 200, seed = seed)
  }
  conflict <- function(theta) {
    mr_conflict(despite_conflict(mr_fit(stays(10, seed = 1), mr_prior(stays(theta, seed = 2)))))
  }
  expect_silent(same <- conflict(10))
  expect_output(print(same), "no conflict")
  expect_warning(other <- conflict(rbind(c(10, 50), 10)), "conflicts .* theta of 1 -> 2\\.")
  row <- other[other$conflict, ]
  expect_true(row$data < row$posterior && row$posterior < row$prior)
})

test_that("vague priors are not tested", {
  expect_true(all(is.na(mr_conflict(mr_fit(simulated_north, draws = 100))$p_value)))
})
