test_that("hazards are densities over survival", {
  p <- c(0.3, 0.7)
  process <- mr_process(rbind(p, p, deparse.level = 0), rbind(c(0.5, 2), 1), rbind(c(3, 5), 1))
  hazard <- function(type) mr_hazard(process, 4, from = 1, type = type)$mean
  density <- dweibull(4, c(0.5, 2), c(3, 5))
  survival <- pweibull(4, c(0.5, 2), c(3, 5), lower.tail = FALSE)
  expect_equal(hazard("law"), density / survival)
  expect_equal(hazard("destination"), p * density / sum(p * survival))
  expect_equal(hazard("total"), sum(p * density) / sum(p * survival))
  expect_error(mr_hazard(process, 0:1), "above 0")
})
