# Fits with groups: finding them, working through them, and joining their results.

# The ids of a fit's groups; `NULL` if it has none, as a process never has.
group_ids <- function(fit, call = caller_env()) {
  if (inherits(fit, "mr_average")) {
    parts <- check_stored(fit, "mr_average", call = call)$parts
    ids <- group_ids(parts[[1]])
    check_one_grouping(if (!is.null(ids)) unique(lapply(parts, function(x) fit_info(x)$prior$by)), call)
    return(ids)
  }
  info <- if (!inherits(fit, "mr_process")) fit_info(fit, call = call)
  if (is.null(info$given)) info$resolved$ids
}

check_one_grouping <- function(by, call) {
  if (length(by) > 1) {
    cli::cli_abort(c("The parts of this average have different groups: by {name_values(unlist(by))}.",
                     i = "Give each subject's values of those in {.code predict(newdata = )}."),
                   call = call)
  }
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

# `fit_info()` for what needs all the groups.
whole_info <- function(fit, arg = rlang::caller_arg(fit), call = caller_env()) {
  info <- fit_info(fit, arg, call)
  if (!is.null(info$given)) {
    cli::cli_abort("{.arg {arg}} must be the whole fit, not a part from {.fn mr_given}.",
                   call = call)
  }
  info
}

# A list of what `job` gives for the fit of each of some groups, and for its place among them.
# `covariates` gives those of `one_group()` for each place.
map_groups <- function(fit, groups, job, covariates = function(i) NULL, call = caller_env()) {
  info <- fit_info(fit)
  fit <- new_fit(fit, replace(info, "limits", list(data_limits(info))))
  map_noticed(seq_along(groups), "groups", call, function(i) {
    job(one_group(fit, groups[i], covariates(i)), i)
  })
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
