# What the benchmarks share: timing, the cases, and the table of results.

options(markovrenewal.progress = FALSE)

# Add a figure to the table.
# `what`, `target`: `target` is a comparison such as "<= 5", or "" if there is none.
record <- function(what, value, target = "") {
  met <- if (nzchar(target)) eval(str2lang(paste(value, target))) else NA
  row <- data.frame(what, value = signif(value, 3), target, met)
  cat(what, ": ", row$value, if (nzchar(target)) paste0(" (target ", target, ")"), "\n", sep = "")
  file <- Sys.getenv("MARKOVRENEWAL_BENCH_ROWS")
  if (nzchar(file)) {
    data.table::fwrite(row, file, append = TRUE)
  }
}

# The elapsed time of one evaluation.
seconds <- function(code) {
  gc()
  start <- Sys.time()
  force(code)
  as.double(Sys.time() - start, units = "secs")
}

# The median time of several calls, after one that loads and warms what they use.
typical_seconds <- function(work, times = 9) {
  quietly(work())
  stats::median(replicate(times, seconds(quietly(work()))))
}

quietly <- function(code) {
  suppressMessages(suppressWarnings(code))
}

# The least bulk effective sample size over the parameters.
least_ess <- function(draws) {
  min(apply(posterior::as_draws_array(draws), 3, posterior::ess_bulk))
}

# The growth of a fresh process's peak resident memory during some work, in bytes (Linux only).
peak_bytes <- function(work, input) {
  callr::r(function(work, input) {
    library(markovrenewal)
    suppressWarnings(mr_fit(simulate(mr_process(matrix(0.5, 2, 2), 1, 1), 50, duration = 3)))
    peak <- function() {
      1024 * as.double(gsub("\\D", "", grep("VmHWM", readLines("/proc/self/status"), value = TRUE)))
    }
    gc()
    cat("5", file = "/proc/self/clear_refs")
    before <- peak()
    work(input)
    peak() - before
  }, list(work, input))
}

shared_path <- function(...) {
  folder <- Sys.getenv("MARKOVRENEWAL_SHARED")
  if (!nzchar(folder)) {
    stop("Set MARKOVRENEWAL_SHARED to the folder of reference values and real data.")
  }
  file.path(folder, ...)
}

shared_table <- function(...) {
  utils::read.csv(shared_path(...))
}

# The simulated sequence with the paper's counts, and the paper's own prior.
paper_size <- function() {
  read <- function(file) {
    stays <- shared_table("reference", file)
    markovrenewal::mr_sojourns(stays$from, stays$to, stays$duration, unit = "days")
  }
  prior <- markovrenewal::mr_prior(read("paper_size_learning.csv"), q = 0.5, t_range = c(1, 5000))
  list(data = read("paper_size.csv"), prior = prior)
}

# Least effective draws per second, over p, alpha and theta, of a whole `mr_fit()` call on one core.
our_rate <- function(case, ..., times = 9) {
  fit <- function() markovrenewal::mr_fit(case$data, case$prior, cores = 1, seed = 1, ...)
  draws <- posterior::as_draws_array(quietly(fit()))
  least_ess(draws[, , grepl("^(p|alpha|theta)\\[", posterior::variables(draws))]) /
    typical_seconds(fit, times)
}

compile_stan <- function(file) {
  # Debian's BH package leaves the headers to the system.
  boost <- if (!dir.exists(system.file("include", package = "BH"))) "/usr/include"
  rstan::stan_model(file, boost_lib = boost)
}

# Write a study's table where the manual reads it.
save_study <- function(table, name) {
  print(table)
  utils::write.csv(table, file.path("inst/benchmarks", paste0(name, ".csv")), row.names = FALSE)
}

# The time of a large job over that of a small one. Runs of the small one come before and after, so
# that a slow spell of the machine falls on both.
time_growth <- function(small, large, rounds = 1) {
  stats::median(replicate(rounds, {
    before <- typical_seconds(small, 2)
    seconds(quietly(large())) / mean(c(before, typical_seconds(small, 2)))
  }))
}
