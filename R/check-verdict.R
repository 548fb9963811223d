# The verdict of a predictive check: on each transition's law, on trend, and on dependence.

verdict_level <- 0.01
least_for_verdict <- 5

# What too much, and then too little, of each of the first four Legendre polynomials means.
misfits <- rbind(
  c("the times are too long", "the times are too short"),
  c("the times are too spread out", "most times are too alike"),
  c("too many times are very long", "too many times are very short"),
  c("both tails are too heavy", "both tails are too light")
)

# The one or two plainest faults among a transition's four z-scores.
name_misfit <- function(z) {
  plain <- order(-abs(z))[c(TRUE, sum(abs(z) > 3) > 1, FALSE, FALSE)]
  paste("for its law,", name_some(misfits[cbind(plain, 1 + (z[plain] < 0))]))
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
  named <- apply(z, 1, name_misfit)
  verdict <- ifelse(p_value < verdict_level / sum(tested), named, "no misfit")
  data.frame(p_value, verdict = ifelse(tested, verdict, "too few to tell"))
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

# A row for each `check`, with whether it `passed` (`NA` if the data are too few) and its `finding`.
check_verdict <- function(info, laws) {
  data <- info$data
  failed <- which(!laws$verdict %in% c("no misfit", "too few to tell"))
  change <- find_change(data)
  stays <- data$stays[is_informative(data$stays, info$model), ]
  # Stays that share covariates are alike without any link, so those are compared with each other.
  terms <- design_rows(open_designs(info), covariates_of(data, stays))
  alike <- dense_codes(list(group_of(info, stays), profile_codes(terms, nrow(stays))))
  is_fair <- !has_partial_view(data) && (length(terms) == 0 || max(alike) <= nrow(stays) / 10)
  z <- if (is_fair) dependence_score(stays, alike) else NA_real_
  untested <- c(laws = "Too few stays of each kind.", trend = "No sequence is long enough to tell.",
                dependence = "Too few successive stays that can be compared.")
  verdict <- function(check, tested, fails, fault, sound) {
    finding <- if (!tested) untested[[check]] else if (fails) fault else sound
    list(check = check, passed = if (tested) !fails else NA, finding = finding)
  }
  faults <- paste0(laws$from, " -> ", laws$to, ": ", laws$verdict, ".")[failed]
  stack_rows(list(
    verdict("laws", any(!is.na(laws$p_value)), length(failed) > 0,
            paste(c(faults, "Compare other families with `mr_compare()`."), collapse = " "),
            "No transition's times depart from its law."),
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
  outcome <- if (any(!verdict$passed, na.rm = TRUE)) {
    "the model does not fit"
  } else if (all(is.na(verdict$passed))) {
    "too few stays to check the model"
  } else {
    "no fault found"
  }
  cat("\nVerdict: ", outcome, ".\n", sep = "")
  lines <- paste0(capitalised(verdict$check), ifelse(verdict$passed %in% FALSE, " (FAILS)", ""),
                  ": ", verdict$finding)
  cat(strwrap(lines, min(getOption("width"), 100), indent = 2, exdent = 4), sep = "\n")
}
