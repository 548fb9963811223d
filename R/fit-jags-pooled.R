# The pooled model in JAGS. Its likelihood is written out, since JAGS lacks some of the families.

# Each family's log density of the log time and its survival function, where z = log(t / theta).
jags_formulas <- list(
  weibull = c("log(alpha) + alpha * z - exp(alpha * z)", "exp(-exp(alpha * z))"),
  exponential = c("z - exp(z)", "exp(-exp(z))"),
  gamma = c("alpha * z - exp(z) - loggam(alpha)", "1 - pgamma(exp(z), alpha, 1)"),
  lognormal = c("logdensity.norm(z, 0, pow(alpha, -2))", "phi(-z / alpha)"),
  loglogistic = c("logdensity.logis(z, 0, alpha)", "ilogit(-alpha * z)"),
  bpt = c("logdensity.norm(2 * sinh(z / 2), 0, pow(alpha, -2)) - z / 2",
          paste("max(0, phi(-2 * sinh(z / 2) / alpha) -",
                "exp(2 / pow(alpha, 2) + log(phi(-2 * cosh(z / 2) / alpha))))"))
)

jags_pooled <- function(data, prior, model, resolved, call = caller_env()) {
  check_choice(model$family, names(jags_formulas), "family", call)
  refuse_no_stays(data, "A JAGS model", call)
  if (has_kind(data, "start") || has_kind(prior$learning, "start")) {
    warn_user("This JAGS model begins each sequence at its first event, whereas `mr_fit()` counts ",
              "the wait from `start` too.", class = "start")
  }
  info <- list(data = data, prior = prior, model = model, resolved = resolved, prior_only = FALSE)
  target <- pooled_target(info)
  links <- jags_links(model)
  index <- if (target$shown > 1) "from[i], to[i], g" else "from[i], to[i]"
  stays <- target$stays[is_informative(target$stays, model) & !is.na(target$stays$from), ]
  c(
    jags_part(nrow(model$transitions), "The parameters, by transition", c(
      sprintf("for (g in 1:%d) {", target$shown),
      sprintf("  p[%s] <- probability[g, i]", index),
      sprintf("  alpha[%s] <- shape[g, law[i]]", index),
      sprintf("  theta[%s] <- exp(log_scale[g, law[i]])", index), "}"
    ), links[c("from", "to", "law")]),
    jags_pooled_laws(info, max(links$law), target$groups),
    jags_pooled_rows(info, links, target$groups),
    jags_pooled_stays(stays, model, links)
  )
}

# The effects on one quantity: the parts that draw them, and their `sum` in group g for cell i.
# `cell` and `shared` are the indices of a transition's effect and of a group's, with their ranges.
jags_effects <- function(info, quantity, groups, cell, shared) {
  sds <- grep(paste0("_", quantity, "_"), pooled_sds(info), value = TRUE)
  levels <- sub(".*_", "", sds)
  indices <- list(transition = cell, group = c(g = groups, shared),
                  both = c(g = groups, cell))[levels]
  effects <- paste0(quantity, "_", levels, recycle0 = TRUE)
  code <- unlist(Map(function(sd, level, effect, ranges) {
    counters <- letters[seq_along(ranges) + 9]
    c(sprintf("%s ~ dt(0, pow(%g, -2), %g) T(0, )", sd, pooled_scales[level, quantity],
              pooled_degrees[[quantity]]),
      paste0(paste0("for (", counters, " in 1:", ranges, ") { ", collapse = ""), effect, "[",
             toString(counters), "] ~ dnorm(0, 1)", strrep(" }", length(ranges))))
  }, sds, levels, effects, indices), use.names = FALSE)
  terms <- sprintf(" + %s * %s[%s]", sds, effects, vapply(lapply(indices, names), toString, ""))
  inits <- c(rep(list(0.2), length(sds)), lapply(indices, function(ranges) array(0, ranges)))
  list(sum = paste(terms, collapse = ""),
       parts = list(list(size = length(code), code = code,
                         inits = stats::setNames(inits, c(sds, effects)))))
}

jags_pooled_laws <- function(info, laws, groups) {
  effects <- lapply(c(time = "time", spread = "spread"), jags_effects, info = info, groups = groups,
                    cell = c(i = laws), shared = NULL)
  log_spreads <- seq(-7, 4, by = 1 / 32)
  table <- core_spreads(info$model$family, log_spreads)
  centre <- function(name, prior) {
    list(list(size = 1, inits = stats::setNames(list(prior[1]), paste0("log_", name)),
              code = c(sprintf("log_%s ~ dnorm(%.15g, pow(%.15g, -2))", name, prior[1], prior[2]),
                       sprintf("%s <- exp(log_%s)", name, name))))
  }
  c(
    centre("typical", info$resolved$time), effects$time$parts,
    centre("spread", info$resolved$spread), effects$spread$parts,
    jags_part(laws, "Each law, from its median and its spread by the family's table", c(
      sprintf("for (g in 1:%d) {", groups),
      paste0("  own_median[g, i] <- log_typical", effects$time$sum),
      paste0("  own_spread[g, i] <- log_spread", effects$spread$sum),
      "  shape[g, i] <- exp(interp.lin(own_spread[g, i], log_spreads, log_alpha))",
      "  log_scale[g, i] <- own_median[g, i] -",
      "    interp.lin(own_spread[g, i], log_spreads, log_median)",
      "}"
    ), c(list(log_spreads = log_spreads), table))
  )
}

jags_pooled_rows <- function(info, links, groups) {
  states <- length(info$model$states)
  effects <- jags_effects(info, "odds", groups, c("row[i]" = max(links$row), "to[i]" = states),
                          c("to[i]" = states))
  first <- match(links$from, links$from)
  c(
    jags_part(states, "Log odds that all share",
              sprintf("eta[i] ~ dnorm(0, pow(%g, -2))", info$resolved$odds)),
    effects$parts,
    jags_part(length(first), "Transition probabilities", c(
      sprintf("for (g in 1:%d) {", groups),
      paste0("  odds[g, i] <- exp(eta[to[i]]", effects$sum, ")"),
      "  probability[g, i] <- odds[g, i] / sum(odds[g, first[i]:last[i]])", "}"
    ), c(list(first = first, last = first + tabulate(links$from)[links$from] - 1),
         if (grepl("row", effects$sum)) links["row"]))
  )
}

jags_pooled_stays <- function(stays, model, links) {
  observed <- stays[!is.na(stays$to), ]
  censored <- stays[is.na(stays$to), ]
  formula <- function(part, shape, time) {
    gsub("\\bz\\b", time, gsub("alpha", shape, jags_formulas[[model$family]][part]))
  }
  c(
    jags_part(nrow(observed), "Observed stays, by the zeros trick", c(
      "x_z[i] <- log(x[i]) - log_scale[x_group[i], law[x_move[i]]]",
      "x_shape[i] <- shape[x_group[i], law[x_move[i]]]",
      paste("x_density[i] <-", formula(1, "x_shape[i]", "x_z[i]")),
      "x_zero[i] ~ dpois(100 - x_density[i] - log(probability[x_group[i], x_move[i]]))"
    ), list(x = observed$duration, x_group = observed$group, x_zero = 0 * observed$group,
            x_move = transition_position(observed, model))),
    jags_part(nrow(censored), "Censored stays, summed over their next states", c(
      "for (k in first[u_move[i]]:last[u_move[i]]) {",
      "  u_z[i, k] <- log(u[i]) - log_scale[u_group[i], law[k]]",
      "  u_shape[i, k] <- shape[u_group[i], law[k]]",
      paste0("  lasts[i, k] <- probability[u_group[i], k] * (",
             formula(2, "u_shape[i, k]", "u_z[i, k]"), ")"),
      "}",
      "outlasts[i] ~ dbern(min(1, sum(lasts[i, first[u_move[i]]:last[u_move[i]]])))"
    ), list(u = censored$duration, u_group = censored$group, outlasts = rep(1, nrow(censored)),
            u_move = match(as.integer(censored$from), links$from)))
  )
}
