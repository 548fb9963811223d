# Independent formulas for a process that has run for ever, by quadrature, and
# simulated records of one.
# nolint start: object_usage.

# The integral of a law's survival function from a time on.
survival_beyond <- function(family, alpha, theta, time) {
  survival <- function(log_time) {
    exp(log_time + peer_log_survival(family, exp(log_time), alpha, theta))
  }
  edges <- unique(pmax(log(theta) + c(-40, -4:4, 7, if (startsWith(family, "log")) c(20, 200)),
                       log(time)))
  sum(mapply(function(lower, upper) stats::integrate(survival, lower, upper, rel.tol = 1e-10)$value,
             edges[-length(edges)], edges[-1]))
}

embedded_shares <- function(p) {
  prop.table(Re(eigen(t(p))$vectors[, 1]))
}

# A matrix of nu_i p_ij times that integral.
stationary_masses <- function(family, p, alpha, theta, time) {
  beyond <- mapply(survival_beyond, family, alpha, theta, time, USE.NAMES = FALSE)
  embedded_shares(p) * p * beyond
}

peer_mean <- function(family, alpha, theta) {
  theta * switch(family, weibull = gamma(1 + 1 / alpha), gamma = alpha,
                 lognormal = exp(alpha^2 / 2),
                 loglogistic = ifelse(alpha > 1, (pi / alpha) / sin(pi / alpha), Inf),
                 exponential = 1, bpt = 1, stop("No mean is known for ", family))
}

# Under each of many laws, the integral of the survival function up to a time: a midpoint rule whose
# nodes crowd towards 0.
survival_up_to <- function(family, alpha, theta, time) {
  Reduce(`+`, lapply(stats::ppoints(60, a = 0.5), function(u) {
    logs <- suppressWarnings(peer_log_survival(family, time * u^2, alpha,
                                               theta))
    2 * time * u / 60 * exp(replace(logs, is.na(logs), -Inf))
  }))
}

# For each row of a two-state fit's columns, the log factor of a first wait that ends in `to`, or of
# an empty window.
peer_first_wait <- function(draws, wait, to, family) {
  of <- function(parameter) draws[, paste0(parameter, c("[1,1]", "[1,2]", "[2,1]", "[2,2]"))]
  p <- of("p")
  rates <- p * p[, c(3, 3, 2, 2)]
  total <- rowSums(rates * peer_mean(family, of("alpha"), of("theta")))
  if (is.na(to)) {
    return(log(pmax(0, 1 - rowSums(rates * survival_up_to(family, of("alpha"), of("theta"),
                                                          wait)) / total)))
  }
  logs <- suppressWarnings(peer_log_survival(family, wait, of("alpha"),
                                             of("theta")))
  survival <- exp(replace(logs, is.na(logs), -Inf))
  log(rowSums((rates * survival)[, to + c(0, 2)]) / total)
}

# The density or the survival function of the time between recorded events, of which a share
# `detected` are. Sums of gamma or of Brownian passage times stay in their family.
thinned <- function(kind, time, family, alpha, theta, detected) {
  Reduce(`+`, lapply(1:25, function(k) {
    law <- if (family == "gamma") list(k * alpha, theta) else list(alpha / sqrt(k), k * theta)
    peer <- peer_laws[[family]][[kind]]
    value <- suppressWarnings(if (kind == "d") peer(time, law[[1]], law[[2]]) else
      peer(time, law[[1]], law[[2]], lower.tail = FALSE))
    detected * (1 - detected)^(k - 1) * replace(value, is.na(value), 0)
  }))
}

# The `time` and `state` of the events of a stationary two-state process from 0 to `end`, or `NULL`
# if there are over `most`. `truth` lists the transitions by origin, then destination.
stationary_history <- function(truth, family, end, most = 400) {
  means <- peer_mean(family, truth$alpha, truth$theta)
  if (any(means == Inf)) {
    return(list(time = double(), state = integer()))
  }
  under_way <- sample(4, 1, prob = truth$p * truth$p[c(3, 3, 2, 2)] * means)
  grid <- exp(seq(log(end) - 25, log(end), by = 0.01))
  logs <- peer_log_survival(family, grid, truth$alpha[under_way],
                            truth$theta[under_way])
  ended <- cumsum(0.01 * grid * exp(logs)) / means[under_way]
  first <- c(grid * exp(stats::runif(1, -0.005, 0.005)), Inf)[1 + sum(ended < stats::runif(1))]
  time <- first
  state <- 2 - under_way %% 2
  while (time[1] < end && length(time) <= most) {
    to <- 1 + (stats::runif(1) > truth$p[2 * state[1] - 1])
    step <- 2 * (state[1] - 1) + to
    time <- c(time[1] + peer_laws[[family]]$r(1, truth$alpha[step], truth$theta[step]),
              time)
    state <- c(to, state)
  }
  if (time[1] >= end) list(time = rev(time[-1]), state = rev(state[-1]))
}

# State 1 is recorded only from time 60, state 2 is missed three times in ten, and nothing is
# recorded from 90 to 110.
patchy_detection <- data.frame(state = c(1, 1, 1, 1, 2, 2, 2), from = c(0, 60, 90, 110, 0, 90, 110),
                               chance = c(0, 1, 0, 1, 0.7, 0, 0.7))

# Ranks from 0 to 99 of the truth, for such records from 0 to 200; see helper-calibration.R. With
# `sd`, each date has that error. The broken fit takes the record for complete.
record_ranks <- function(repeats, family, sd = 0, broken = FALSE) {
  parameters <- peer_parameters(family)
  t(replicate(repeats, {
    repeat {
      truths <- peer_prior(1, parameters)[[1]]
      history <- stationary_history(split(truths, sub("\\[.*", "", colnames(truths))), family, 200)
      data <- if (!is.null(history)) patchy_record(history, sd, broken)
      if (!is.null(data)) break
    }
    fit <- quietly(mr_fit(data, stated_prior(),
                          family = family, draws = 99, thin = 3, warmup = 150, chains = 1,
                          cores = 1))
    terms <- setdiff(intersect(colnames(truths), coda::varnames(fit)), c("p[1,2]", "p[2,2]"))
    colSums(sweep(as.matrix(fit)[, terms], 2, truths[, terms], "<"))
  }))
}

# `NULL` for a record that is too long to be quick, or that the package refuses. Both depend on the
# record alone, which leaves the ranks uniform.
patchy_record <- function(history, sd, broken) {
  rows <- vapply(seq_along(history$time), function(k) {
    max(which(patchy_detection$state == history$state[k] &
                patchy_detection$from <= history$time[k]))
  }, 0L)
  seen <- stats::runif(length(rows)) < patchy_detection$chance[rows]
  if (sum(seen) > 60) {
    return(NULL)
  }
  times <- history$time[seen] + stats::rnorm(sum(seen), 0, sd)
  tryCatch(
    suppressWarnings(suppressMessages(mr_events(
      times, history$state[seen], start = 0, end = 200, states = 1:2,
      sd = if (sd > 0) sd, detected = if (!broken) patchy_detection
    ))),
    markovrenewal_rows = function(error) NULL
  )
}
# nolint end
