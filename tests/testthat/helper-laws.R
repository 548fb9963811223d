# Each family by R's own functions, in the package's `alpha` and `theta`.

peer_law <- function(prefix, package, translate) {
  lapply(c(d = "d", p = "p", q = "q", r = "r"), function(kind) {
    peer <- getExportedValue(package, paste0(kind, prefix))
    function(x, alpha, theta, ...) do.call(peer, c(list(x), translate(alpha, theta), list(...)))
  })
}

peer_laws <- list(
  weibull = peer_law("weibull", "stats", function(alpha, theta) list(alpha, theta)),
  exponential = peer_law("exp", "stats", function(alpha, theta) list(1 / theta)),
  gamma = peer_law("gamma", "stats", function(alpha, theta) list(alpha, scale = theta)),
  lognormal = peer_law("lnorm", "stats", function(alpha, theta) list(log(theta), alpha)),
  loglogistic = list(
    d = function(x, alpha, theta, log = FALSE) {
      value <- stats::dlogis(log(x), log(theta), 1 / alpha, log = TRUE) - log(x)
      if (log) value else exp(value)
    },
    p = function(x, alpha, theta, ...) stats::plogis(log(x), log(theta), 1 / alpha, ...),
    q = function(x, alpha, theta) exp(stats::qlogis(x, log(theta), 1 / alpha)),
    r = function(x, alpha, theta) exp(stats::rlogis(x, log(theta), 1 / alpha))
  ),
  bpt = peer_law("invgauss", "statmod", function(alpha, theta) list(theta, theta / alpha^2))
)

peer_log_survival <- function(family, time, alpha, theta) {
  peer_laws[[family]]$p(time, alpha, theta, lower.tail = FALSE, log.p = TRUE)
}

# For each path, the events of each kind within the horizon and the `state` at its end.
simulate_paths <- function(p, alpha, theta, from, elapsed, horizon, family = "weibull",
                           paths = 1e5) {
  counts <- matrix(0, paths, nrow(p))
  state <- rep(from, paths)
  clock <- rep(-elapsed, paths)
  running <- seq_len(paths)
  cumulative <- t(apply(p, 1, cumsum))
  while (length(running) > 0) {
    to <- 1 + rowSums(stats::runif(length(running)) > cumulative[state[running], , drop = FALSE])
    step <- cbind(state[running], to)
    arrival <- clock[running] + peer_laws[[family]]$r(length(running), alpha[step], theta[step])
    # A first event before now contradicts the quiet spell, so that path tries again.
    comes <- arrival > 0 & arrival <= horizon
    counts[cbind(running, to)] <- counts[cbind(running, to)] + comes
    state[running[comes]] <- to[comes]
    clock[running[comes]] <- arrival[comes]
    running <- running[arrival <= horizon & rowSums(p)[state[running]] > 0]
  }
  size <- nrow(p)
  list(counts = counts, or_above = counts %*% outer(1:size, 1:size, ">="), state = state)
}

# A process of three states with unequal laws, from clustered to regular, for each family.
varied_process <- function(family) {
  spread <- rbind(c(1.5, 0.7, 1.2), c(1.3, 0.3, 0.8), c(1.4, 1, 0.2))
  alpha <- switch(family, exponential = spread^0, gamma = spread^-2, lognormal = , bpt = spread,
                  1 / spread)
  theta <- rbind(c(100, 250, 400), c(150, 80, 300), c(60, 200, 500))
  list(p = rbind(c(0.6, 0.3, 0.1), c(0.5, 0.4, 0.1), c(0.5, 0.3, 0.2)), alpha = alpha,
       theta = if (family == "gamma") theta / alpha else theta, family = family)
}

expect_relative <- function(object, expected, share) {
  testthat::expect_equal(length(object), length(expected))
  testthat::expect_lt(max(abs(object / expected - 1)), share)
}

# Each draw's log-likelihood of some stays. `draws` has a fit's columns; a missing one is 1.
peer_log_lik <- function(draws, stays, family) {
  of <- function(parameter, from, to) {
    term <- sprintf("%s[%d,%d]", parameter, from, to)
    if (term %in% colnames(draws)) draws[, term] else 1
  }
  term <- function(from, to, duration) {
    weighted <- function(to, peer, ...) {
      # R's functions overflow where a stay is absurdly long for its law.
      logs <- suppressWarnings(peer(duration, of("alpha", from, to), of("theta", from, to), ...))
      log(of("p", from, to)) + replace(logs, !is.finite(logs), -Inf)
    }
    if (!is.na(to)) {
      return(weighted(to, peer_laws[[family]]$d, log = TRUE))
    }
    exits <- which(sprintf("theta[%d,%d]", from, seq_len(nlevels(stays$from))) %in% colnames(draws))
    each <- lapply(exits, weighted, peer_laws[[family]]$p, lower.tail = FALSE, log.p = TRUE)
    log(Reduce(`+`, lapply(each, exp)))
  }
  Reduce(`+`, Map(term, as.integer(stays$from), as.integer(stays$to), stays$duration))
}
