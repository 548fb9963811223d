test_that("strings have one length, and numbers that sum to exactly 1", {
  counts <- mr_counts(do.call(mr_process, varied_process("bpt")), c(0, 50, 900), from = 1)
  written <- mr_openquake(counts)
  numbers <- sapply(strsplit(written$probs_occur, " "), as.double)
  expect_equal(dim(numbers), c(max(counts$count) + 1, 9))
  expect_identical(apply(numbers, 2, Reduce, f = `+`), rep(1, 9))
  expect_close(numbers[cbind(counts$count + 1, cumsum(counts$count == 0))], counts$probability,
               1e-11)
  expect_equal(written$horizon, rep(c(0, 50, 900), 3))
  expect_output(print(written), "separate ruptures")
})

test_that("whole classes can be selected, but not some of their counts", {
  counts <- mr_counts(illness_death(), 0:1, from = 1)
  expect_equal(mr_openquake(counts[counts$horizon == 0, ])$probs_occur, rep("1 0", 3))
  expect_error(mr_openquake(counts[counts$count < 2, ]), "all of its counts.*Rows")
  expect_error(mr_openquake(1:3), "mr_counts")
})
