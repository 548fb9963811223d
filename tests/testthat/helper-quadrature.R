# The posterior by brute force on a grid of shapes and log scales, straight from the paper's
# densities and dweibull(). It shares no algebra with the core.

# Prior times likelihood of one law; `hyper` is a row of mr_hyperparameters().
grid_law <- function(hyper, times, t_range = NULL) {
  middles <- function(lower, upper, n) lower + (upper - lower) * (seq_len(n) - 0.5) / n
  exponential <- is.na(hyper$d)
  shapes <- if (exponential) 1 else middles(hyper$alpha0, min(hyper$alpha1, 4), 250)
  log_scales <- middles(mean(log(times)) - 3, mean(log(times)) + 5, 400)
  grid <- expand.grid(alpha = shapes, log_theta = log_scales)
  theta <- exp(grid$log_theta)
  scale_prior <- function(t_q) {
    rate <- theta^-grid$alpha
    b <- t_q^grid$alpha / ((1 - hyper$q)^(-1 / hyper$m) - 1)
    stats::dgamma(rate, hyper$m, b) * grid$alpha * rate
  }
  density <- if (is.na(hyper$t_q)) {
    Reduce(`+`, lapply(middles(t_range[1], t_range[2], 200), scale_prior)) / 200
  } else {
    scale_prior(hyper$t_q)
  }
  if (!exponential) {
    density <- density * shape_prior(hyper)(grid$alpha) * diff(shapes)[1]
  }
  log_weight <- log(density * diff(log_scales)[1])
  for (time in times) {
    log_weight <- log_weight + stats::dweibull(time, grid$alpha, theta, log = TRUE)
  }
  grid$weight <- exp(log_weight - max(log_weight))
  list(grid = transform(grid, weight = grid$weight / sum(grid$weight)),
       log_evidence = max(log_weight) + log(sum(grid$weight)))
}

shape_prior <- function(hyper) {
  if (hyper$d > 0) {
    return(function(alpha) stats::dgamma(alpha - hyper$alpha0, hyper$m, hyper$m * hyper$d))
  }
  kernel <- function(alpha) 1 - hyper$alpha0 / alpha
  function(alpha) kernel(alpha) / stats::integrate(kernel, hyper$alpha0, hyper$alpha1)$value
}

# The posterior means and the evidence of any model, for data with one censored stay.
grid_posterior <- function(data, hyper, model, t_range = NULL) {
  stays <- as.data.frame(data)
  censored <- stays[is.na(stays$to), ]
  stays <- stays[!is.na(stays$to), ]
  law_of <- function(x) {
    switch(model, full = paste(x$from, x$to), slip_predictable = paste(x$to),
           renewal = rep("all", nrow(x)), paste(x$from))
  }
  row_of <- function(x) if (model %in% c("full", "origin")) paste(x$from) else rep("all", nrow(x))
  laws <- lapply(split(hyper, law_of(hyper)), function(rows) {
    grid_law(rows[1, ], stays$duration[law_of(stays) == law_of(rows)[1]], t_range)
  })
  counts <- table(paste(row_of(stays), stays$to))[paste(row_of(hyper), hyper$to)]
  weights <- hyper$gamma + as.double(counts)
  totals <- stats::ave(weights, hyper$from, FUN = sum)
  log_beta <- function(x) sum(lgamma(x)) - lgamma(sum(x))
  own_rows <- hyper$from[!duplicated(row_of(hyper))]
  log_beta_by_row <- function(x) tapply(x, hyper$from, log_beta)[own_rows]
  rows_evidence <- log_beta_by_row(weights) - log_beta_by_row(hyper$gamma)

  survival <- lapply(laws, function(law) {
    law$grid$weight * exp(-(censored$duration / exp(law$grid$log_theta))^law$grid$alpha)
  })
  exits <- which(hyper$from == censored$from)
  chance <- (weights / totals)[exits] * vapply(survival[law_of(hyper)[exits]], sum, 0)
  takes <- chance / sum(chance)
  mean_of <- function(name) {
    vapply(law_of(hyper), function(key) {
      share <- sum(takes[law_of(hyper)[exits] == key])
      values <- laws[[key]]$grid[[name]]
      (1 - share) * sum(values * laws[[key]]$grid$weight) +
        share * stats::weighted.mean(values, survival[[key]])
    }, 0, USE.NAMES = FALSE)
  }
  shares_row <- row_of(hyper) == row_of(censored)
  list(
    p = (weights + shares_row * takes[hyper$to]) / (totals + shares_row),
    alpha = mean_of("alpha"), log_theta = mean_of("log_theta"),
    log_evidence = sum(vapply(laws, `[[`, 0, "log_evidence"), rows_evidence) + log(sum(chance))
  )
}

# The posterior mean probabilities of one row with `open` stays all censored at time 1. The weight
# of each count of them going to each destination is a double integral, and these are convolved.
convolved_row <- function(hyper, times, open, t_range) {
  weights <- lapply(seq_len(nrow(hyper)), function(k) {
    own <- hyper[k, ]
    grid <- expand.grid(alpha = own$alpha0 * (own$alpha1 / own$alpha0)^stats::ppoints(150, 0.5),
                        t_q = t_range[1] * (t_range[2] / t_range[1])^stats::ppoints(150, 0.5))
    b <- grid$t_q^grid$alpha
    total <- b + rowSums(outer(grid$alpha, times[[k]], function(alpha, x) x^alpha))
    fixed <- log((grid$alpha - own$alpha0) * grid$t_q * b) + own$n * log(grid$alpha) +
      (grid$alpha - 1) * sum(log(times[[k]]))
    logs <- vapply(0:open, function(n) {
      terms <- fixed - (1 + own$n) * log(total + n)
      max(terms) + log(sum(exp(terms - max(terms)))) + lgamma(own$gamma + own$n + n) - lgamma(n + 1)
    }, 0)
    exp(logs - max(logs))
  })
  convolve <- function(a, b) vapply(seq_along(a), function(n) sum(a[1:n] * b[n:1]), 0)
  taken <- vapply(seq_along(weights), function(k) {
    stats::weighted.mean(0:open, weights[[k]] * rev(Reduce(convolve, weights[-k])))
  }, 0)
  prop.table(hyper$gamma + hyper$n + taken)
}
