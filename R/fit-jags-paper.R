# The paper's model in JAGS.

jags_paper <- function(data, model, resolved) {
  links <- jags_links(model)
  stays <- data$stays[is_informative(data$stays, model), ]
  c(jags_rows(links, resolved$table, transition_position(stays, model)),
    jags_laws(links, resolved, stays$duration), jags_stays(links, stays, model))
}

jags_rows <- function(links, table, positions) {
  by_place <- links[c("row", "place")]
  counts <- unname(tapply(tabulate(positions, nrow(table)), by_place, sum))
  weights <- unname(tapply(table$gamma, by_place, max))
  widths <- rowSums(!is.na(weights))
  free <- which(widths > 1)
  seen <- which(widths > 1 & rowSums(counts, na.rm = TRUE) > 0)
  c(
    jags_part(nrow(table), "The parameters, by transition", c(
      "p[from[i], to[i]] <- probability[row[i], place[i]]",
      "alpha[from[i], to[i]] <- shape[law[i]]",
      "theta[from[i], to[i]] <- pow(rate[law[i]], -1 / shape[law[i]])"
    ), links),
    jags_part(sum(widths == 1), "States with one way out", "probability[forced[i], 1] <- 1",
              list(forced = which(widths == 1))),
    jags_part(length(free), "Dirichlet priors",
              "probability[free[i], 1:width[free[i]]] ~ ddirch(weight[free[i], 1:width[free[i]]])",
              list(free = free, width = widths, weight = weights)),
    jags_part(length(seen), "Transition counts", paste(
      "count[seen[i], 1:width[seen[i]]] ~",
      "dmulti(probability[seen[i], 1:width[seen[i]]], total[seen[i]])"
    ), list(seen = seen, count = counts, total = rowSums(counts, na.rm = TRUE)))
  )
}

jags_laws <- function(links, resolved, durations) {
  laws <- resolved$table[!duplicated(links$law), ]
  shifted <- which(laws$d > 0)
  vague <- which(laws$d == 0)
  hidden <- which(is.na(laws$t_q))
  start <- ifelse(is.na(laws$d), 1, pmin(laws$alpha0 + 0.5, (laws$alpha0 + laws$alpha1) / 2))
  middle <- exp(mean(log(resolved$t_range)))
  c(
    jags_part(nrow(laws), "Each scale given its shape, through rate = theta^-alpha",
              "rate[i] ~ dgamma(m[i], pow(t_q[i], shape[i]) / (pow(1 - q[i], -1 / m[i]) - 1))",
              as.list(laws[c("m", "q", "t_q")]),
              list(rate = (if (length(durations) > 0) mean(durations) else middle)^-start)),
    jags_part(length(hidden), "Medians without learning times",
              "t_q[hidden[i]] ~ dunif(t_range[1], t_range[2])",
              list(hidden = hidden, t_range = resolved$t_range),
              list(t_q = ifelse(is.na(laws$t_q), middle, NA))),
    jags_part(
      length(shifted), "Shifted gamma shapes",
      c("excess[i] ~ dgamma(m[shifted[i]], m[shifted[i]] * d[i])",
        "shape[shifted[i]] <- shift[i] + excess[i]"),
      data = list(shifted = shifted, d = laws$d[shifted], shift = laws$alpha0[shifted]),
      inits = list(excess = rep(0.5, length(shifted)))
    ),
    jags_part(
      length(vague), "Vague shapes, by the zeros trick",
      c("bounded[i] ~ dunif(alpha0[i], alpha1[i])",
        "zero[i] ~ dpois(-log(1 - alpha0[i] / bounded[i]))",
        "shape[vague[i]] <- bounded[i]"),
      data = list(vague = vague, alpha0 = laws$alpha0[vague], alpha1 = laws$alpha1[vague],
                  zero = 0 * vague),
      inits = list(bounded = start[vague])
    ),
    jags_part(sum(is.na(laws$d)), "Exponential times", "shape[i] <- 1")
  )
}

jags_stays <- function(links, stays, model) {
  observed <- stays[!is.na(stays$to), ]
  censored <- stays[is.na(stays$to), ]
  origin <- as.integer(censored$from)
  first <- match(origin, links$from)
  c(
    jags_part(nrow(observed), "Observed stays", "x[i] ~ dweib(shape[x_law[i]], rate[x_law[i]])",
              list(x = observed$duration, x_law = links$law[transition_position(observed, model)])),
    jags_part(
      nrow(censored), "Censored stays, each with its unseen next state",
      c("next_place[i] ~ dcat(probability[row[first[i]], 1:exits[i]])",
        "next_law[i] <- law[first[i] + next_place[i] - 1]",
        "whole[i] ~ dweib(shape[next_law[i]], rate[next_law[i]])",
        "outlasts[i] ~ dinterval(whole[i], u[i])"),
      data = list(u = censored$duration, first = first, exits = tabulate(links$from)[origin],
                  outlasts = rep(1, nrow(censored))),
      inits = list(whole = 1.1 * censored$duration)
    )
  )
}
