# Simulation-based calibration at full size. The method is in the helper that the tests share.

library(markovrenewal)
source("bench/harness.R")
source("tests/testthat/helper-laws.R")
source("tests/testthat/helper-calibration.R")

repeats <- 2000
observation <- list(one = 150, many = seq(2, 30, length.out = 40))
cases <- expand.grid(censored = names(observation), learning = c(TRUE, FALSE),
                     sampler = c("collapsed", "gibbs"), broken = FALSE, stringsAsFactors = FALSE)
cases <- rbind(cases, transform(cases[1:2, ], broken = TRUE))
# Thinning leaves the ranked draws nearly independent, which the test of uniformity needs.
cases$thin <- with(cases, ifelse(sampler == "gibbs", 100, ifelse(censored == "many", 10, 1)))
cases$repeats <- repeats

cases$p_value <- unlist(parallel::mclapply(seq_len(nrow(cases)), function(i) {
  set.seed(i)
  case <- cases[i, ]
  ranks <- calibration_ranks(repeats, case$learning, observation[[case$censored]], case$sampler,
                             case$thin, drop_censored = case$broken)
  signif(uniformity(ranks), 2)
}, mc.preschedule = FALSE))

save_study(cases, "calibration")
record("Least p-value of uniform ranks over the 8 calibration settings",
       min(cases$p_value[!cases$broken]), "> 0.001")
record("Greatest such p-value for a sampler broken on purpose",
       max(cases$p_value[cases$broken]), "< 0.001")
