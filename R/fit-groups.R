#' The fit of one group
#'
#' Takes one sequence's process out of a fit with `mr_pooled(by = "id")`.
#'
#' @param fit A fit from [mr_fit()], or an average from [mr_average()].
#' @param id One of the data's ids, or `NA` for a new group of which nothing has been seen. `NULL`
#'   serves for a fit without groups.
#'
#' @return A fit with only the columns `p[i,j]`, `alpha[i,j]` and `theta[i,j]`, and that group's
#'   data. Its draws still hold what the other groups taught. Whatever needs all the data, such as
#'   [mr_continue()] and [mr_evidence()], must be asked of the whole fit.
#' @family fitting
#' @examples
#' regions <- c(north = simulated_north, central = simulated_central)
#' fit <- mr_fit(regions, mr_pooled(by = "id"), draws = 500, seed = 1)
#' mr_given(fit, "north")
#' mr_csp(mr_given(fit, NA), "1 year", from = "high")
#' @export
mr_given <- function(fit, id = NULL) {
  ids <- group_ids(fit)
  if (is.null(ids)) {
    check_that(is.null(id), id, "NULL, since the fit has no groups")
    return(one_group(fit, 1))
  }
  check_that(length(id) == 1, id, "one of the data's ids, or NA for a new group")
  one_group(fit, match_groups(id, ids))
}

# The ids of a fit's groups; `NULL` if it has none, as a process never has.
group_ids <- function(fit, call = caller_env()) {
  if (inherits(fit, "mr_average")) {
    return(group_ids(check_stored(fit, "mr_average", call = call)$parts[[1]]))
  }
  info <- if (!inherits(fit, "mr_process")) fit_info(fit, call = call)
  if (is.null(info$given)) info$resolved$ids
}

# The position of each id among the groups; `NA` stands for a new one, which comes last.
match_groups <- function(id, ids, call = caller_env()) {
  check_that(is.atomic(id), id, "a vector of ids", call = call)
  groups <- match(as_label(id), c(as_label(ids), NA))
  check_that(!anyNA(groups), as_label(id[is.na(groups)]),
             paste0("among the data's ids (", name_values(ids), "), or NA for a new group"), "id",
             call)
  groups
}

# `siblings` groups are to share the time that one forecast may take.
one_group <- function(fit, group, siblings = 1) {
  if (inherits(fit, "mr_average")) {
    fit$parts <- lapply(fit$parts, one_group, group, siblings)
    return(fit)
  }
  info <- if (inherits(fit, "mr_fit")) fit_info(fit)
  if (!is_pooled(info$prior) || !is.null(info$given)) {
    return(fit)
  }
  ids <- info$resolved$ids
  if (!is.null(ids)) {
    info$stuck <- stuck_states(info)
    own_rows <- function(table) list2DF(take(table, table$id %in% ids[group]))
    info$data[c("stays", "final")] <- lapply(info$data[c("stays", "final")], own_rows)
  }
  info$given <- list(id = ids[group], siblings = siblings)
  terms <- model_columns(info$model)$term
  info$chained <- if (length(info$chained) > 0) seq_along(terms)
  columns <- (group - 1) * length(terms) + seq_along(terms)
  new_fit(lapply(fit, function(chain) {
    structure(.subset(chain, TRUE, columns, drop = FALSE), dimnames = list(NULL, terms),
              mcpar = attr(chain, "mcpar"), class = "mcmc")
  }), info)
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
map_groups <- function(fit, groups, job, call = caller_env()) {
  force(call)
  runs <- lapply(with_progress(groups, "Group by group"), function(i) {
    rlang::try_fetch(
      holding_notices(job(one_group(fit, groups[i], length(groups)), i)),
      rlang_error = function(error) stop(replace(error, "call", list(rlang::frame_call(call))))
    )
  })
  relay_notices(lapply(runs, `[[`, "notices"), "groups")
  lapply(runs, `[[`, "value")
}

# One result from those of some groups, with their `id` first. So too for the tables among its facts.
stack_groups <- function(results, ids) {
  stacked <- function(tables) {
    cbind(id = rep(ids, vapply(tables, nrow, 0L)),
          stack_rows(lapply(tables, function(table) as.list(table)[names(table) != "id"])))
  }
  facts <- about(results[[1]])
  gather <- function(name) lapply(results, function(result) about(result)[[name]])
  for (name in names(Filter(is.data.frame, facts))) {
    facts[[name]] <- stacked(gather(name))
  }
  facts$draws <- if (!is.null(facts$draws)) min(unlist(gather("draws")))
  do.call(new_result, c(list(stacked(results), class(results[[1]])[1], grouped = TRUE), facts))
}

# `forecast` of each group. Those that have been absorbed have none, unless `from` is given.
forecast_groups <- function(fit, forecast, ..., from, from_end = is.null(from),
                            call = caller_env()) {
  ids <- group_ids(fit)
  info <- fit_info(if (inherits(fit, "mr_average")) fit$parts[[1]] else fit)
  groups <- which(!from_end | info$data$final$state %in% info$model$transitions$from)
  if (length(groups) == 0) {
    cli::cli_abort(c("Every sequence has ended in an absorbing state.",
                     i = "Name another state in {.arg from}."), call = call)
  }
  results <- map_groups(fit, groups, function(one, i) forecast(one, ..., from = from), call)
  stack_groups(results, ids[groups])
}

is_by_group <- function(result) {
  isTRUE(about(result)$grouped)
}

# Ids as a factor in their own order, for tables and plots.
id_labels <- function(ids) {
  labels <- ifelse(is.na(ids), "(new)", as_label(ids))
  factor(labels, unique(labels))
}
