# The verdict of a predictive check: on each transition's law, on trend, and on dependence.

verdict_level <- 0.01
least_for_verdict <- 5

# Gaps in probability from these sizes up are called moderate, and large.
gap_sizes <- c(slight = 0, moderate = 0.05, large = 0.1)

# Stretches of a law, between two of its quantiles.
law_stretches <- data.frame(
  name = c("extremely short", "very short", "fairly short", "middling", "fairly long", "very long",
           "extremely long"),
  lower = c(0, 0, 0.1, 0.35, 0.65, 0.9, 0.99),
  upper = c(0.01, 0.1, 0.35, 0.65, 0.9, 1, 1)
)

# The stretches with the plainest excess and the plainest lack of times, by binomial deviance.
name_misfit <- function(probabilities) {
  inside <- function(lower, upper) {
    mean(probabilities >= lower & (probabilities < upper | upper == 1))
  }
  seen <- unlist(Map(inside, law_stretches$lower, law_stretches$upper))
  due <- law_stretches$upper - law_stretches$lower
  part <- function(seen, due) ifelse(seen > 0, seen * log(seen / due), 0)
  deviance <- 2 * length(probabilities) * (part(seen, due) + part(1 - seen, 1 - due))
  z <- sign(seen - due) * sqrt(pmax(0, deviance))
  plain <- c(which.max(z), which.min(z))
  plain <- plain[order(-abs(z[plain]))]
  # The second is named only if chance would seldom give it. So are outliers, which bend the rest.
  plain <- union(plain[c(TRUE, abs(z[plain[2]]) > 2)], which(due < 0.02 & z > 3))
  faults <- sprintf("too %s times are %s (%s%%, not %.0f%%)", ifelse(z[plain] > 0, "many", "few"),
                    law_stretches$name[plain], as_label(signif(100 * seen[plain], 2)),
                    100 * due[plain])
  paste("for its law,", name_some(faults))
}

# The Kolmogorov-Smirnov distance of some probabilities from the uniform law.
greatest_gap <- function(probabilities) {
  size <- length(probabilities)
  above <- seq_len(size) / size - sort(probabilities)
  if (size == 0) NA_real_ else max(above, 1 / size - above)
}

name_gap <- function(gap) {
  gap <- signif(gap, 2)
  paste0(as_label(gap), " (", names(gap_sizes)[findInterval(gap, gap_sizes)], ")")
}

# Neyman's smooth test that predictive probabilities are uniform, for each level of `transition`.
# Fitted laws make it cautious.
judge_laws <- function(probabilities, transition) {
  x <- 2 * probabilities - 1
  basis <- cbind(sqrt(3) * x, sqrt(5) * (3 * x^2 - 1) / 2, sqrt(7) * (5 * x^3 - 3 * x) / 2,
                 3 * (35 * x^4 - 30 * x^2 + 3) / 8)
  n <- tabulate(transition, nlevels(transition))
  z <- matrix(0, length(n), 4)
  z[n > 0, ] <- rowsum(basis, as.integer(transition)) / sqrt(n[n > 0])
  tested <- n >= least_for_verdict
  p_value <- ifelse(tested, stats::pchisq(rowSums(z^2), 4, lower.tail = FALSE), NA_real_)
  by_transition <- unname(split(probabilities, transition))
  verdict <- ifelse(tested, "no misfit", "too few to tell")
  failed <- which(p_value < verdict_level / sum(tested))
  verdict[failed] <- vapply(by_transition[failed], name_misfit, "")
  data.frame(p_value, verdict, gap = vapply(by_transition, greatest_gap, 0))
}

# The z-score of the link between one stay's length and the next one's, or `NA` with too few pairs.
# Stays are compared within their state and their `group`.
dependence_score <- function(stays, group) {
  stays <- c(stays[c("id", "from", "to", "duration")], list(group = group))
  stays <- take(stays, order(match(stays$id, unique(stays$id))))
  state <- dense_codes(list(stays$group, stays$from))
  before <- rank_scores(stays$duration, dense_codes(list(state, stays$to))) * !is.na(stays$to)
  after <- -hazard_scores(stays$duration, !is.na(stays$to), state)
  later <- seq_along(state)[-1]
  later <- later[which(stays$id[later] == stays$id[later - 1] &
                         stays$from[later] == stays$to[later - 1])]
  if (length(later) < 20) {
    return(NA_real_)
  }
  # Scores that sum to 0 in a group lean against each other a little, even by chance.
  lean <- stratum_sums(before * after, stays$group) / tabulate(stays$group)[stays$group]^2
  products <- before[later - 1] * after[later]
  sum(products + lean[later]) / sqrt(sum(before[later - 1]^2) * mean(after[later]^2))
}

# A row for each `check`, with whether it `passed` (`NA` if the data are too few), its `finding`,
# and the greatest `gap` among the laws that failed.
check_verdict <- function(info, laws) {
  data <- info$data
  failed <- which(!laws$verdict %in% c("no misfit", "too few to tell"))
  change <- find_change(data)
  stays <- data$stays[is_informative(data$stays, info$model), ]
  # Stays that share covariates are alike without any link, so those are compared with each other.
  terms <- design_rows(open_designs(info), covariates_of(data, stays))
  alike <- dense_codes(list(group_of(info, stays), profile_codes(terms, nrow(stays))))
  is_fair <- length(untaken_kinds(data, "rank_tests")) == 0 &&
    (length(terms) == 0 || max(alike) <= nrow(stays) / 10)
  z <- if (is_fair) dependence_score(stays, alike) else NA_real_
  untested <- c(laws = "Too few stays of each kind.", trend = "No sequence is long enough to tell.",
                dependence = "Too few successive stays that can be compared.")
  verdict <- function(check, tested, fails, fault, sound, gap = NA_real_) {
    finding <- if (!tested) untested[[check]] else if (fails) fault else sound
    list(check = check, passed = if (tested) !fails else NA, finding = finding, gap = gap)
  }
  failed <- failed[order(-laws$gap[failed])]
  faults <- paste0(laws$from, " -> ", laws$to, ": ", laws$verdict,
                   "; the greatest gap in probability is ", name_gap(laws$gap), ".")[failed]
  stack_rows(list(
    verdict("laws", any(!is.na(laws$p_value)), length(failed) > 0,
            paste(c(faults, "Compare other families with `mr_compare()`."), collapse = " "),
            "No transition's times depart from its law.", laws$gap[failed[1]]),
    verdict("trend", length(long_sequences(data)) > 0, !is.null(change),
            paste(describe_change(change, data), change_remedy(change, data)),
            "No change over time in the rate or the shares."),
    verdict("dependence", is.finite(z), two_sided(z) < verdict_level,
            paste0("A long stay tends to be followed by a ", if (z > 0) "long" else "short",
                   " one, which the model ignores.",
                   if (z > 0) " A changing rate, aftershocks or unlike sequences do this."),
            "No link between successive stays.")
  ))
}

print_verdict <- function(verdict) {
  if (is.null(verdict)) {
    return(cat("\nThis check was saved without a verdict. Run mr_check() again for one.\n"))
  }
  failed <- which(!verdict$passed)
  is_slight <- signif(as.double(verdict[["gap"]])[failed], 2) < gap_sizes[["moderate"]]
  outcome <- if (length(failed) > 0 && isTRUE(all(is_slight))) {
    paste("the misfit is real but slight, under", gap_sizes[["moderate"]], "in probability")
  } else if (length(failed) > 0) {
    "the model does not fit"
  } else if (all(is.na(verdict$passed))) {
    "too few stays to check the model"
  } else {
    "no fault found"
  }
  cat("\nVerdict: ", outcome, ".\n", sep = "")
  lines <- paste0(capitalised(verdict$check), ifelse(verdict$passed %in% FALSE, " (FAILS)", ""),
                  ": ", verdict$finding)
  width <- min(getOption("width"), 100)
  # Each transition's finding ends in its gap's size, and has lines of its own.
  for (parts in strsplit(lines, "(?<=\\)\\.) ", perl = TRUE)) {
    cat(c(strwrap(parts[1], width, indent = 2, exdent = 4),
          strwrap(parts[-1], width, indent = 4, exdent = 4)), sep = "\n")
  }
}
