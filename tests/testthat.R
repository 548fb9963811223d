library(testthat)
library(markovrenewal)

test_check("markovrenewal")
