test_that("a result that is cut is a plain data frame", {
  table <- mr_csp(illness_death(), 1:2)
  expect_identical(class(table[1:2, ]), "data.frame")
  expect_identical(class(rbind(table, table)), "data.frame")
  expect_identical(table[, "mean"], table$mean)
})
