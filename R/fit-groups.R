# Fits with groups: finding them, taking one out, and working through them.

# The ids of a fit's groups, or `NULL` if it has none.
group_ids <- function(fit) {
  info <- fit_info(fit)
  if (is.null(info$given)) info$resolved$ids
}

# The position of the group of each of some stays or ends.
group_of <- function(info, rows) {
  if (is.null(info$resolved$ids) || !is.null(info$given)) {
    return(rep(1L, nrow(rows)))
  }
  match(group_values(info$prior$by, info$data, rows), info$resolved$ids)
}

# The position of each id among the groups; `NA` stands for a new one, which comes last.
match_groups <- function(id, ids, call = caller_env()) {
  check_that(is.atomic(id), id, "a vector of ids", call = call)
  groups <- match(as_utf8_labels(as_label(id)), c(as_label(ids), NA))
  check_that(!anyNA(groups), as_label(id[is.na(groups)]),
             paste0("among the data's ids (", name_values(ids), "), or NA for a new group"), "id",
             call)
  groups
}

# What a fit carries, with the data of one group alone.
group_info <- function(info, group) {
  groups <- group_of(info, info$data$sequences)
  info$shares_groups <- anyDuplicated(groups) > 0
  # A stay is in the group of its own covariates, wherever its sequence ends.
  stays <- with_stays(info$data, group_of(info, info$data$stays) %in% group)$stays
  info$data <- replace(with_sequences(info$data, groups %in% group), "stays", list(stays))
  info
}

# A list of what `job` gives for each item, with one notice of each kind for them all.
map_noticed <- function(items, noun, call, job) {
  if (length(items) < 2) {
    return(lapply(items, job))
  }
  runs <- lapply(with_progress(items, "One by one"), function(i) {
    rlang::try_fetch(
      holding_notices(job(items[[i]])),
      rlang_error = function(error) stop(replace(error, "call", list(rlang::frame_call(call))))
    )
  })
  relay_notices(lapply(runs, `[[`, "notices"), noun)
  lapply(runs, `[[`, "value")
}
