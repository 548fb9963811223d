# Simulation-based calibration of the pooled prior's sampler, in every family.

library(markovrenewal)
source("bench/harness.R")
for (helper in c("laws", "calibration", "pooled", "dates")) {
  source(paste0("tests/testthat/helper-", helper, ".R"))
}

repeats <- 500
designs <- list(sequence = list(ends = 200, groups = 1), groups = list(ends = 100, groups = 3),
                cohort = list(ends = seq(2, 20, length.out = 25), groups = 1))
cases <- expand.grid(design = c(names(designs), "dates"), family = names(peer_laws), broken = FALSE,
                     stringsAsFactors = FALSE)
cases <- rbind(cases, list("covariates", "lognormal", FALSE), transform(cases[3, ], broken = TRUE))
cases$repeats <- repeats
cases$p_value <- unlist(parallel::mclapply(seq_len(nrow(cases)), function(i) {
  set.seed(i)
  design <- designs[[cases$design[i]]]
  ranks <- switch(cases$design[i], dates = dated_ranks(repeats, cases$family[i]),
                  covariates = covariate_ranks(repeats),
                  pooled_ranks(repeats, cases$family[i], design$ends, design$groups,
                               cases$broken[i]))
  signif(uniformity(ranks), 2)
}, mc.preschedule = FALSE))

save_study(cases, "calibration-pooled")
record("Least p-value of uniform ranks over the pooled prior's 25 settings",
       min(cases$p_value[!cases$broken]), "> 0.001")
record("That p-value for the pooled sampler, broken on purpose", cases$p_value[cases$broken],
       "< 0.001")
