# Has OpenQuake's own reader take 1,000 random outputs of mr_openquake(), each as one source.
# The argument is a Python that can import openquake.hazardlib; CONTRIBUTING.md says how to get one.

library(markovrenewal)
set.seed(1)

random_source <- function() {
  size <- sample(3, 1)
  family <- sample(c("weibull", "exponential", "gamma", "lognormal", "loglogistic", "bpt"), 1)
  square <- function(lower, upper) matrix(exp(stats::runif(size^2, log(lower), log(upper))), size)
  process <- mr_process(prop.table(square(0.01, 1), 1),
                        if (family == "exponential") 1 else square(0.4, 3), square(20, 5000),
                        family = family)
  counts <- mr_counts(process, sample(c(1, 30, 50, 100), 1), sample(size, 1),
                      elapsed = stats::runif(1, 0, 500))
  paste(mr_openquake(counts)$probs_occur, collapse = ";")
}

sources <- tempfile()
writeLines(replicate(1000, random_source()), sources)
quit(status = system2(commandArgs(trailingOnly = TRUE), c("tools/read-openquake.py", sources)))
