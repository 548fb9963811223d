# Simulated records of every kind and every pair of kinds, each given to every function that takes
# data or a fit. An argument gives another number of records, and then nothing is saved.

library(markovrenewal)
source("bench/harness.R")
`%||%` <- rlang::`%||%`
source("tests/testthat/helper-random-records.R")
source("tests/testthat/helper-invariants.R")
count <- as.integer(commandArgs(trailingOnly = TRUE))

seeds <- seq_len(c(count, 35 * length(feature_sets))[1])
runs <- do.call(rbind, parallel::mclapply(seeds, try_record))
outcomes <- c("right", "refused", "warned", "wrong", "error")
print(runs[runs$outcome %in% outcomes[3:5], ], right = FALSE)
if (length(count) == 0) {
  tally <- table(factor(runs$check, unique(runs$check)), factor(runs$outcome, outcomes))
  save_study(data.frame(check = rownames(tally), unclass(tally), row.names = NULL),
             "random-records")
}
is_fitted <- runs$check == "data and fit" & runs$outcome == "right"
record("Random records that were fitted", sum(is_fitted), ">= 2000")
record("Checks on them that were wrong in silence", sum(runs$outcome == "wrong"), "== 0")
record("Calls on them that ended in a raw error or warning", sum(runs$outcome == "error"), "== 0")
