# Fit, diagnose and forecast, on the simulated example and on real eruptions of a geyser.
# The argument is a folder for the plots.

library(markovrenewal)
options(warn = 1, width = 100)
folder <- commandArgs(trailingOnly = TRUE)
dir.create(folder, showWarnings = FALSE, recursive = TRUE)

analyse <- function(title, fit, horizons, curve, file) {
  cat("\n====", title, "====\n\n")
  for (result in list(fit, mr_diagnose(fit), mr_csp(fit, horizons), mr_forecast(fit, horizons))) {
    print(result)
    cat("\n")
  }
  ggplot2::ggsave(file.path(folder, file), plot(mr_csp(fit, curve)), width = 8, height = 3.2)
}

analyse("Simulated earthquakes", mr_fit(simulated_north, mr_pooled(), seed = 1),
        c("1 month", "1 year", "4 years"), seq(0, 1460, by = 10), "earthquakes.png")

# The pooled prior lets transitions part where they really differ, as these do.
eruptions <- mr_events(cumsum(MASS::geyser$waiting),
                       ifelse(MASS::geyser$duration < 3, "short", "long"), unit = "minutes")
analyse("Old Faithful, August 1985 (MASS::geyser)", mr_fit(eruptions, mr_pooled(), seed = 1),
        c("45 minutes", "1 hour", "90 minutes"), 0:110, "geyser.png")

cat("The plots are in", folder, "\n")
