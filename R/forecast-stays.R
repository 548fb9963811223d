# What the draws say of given stays, each under its own group and covariates.

# For each set of equal subjects: their `rows`, and the `value` of `job` for their draws and those
# rows of `stays`.
map_subjects <- function(basis, subjects, stays, job) {
  sets <- unname(split(seq_len(nrow(subjects)), subject_codes(subjects)))
  lapply(with_progress(sets, "Stay by stay"), function(i) {
    rows <- sets[[i]]
    list(rows = rows,
         value = job(subject_draws(basis, vec_slice(subjects, rows[1])), vec_slice(stays, rows)))
  })
}

# The same for those stays of a fit that say something, on at most `most` draws if they differ.
map_fitted_stays <- function(fit, job, most = Inf, data = without_starts(fit_info(fit)$data)) {
  basis <- forecast_basis(fit)
  used <- which(is_informative(data$stays, basis$model))
  stays <- vec_slice(data$stays, used)
  subjects <- stay_subjects(basis, data, stays, NULL)
  if (length(c(basis$by, basis$variables)) > 0) {
    basis <- thinned_basis(basis, most)
  }
  lapply(map_subjects(basis, subjects, stays, job), function(set) {
    replace(set, "rows", list(used[set$rows]))
  })
}

# One vector over all the stays from such a list of vectors; `fill` is for stays that say nothing.
by_stay <- function(stays, sets, fill = 0) {
  replace(rep(fill, nrow(stays)), unlist(lapply(sets, `[[`, "rows")),
          unlist(lapply(sets, `[[`, "value")))
}

# A matrix with a row for each draw and a column for each stay.
log_likelihoods <- function(draws, stays) {
  run_core(core_log_likelihood, draws, stays,
           core_blank_table(total_draws(draws), length(stays$from)))
}

# Its sum over the stays, which are taken a few hundred at a time to save memory.
total_log_likelihood <- function(draws, stays) {
  chunks <- split(seq_along(stays$from), (seq_along(stays$from) - 1) %/% 500)
  Reduce(function(sum, rows) {
    sum + rowSums(log_likelihoods(draws, take(stays[observed_columns], rows)))
  }, chunks, 0)
}
