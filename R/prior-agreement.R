# Whether learning data and current data could come from one process. The core's agreement.rs
# computes the statistics.

conflict_level <- 0.01

# For each of the model's columns, a `p_value` (`NA` if there is nothing to compare) and whether it
# is a `conflict`. `learning` is a table of stays; only the laws that are `tested` count.
test_agreement <- function(stays, learning, model, tested) {
  found <- core_agreement(model, stays, learning, tested)
  transitions <- unclass(model$transitions)
  exists <- has_column(transitions)
  p_values <- c(share_p_values(found), two_sided(c(found$spreads, found$times)))[exists]
  tests <- max(1, sum(!is.na(p_values) & is_free(transitions)[exists]))
  is_conflict <- p_values < 0.7 * conflict_level / tests
  # A shift that all the laws share can be plain though no one of them shows it.
  if (isTRUE(two_sided(found$overall) < 0.3 * conflict_level)) {
    is_scale <- seq_along(p_values) %in% transitions$theta
    is_conflict <- is_conflict | (is_scale & p_values < 0.3)
  }
  list(p_value = p_values, conflict = is_conflict & !is.na(is_conflict))
}

# Fisher's exact test of each transition's share of its row.
share_p_values <- function(counts) {
  n <- counts$exits
  m <- counts$exits_in_learning
  all <- counts$taken + counts$taken_in_learning
  tails <- pmin.int(stats::phyper(counts$taken, n, m, all),
                    stats::phyper(counts$taken - 1, n, m, all, lower.tail = FALSE), 0.5)
  replace(2 * tails, n < 2 | m < 2, NA)
}

conflict_verdict <- function(table) {
  if (!any(table$conflict)) {
    return("The prior and the current data show no conflict.")
  }
  rows <- take(.subset(table, c("parameter", "from", "to")), table$conflict)
  paste0("The prior conflicts with the current data on ",
         name_some(paste(rows$parameter, "of", rows$from, "->", rows$to)), ".")
}

warn_conflict <- function(table) {
  if (any(table$conflict)) {
    warn_user(conflict_verdict(table), class = "conflict",
              hint = "`mr_pooled(learning)` borrows only as far as the two agree.")
  }
}
