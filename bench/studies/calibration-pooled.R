# Simulation-based calibration of the pooled prior's sampler, in every family.

library(markovrenewal)
source("bench/harness.R")
for (helper in c("laws", "calibration", "pooled")) {
  source(paste0("tests/testthat/helper-", helper, ".R"))
}

repeats <- 1000
designs <- list(sequence = list(ends = 200, groups = 1), groups = list(ends = 100, groups = 3),
                cohort = list(ends = seq(2, 20, length.out = 25), groups = 1))
cases <- expand.grid(design = names(designs), family = names(peer_laws), broken = FALSE,
                     stringsAsFactors = FALSE)
cases <- rbind(cases, transform(cases[3, ], broken = TRUE))
cases$repeats <- repeats
cases$p_value <- unlist(parallel::mclapply(seq_len(nrow(cases)), function(i) {
  set.seed(i)
  design <- designs[[cases$design[i]]]
  signif(uniformity(pooled_ranks(repeats, cases$family[i], design$ends, design$groups,
                                 cases$broken[i])), 2)
}, mc.preschedule = FALSE))

save_study(cases, "calibration-pooled")
record("Least p-value of uniform ranks over the pooled prior's 18 settings",
       min(cases$p_value[!cases$broken]), "> 0.001")
record("That p-value for the pooled sampler, broken on purpose", cases$p_value[cases$broken],
       "< 0.001")
