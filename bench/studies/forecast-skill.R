# How well each prior forecasts real sequences, in nats per event over a Poisson process.
#
# The second half of a sequence is scored by its joint predictive density, computed here from the
# draws with R's own functions. Poisson has a Jeffreys rate and flat class shares, and is fitted to
# each sequence alone.

library(markovrenewal)
source("bench/harness.R")
source("tests/testthat/helper-laws.R")
source("tests/testthat/helper-zones.R")
options(mc.cores = 1)

as_data <- function(stays) {
  mr_sojourns(stays$from, stays$to, stays$duration, stays$id, levels(stays$from))
}

log_mean <- function(logs) max(logs) + log(mean(exp(logs - max(logs))))

predictive <- function(fit, stays, family) {
  log_mean(peer_log_lik(as.matrix(fit), stays, family)) # nolint: object_usage.
}

poisson_predictive <- function(past, future) {
  evidence <- function(stays) {
    counts <- table(stays$to)
    events <- sum(counts)
    lgamma(events) - events * log(sum(stays$duration)) +
      sum(lgamma(counts + 1)) - lgamma(events + length(counts))
  }
  evidence(rbind(past, future)) - evidence(past)
}

warned <- 0
counting_warnings <- function(code) {
  withCallingHandlers(suppressMessages(code), markovrenewal_unconverged = function(warning) {
    warned <<- warned + 1
  }, markovrenewal_divergent = function(warning) warned <<- warned + 1)
}

candidates <- list(
  paper_full = list(), paper_renewal = list(model = "renewal"), pooled = list(prior = mr_pooled()),
  pooled_renewal = list(prior = mr_pooled(), model = "renewal"),
  pooled_poisson = list(prior = mr_pooled(), model = "renewal", family = "exponential")
)

# The total gain of each candidate on the stays after `known`, with a refit every six.
gains_alone <- function(stays, known, chosen = names(candidates), alpha_max = 10) {
  later <- seq(known + 1, nrow(stays))
  gains <- vapply(split(later, (later - known - 1) %/% 6), function(block) {
    past <- stays[seq_len(block[1] - 1), ]
    scores <- vapply(candidates[chosen], function(arguments) {
      usual <- list(prior = mr_prior(alpha_max = alpha_max), family = "weibull", seed = 1)
      arguments <- replace(usual, names(arguments), arguments)
      fit <- suppressWarnings(counting_warnings(do.call(mr_fit, c(list(as_data(past)), arguments))))
      predictive(fit, stays[block, ], arguments$family)
    }, 0)
    scores - poisson_predictive(past, stays[block, ])
  }, double(length(chosen)))
  c(events = sum(!is.na(stays$to[later])), rowSums(gains))
}

gains_together <- function(zones) {
  halves <- lapply(zones, function(stays) split(stays, seq_len(nrow(stays)) > nrow(stays) %/% 2))
  data <- do.call(c, lapply(halves, function(half) as_data(half[[1]])))
  gains <- vapply(candidates[-(1:2)], function(arguments) {
    arguments <- utils::modifyList(list(family = "weibull", seed = 1, draws = 10000), arguments[-1])
    fit <- counting_warnings(do.call(mr_fit, c(list(data, mr_pooled(by = "id")), arguments)))
    sum(mapply(function(half, id) {
      predictive(mr_given(fit, id), half[[2]], arguments$family) -
        poisson_predictive(half[[1]], half[[2]])
    }, halves, names(halves)))
  }, 0)
  events <- sum(vapply(halves, function(half) sum(!is.na(half[[2]]$to)), 0))
  c(events = events, paper_full = NA, paper_renewal = NA, gains)
}

zones <- lapply(quietly(italian_zones(shared_path("data", "cpti15"), 7)), as.data.frame)
long <- Filter(function(stays) nrow(stays) >= 15, zones)
by_zone <- t(vapply(long, function(stays) gains_alone(stays, nrow(stays) %/% 2), double(6)))
totals <- rbind(alone = colSums(by_zone),
                geyser = gains_alone(as.data.frame(geyser_eruptions())[1:90, ], 30, alpha_max = 40),
                together = gains_together(zones))
per_event <- function(totals) {
  data.frame(events = totals[, 1], round(totals[, -1, drop = FALSE] / totals[, 1], 3))
}
skill <- per_event(totals)
print(per_event(by_zone))
save_study(cbind(sequences = c(paste(length(long), "Italian zones, each alone"), "A geyser",
                               paste(length(zones), "Italian zones, in one fit")), skill),
           "forecast-skill")

record("Nats per event over Poisson: the zones alone", skill["alone", "pooled"], "> -0.10")
record("Nats per event over Poisson: the geyser", skill["geyser", "pooled"], ">= 1.9")
record("Nats per event over Poisson: the zones together", skill["together", "pooled"], "> 0.02")
shortfall <- function(table) with(table, pmax(paper_full, paper_renewal) - pooled)
record("Loss against the better of the paper's full and renewal model, in the worse of two rows",
       max(shortfall(skill[1:2, ])), "<= 0.1")
record("The same in the worst single zone, which has as few as 7 events to score",
       max(shortfall(per_event(by_zone))))

# With so few events luck decides the last figure, so simulated sequences give its expectation.
set.seed(1)
p <- rbind(c(0.6, 0.3, 0.1), c(0.5, 0.3, 0.2), c(0.7, 0.2, 0.1))
processes <- list(mr_process(p[c(1, 1, 1), ], 1, 100), mr_process(p[c(1, 1, 1), ], 3, 100),
                  mr_process(p, matrix(seq(0.7, 3, length.out = 9), 3), 100 * 3^outer(-1:1, -1:1)))
losses <- outer(seq_along(processes), c(15, 60), Vectorize(function(process, known) {
  totals <- rowSums(replicate(60, {
    stays <- as.data.frame(simulate(processes[[process]], events = known + 6))
    gains_alone(stays, known, names(candidates)[1:3])
  }))
  shortfall(per_event(t(totals)))
}))
record("The same in the worst of 6 simulated settings, each the mean of 60 sequences",
       max(losses), "<= 0.1")
record("Fits of this study that warned of their convergence", warned, "== 0")
