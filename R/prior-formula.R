# A user's formula: its parts, what it may hold, and the copy of it that a fit keeps.

formula_parts <- c("scale", "shape", "destination")

# A one-sided formula, or `NULL`, for each part.
split_formula <- function(formula, model, call) {
  is_formula <- function(x) rlang::is_formula(x, lhs = FALSE)
  if (is_formula(formula)) {
    return(list(scale = formula, destination = if (has_choice(model)) without_offset(formula)))
  }
  formula <- if (rlang::is_bare_list(formula)) Filter(Negate(is.null), formula) else formula
  valid <- rlang::is_bare_list(formula) && all(rlang::names2(formula) %in% formula_parts) &&
    !anyDuplicated(names(formula)) && all(vapply(formula, is_formula, NA))
  if (rlang::is_formula(formula, lhs = TRUE)) {
    cli::cli_abort(c("{.arg formula} must be a formula such as {.code ~ age}, with no response.",
                     i = "The data hold the times. Say {.code formula = {deparse1(formula[-2])}}."),
                   call = call)
  }
  check_that(valid, formula,
             "a formula such as `~ age`, or a list of them named scale, shape or destination",
             call = call)
  check_that(!any(vapply(formula[names(formula) != "scale"], has_offset, NA)), formula,
             "without offset() in `shape` or `destination`: it is a factor on the time",
             call = call)
  acts <- function(part) length(all.vars(formula[[part]])) > 0
  check_that(has_shape(model) || !acts("shape"), formula,
             "without `shape`, which exponential times lack", call = call)
  check_that(has_choice(model) || !acts("destination"), formula,
             "without `destination`, since no state has two ways out", call = call)
  formula
}

# For each part with covariates, its design; and last that of any `offset`.
resolve_formula <- function(formula, covariates, rows, model, call) {
  formulas <- Filter(Negate(is.null), split_formula(formula, model, call))
  designs <- lapply(lapply(formulas, without_offset), new_design, covariates, rows, call)
  designs <- Filter(Negate(is.null), designs)
  designs <- designs[intersect(formula_parts, names(designs))]
  designs$offset <- offset_design(formulas[["scale"]], covariates, rows, call)
  designs
}

# A formula, or a list of them, checked against the data and cut loose from the user's workspace.
# Anything else is left for `split_formula()` to refuse.
settle_formula <- function(formula, data, call) {
  if (rlang::is_bare_list(formula)) {
    return(lapply(formula, settle_formula, data, call))
  }
  if (!rlang::is_formula(formula, lhs = FALSE)) {
    return(formula)
  }
  covariates <- data$covariates
  predictors <- if ("." %in% all.names(formula)) covariates[!is_outcome(data)]
  terms <- stats::terms(formula, data = if (length(predictors) > 0) predictors,
                        allowDotAsName = TRUE)
  check_offsets(formula, call)
  if (length(attr(terms, "factors")) == 0 || any(rowSums(attr(terms, "factors")) == 0)) {
    # A variable that was taken out again, as in `~ . - x`, is not needed.
    terms <- stats::terms(expanded_formula(terms, added_offsets(formula)))
  }
  variables <- as.list(attr(terms, "variables"))[-1]
  lapply(variables, refuse_special, call)
  check_variables(variables, names(covariates), call)
  portable_formula(stats::formula(terms), names(covariates))
}

# A formula of these terms and offsets. They are joined as calls, since as text a term such as
# `(age > 60)` would lose its parentheses.
expanded_formula <- function(terms, offsets) {
  variables <- as.list(attr(terms, "variables"))[-1]
  kept <- lapply(seq_along(attr(terms, "term.labels")), function(k) {
    Reduce(function(a, b) call(":", a, b), variables[attr(terms, "factors")[, k] > 0])
  })
  with_offsets(rlang::new_formula(NULL, 1, environment(terms)), c(kept, offsets))
}

# What other packages give a meaning of their own would here be taken for a plain covariate.
refuse_special <- function(variable, call) {
  name <- if (is.call(variable)) sub(".*::", "", deparse1(variable[[1]])) else ""
  name <- sub("^frailty[.].*", "frailty", name)
  by_group <- "Give each group a level of its own with {.code mr_pooled(by = )}."
  remedy <- switch(
    name,
    cluster = , frailty = by_group,
    "|" = , "||" = paste(by_group, "For a logical \"or\", write {.code I(a | b)}."),
    strata = "Let the shape differ too, as in {.code formula = list(scale = ~ g, shape = ~ g)}, or
              use {.code mr_pooled(by = )}.",
    pspline = "Use a regression spline, such as {.code splines::ns(age, 3)}.",
    ridge = "Give the covariates as they are: the prior already shrinks their effects.",
    tt = "Let the shape depend on it, as in {.code formula = list(scale = ~ x, shape = ~ x)}."
  )
  if (!is.null(remedy)) {
    cli::cli_abort(c("{.arg formula} cannot have the term {name_values(deparse1(variable))}.",
                     i = remedy), call = call)
  }
}

# A term may also use constants and functions from where it was written, but not those alone.
check_variables <- function(variables, known, call) {
  foreign <- Filter(function(variable) !any(all.vars(variable) %in% known), variables)
  lacking <- vapply(foreign, function(code) c(all.vars(code), deparse1(code))[1], "")
  if (length(lacking) > 0) {
    cli::cli_abort(c(
      "The variables of {.arg formula} must be covariates of the data.",
      x = "There is no {name_values(lacking)}.",
      i = if (length(known) > 0) "They have {name_values(known)}." else
        "Give their table as {.arg data} when you make the data."
    ), call = call)
  }
}

# The data without the stays that lack one of the covariates that the fit needs.
apply_na_action <- function(na_action, data, formula, by, call) {
  omits <- is_na_action(na_action, "na.omit")
  check_that(omits || is.null(na_action) || is_na_action(na_action, "na.fail"), na_action,
             "`na.fail` or `na.omit`", "na.action", call)
  if (omits) omit_incomplete(data, used_covariates(formula, by), call) else data
}

# Data as a fit takes them: split where its covariates change, and without what `na_action` omits.
fitted_data <- function(data, formula, by, na_action, call) {
  split <- split_at_changes(data, used_covariates(formula, by))
  apply_na_action(na_action, split, formula, by, call)
}

used_covariates <- function(formula, by) {
  c(unlist(lapply(c(formula), all.vars)), by[by != "id"])
}

is_na_action <- function(x, name) {
  identical(x, name) || identical(x, getExportedValue("stats", name))
}
