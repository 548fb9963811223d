# The posterior at a later origin from the fit at an earlier one, by sequential importance sampling:
# each draw is weighted by its likelihood of what was seen in between.

# The most that the stays may grow within a run of origins. Beyond that, weights are seldom of use.
most_growth <- 0.25
# A refit is due unless the weights leave this share of the draws effective, and this many. That is
# five times what a fit needs, to allow for the draws' own correlation.
least_effective_share <- 1 / 3
least_effective_draws <- 2000

# The positions of the moments, in runs that each begin with a fit of their own. Without `reweight`
# each is alone.
origin_runs <- function(data, moments, reweight) {
  rising <- order(moments)
  runs <- seq_along(moments)
  stays <- proper_stays(data)
  for (i in if (reweight) runs[-1]) {
    first <- moments[rising[runs[i - 1]]]
    changed <- sum(stays$stop > first & stays$start <= moments[rising[i]])
    if (changed <= most_growth * sum(stays$stop <= first)) runs[i] <- runs[i - 1]
  }
  unname(split(rising, runs))
}

# An anchor is a `fit` with the `log_weights` of its draws as of the moment `since`. This moves it
# to a later moment, at which a fit would carry `info`. It is `NULL` if it cannot stand for that.
advance_anchor <- function(anchor, info, moment) {
  if (is.null(anchor) || !has_same_parameters(fit_info(anchor$fit), info)) {
    return(NULL)
  }
  news <- with_stays(info$data, info$data$stays$stop > anchor$since)
  news$stays$entry <- pmax(news$stays$entry, time_between(news$stays$start, anchor$since, news))
  # A term that is fixed at the earlier fit's values, such as cut(), may not cover the new stays.
  parts <- rlang::try_fetch(map_fitted_stays(anchor$fit, total_log_likelihood, data = news),
                            markovrenewal_rows = function(error) NULL)
  if (is.null(parts)) {
    return(NULL)
  }
  anchor$log_weights <- Reduce(`+`, lapply(parts, `[[`, "value"), anchor$log_weights)
  weights <- prop.table(exp(anchor$log_weights - max(anchor$log_weights)))
  needed <- max(least_effective_draws, least_effective_share * length(weights))
  if (isTRUE(1 / sum(weights^2) >= needed)) {
    replace(anchor, c("since", "weights"), list(moment, weights))
  }
}

# Whether the later data bring no new sequence, group or level of a factor. A sequence without
# stays would bring news that no stay holds.
has_same_parameters <- function(earlier, later) {
  kinds <- function(info) {
    list(unique(proper_stays(info$data)$id), info$resolved$ids,
         lapply(info$resolved$designs, `[[`, "levels"))
  }
  identical(kinds(earlier), kinds(later)) &&
    all(later$data$sequences$id %in% proper_stays(later$data)$id)
}
