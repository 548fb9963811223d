# Writes inst/extdata/simulated_oxcal.csv: four simulated dates in the layout of OxCal's raw output.
# The third has two modes, as calibrated radiocarbon dates often do.

dates <- list(E4 = list(mean = 690, sd = 55), E3 = list(mean = 1010, sd = 40),
              E2 = list(mean = c(1190, 1310), sd = c(22, 18)), E1 = list(mean = 1560, sd = 30))
rows <- Map(function(date, name, index) {
  value <- seq(min(date$mean - 4 * date$sd), max(date$mean + 4 * date$sd), by = 5) + 0.5
  density <- rowMeans(mapply(stats::dnorm, list(value), date$mean, date$sd))
  data.frame(index, op = "Calculate", name, z = NA, type = "posterior", value,
             probability = signif(density, 4))
}, dates, names(dates), seq_along(dates))
utils::write.csv(do.call(rbind, rows), "inst/extdata/simulated_oxcal.csv", row.names = FALSE,
                 na = "")
