test_that("the ranks of the truth are uniform for both samplers", {
  withr::local_seed(1)
  one_sequence <- 150
  many_sequences <- seq(2, 30, length.out = 40)
  expect_gt(uniformity(calibration_ranks(150, FALSE, one_sequence, "collapsed", 1), 5), 0.001)
  expect_gt(uniformity(calibration_ranks(100, TRUE, one_sequence, "gibbs", 20), 5), 0.001)
  expect_gt(uniformity(calibration_ranks(100, TRUE, many_sequences, "collapsed", 5), 5), 0.001)
})

test_that("a sampler that ignores censored stays fails the same check", {
  withr::local_seed(1)
  ranks <- calibration_ranks(100, TRUE, seq(2, 30, length.out = 40), "collapsed", 1, TRUE)
  expect_lt(uniformity(ranks, 5), 1e-6)
})
