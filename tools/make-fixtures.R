# Saves small objects in the current format, with what they gave when saved, for the tests that
# every later release must pass. Run it once for each new format version; never over an old one.

library(markovrenewal)
folder <- file.path("tests/testthat/fixtures", paste0("format-", simulated_north$format_version))
stopifnot(!dir.exists(folder))
dir.create(folder, recursive = TRUE)

days <- c(0, 40, 55, 190, 260, 275, 420, 600, 610)
kinds <- c("small", "small", "large", "small", "large", "large", "small", "small", "large")
data <- mr_events(as.Date("2001-01-01") + days, kinds, end = "2003-01-01")
learning <- mr_sojourns(from = rep("small", 4), to = rep(c("small", "large"), c(3, 1)),
                        duration = c(1, 3, 9, 4), unit = "weeks")
prior <- mr_prior(learning, expert = mr_expert(90, from = "large", to = "small"))
fit <- mr_fit(data, prior, draws = 20, chains = 2, seed = 1)
results <- list(
  stays = as.data.frame(data), hyperparameters = mr_hyperparameters(fit),
  csp = mr_csp(fit, "1 year")$mean, medians = summary(fit)$median, evidence = mr_evidence(fit),
  check = mr_check(fit)$probability
)
for (name in c("data", "prior", "fit", "results")) {
  saveRDS(get(name), file.path(folder, paste0(name, ".rds")))
}
