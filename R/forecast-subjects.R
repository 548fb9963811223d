# Subjects: a group and some covariates, which together pick out a process from each draw.

# A table of subjects, whose `group` and `terms` are matrices with columns for each part of the
# basis. `keys` is a data frame of their covariates and groups, and `rows` are the user's.
new_subjects <- function(basis, keys, call, rows = seq_len(nrow(keys))) {
  subjects <- subjects_at_means(basis, rep(1L, nrow(keys)))
  for (part in if (nrow(keys) > 0) basis$parts) {
    if (!is.null(part$by)) {
      # Results call the groups `id`, so that name serves too, unless the parts' groups differ.
      column <- intersect(c(part$by, if (length(basis$by) == 1) "id"), names(keys))[1]
      check_that(!is.na(column), keys, paste0("given with a column `", part$by, "`, for this fit"),
                 "newdata", call)
      subjects$group[, part$position] <- match_groups(keys[[column]], part$ids, call)
    }
    terms <- design_rows(part$designs, keys, rows, call)
    subjects$terms[, part$terms] <- joined_terms(terms, nrow(keys))
  }
  subjects
}

subjects_at_means <- function(basis, groups) {
  width <- function(name) max(0, unlist(lapply(basis$parts, `[[`, name)))
  new_data_frame(list(group = matrix(groups, length(groups), width("position")),
                      terms = matrix(0, length(groups), width("terms"))))
}

# For each subject, a number that equal ones share. They may have to agree in `...` too.
subject_codes <- function(subjects, ...) {
  dense_codes(list(profile_codes(subjects[c("group", "terms")], nrow(subjects)), ...))
}

# The id of some stays or sequences, and those of some `covariates` that the data have.
keys_of <- function(data, rows, covariates) {
  names <- setdiff(intersect(covariates, names(data$covariates)), "id")
  new_data_frame(c(list(id = rows$id), take(data$covariates[names], rows$case)))
}

# The same for the fitted data, of which `pick` gives some rows. Each fit reads its own.
fitted_keys <- function(basis, pick) {
  fits <- Filter(function(part) !is.null(part$info), basis$parts)
  keys <- do.call(c, lapply(fits, function(part) {
    keys_of(part$info$data, pick(part$info$data), part$variables)
  }))
  new_data_frame(keys[!duplicated(names(keys))])
}

# The keys of some rows of new data, in which a group that the fit has not seen is `NA`.
record_keys <- function(basis, data, rows, call) {
  keys <- keys_of(data, rows, basis$variables)
  for (part in Filter(function(part) !is.null(part$by), basis$parts)) {
    check_that(part$by %in% names(keys), names(data$covariates),
               paste0("data with a covariate `", part$by, "`, for this fit"), "newdata", call)
    values <- keys[[part$by]]
    unseen <- which(!as_label(values) %in% c(as_label(part$ids), NA))
    if (length(unseen) > 0) {
      tell_user("Took ", name_values(values[unseen]), " for a new group: the fit has no such `",
                part$by, "`.", class = "new_group")
      keys[[part$by]][unseen] <- NA
    }
  }
  keys
}

stay_subjects <- function(basis, data, rows, call) {
  new_subjects(basis, record_keys(basis, data, rows, call), call, rows$case)
}

# A subject for each group, with its `id` if there are any, and its `sequence` if it has just one.
# It has the covariates with which that ends, or else their means.
group_subjects <- function(basis, call, only_at_risk = FALSE) {
  check_one_grouping(basis$by, call)
  ids <- if (!is.null(basis$by)) basis$info$resolved$ids
  groups <- subjects_at_means(basis, seq_len(max(1, length(ids))))
  groups$id <- ids
  groups$sequence <- sole_sequences(basis, seq_len(nrow(groups)))
  if (only_at_risk && !is.null(ids)) {
    groups <- vec_slice(groups, at_risk(fitted_ends(basis, groups$sequence), basis$model, call))
  }
  own <- which(!is.na(groups$sequence))
  if (length(own) < nrow(groups) && ncol(groups$terms) > 0) {
    tell_user("This is for the mean of the covariates.", class = "at_mean",
              hint = "Give them with `predict(newdata = )` or `mr_given()`.")
  }
  if (length(own) > 0 && ncol(groups$terms) > 0) {
    groups$terms[own, ] <- sequence_subjects(basis, groups$sequence[own], call)$terms
  }
  groups
}

check_one_grouping <- function(by, call) {
  if (length(by) > 1) {
    cli::cli_abort(c("The parts of this average have different groups: by {name_values(by)}.",
                     i = "Give each subject's values of those in {.code predict(newdata = )}."),
                   call = call)
  }
}

# The one fitted sequence of each of some groups, or `NA`. All groups are treated alike: if any
# holds several sequences, a group that happens to hold one is not identified with it.
sole_sequences <- function(basis, groups) {
  info <- basis$info
  homes <- if (!is.null(info) && length(basis$by) < 2) group_of(info, info$data$sequences)
  match(groups, if (!anyDuplicated(homes) && !isTRUE(info$shares_groups)) homes)
}

sequence_subjects <- function(basis, sequences, call) {
  keys <- fitted_keys(basis, function(data) take(data$sequences, sequences))
  new_subjects(basis, keys, call, basis$info$data$sequences$case[sequences])
}

# One table from what `job` gives for each group's draws and its row of `group_subjects()`.
group_rows <- function(basis, call, job) {
  groups <- group_subjects(basis, call)
  stack_rows(map_noticed(seq_len(nrow(groups)), "groups", call, function(i) {
    group <- vec_slice(groups, i)
    rows <- job(subject_draws(basis, group), group)
    c(take(group[intersect("id", names(group))], rep(1, length(rows[[1]]))), rows)
  }))
}

# New data in the states and the unit of a basis, split where its covariates change.
basis_record <- function(basis, newdata, call) {
  data <- as_record(newdata, "newdata", call)
  check_kinds(data, "forecast", call)
  used <- used_states(data)
  codes <- rep(NA_integer_, length(data$states))
  if (length(used) > 0) {
    codes[used] <- match_states(data$states[used], basis$model$states, "newdata", call)
  }
  data <- restated(data, basis$model$states, basis$unit, "newdata", call, codes)
  stays <- data$stays
  forbidden <- is_forbidden(stays, allowed_by(basis$model))
  check_rows(forbidden, "Every transition in {.arg newdata} must be one that the fit allows.",
             "{name_transitions(stays, forbidden & !duplicated(transition_index(stays)))}.",
             call = call, rows = stays$row)
  split_at_changes(data, basis$variables)
}
