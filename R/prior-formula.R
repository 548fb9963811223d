# Covariates as the pooled prior takes them: centred, orthogonal, and with a variance of 1. So no
# choice of their units, origins or contrasts changes a forecast.

formula_parts <- c("scale", "shape", "destination")

# A one-sided formula, or `NULL`, for each part.
split_formula <- function(formula, model, call) {
  is_formula <- function(x) rlang::is_formula(x, lhs = FALSE)
  has_choice <- !all(is.na(model$transitions$p))
  if (is_formula(formula)) {
    return(list(scale = formula, destination = if (has_choice) formula))
  }
  formula <- if (rlang::is_bare_list(formula)) Filter(Negate(is.null), formula) else formula
  valid <- rlang::is_bare_list(formula) && all(rlang::names2(formula) %in% formula_parts) &&
    !anyDuplicated(names(formula)) && all(vapply(formula, is_formula, NA))
  check_that(valid, formula,
             "a formula such as `~ age`, or a list of them named scale, shape or destination",
             call = call)
  acts <- function(part) length(all.vars(formula[[part]])) > 0
  check_that(has_shape(model) || !acts("shape"), formula,
             "without `shape`, which exponential times lack", call = call)
  check_that(has_choice || !acts("destination"), formula,
             "without `destination`, since no state has two ways out", call = call)
  formula
}

# For each part with covariates, what `design_rows()` needs. `rows` are the user's, for errors.
resolve_formula <- function(formula, covariates, rows, model, call) {
  parts <- lapply(split_formula(formula, model, call), function(own) {
    if (!is.null(own)) new_design(own, covariates, rows, call)
  })
  parts <- Filter(Negate(is.null), parts)
  parts[intersect(formula_parts, names(parts))]
}

new_design <- function(formula, covariates, rows, call) {
  terms <- stats::terms(formula, data = if (length(covariates) > 0) covariates,
                        allowDotAsName = TRUE)
  check_that(is.null(attr(terms, "offset")), formula, "without offset()", call = call)
  if (length(attr(terms, "term.labels")) == 0) {
    return(NULL)
  }
  attr(terms, "intercept") <- 1L
  environment(terms) <- formula_constants(terms, covariates, call)
  design <- list(terms = terms, variables = intersect(all.vars(terms), names(covariates)))
  frame <- covariate_frame(design, covariates, rows, call)
  single <- vapply(frame, function(column) NROW(unique(column)) < 2, NA)
  refuse_collinear(names(frame)[single], call)
  design$terms <- stats::terms(frame)
  design$levels <- stats::.getXlevels(terms, frame)
  matrix <- term_matrix(design, frame, rows, call)
  design[c("contrasts", "centre")] <- list(attr(matrix, "contrasts"), colMeans(matrix))
  sds <- apply(matrix, 2, stats::sd)
  factors <- qr(scale(matrix, scale = replace(sds, sds == 0, 1)), tol = 1e-9)
  refuse_collinear(colnames(matrix)[factors$pivot[-seq_len(factors$rank)]], call)
  root <- qr.R(factors) * sign(diag(qr.R(factors)))
  design$to_terms <- backsolve(root, diag(sqrt(nrow(matrix)), ncol(matrix))) / sds
  design
}

# A fit is a plain value, so it takes along only the constants and functions that its formula uses.
formula_constants <- function(terms, covariates, call) {
  home <- environment(terms) %||% globalenv()
  others <- setdiff(all.vars(terms), names(covariates))
  values <- mget(others, home, inherits = TRUE, ifnotfound = list(NULL))
  is_constant <- function(x) is.atomic(x) && length(x) %in% setdiff(1:20, nrow(covariates))
  lacking <- others[!vapply(values, is_constant, NA)]
  if (length(lacking) > 0) {
    cli::cli_abort(c(
      "The variables of {.arg formula} must be covariates of the data.",
      x = "There is no {name_values(lacking)}.",
      i = if (length(covariates) > 0) "They have {name_values(names(covariates))}." else
        "Give their table as {.arg data} when you make the data."
    ), call = call)
  }
  called <- setdiff(all.names(terms), all.vars(terms))
  local <- Filter(function(name) !identical(get0(name, home), get0(name, topenv(home))), called)
  list2env(c(values, mget(local, home, inherits = TRUE)), parent = topenv(home))
}

refuse_collinear <- function(terms, call) {
  if (length(terms) > 0) {
    cli::cli_abort(c("The terms of {.arg formula} must each add something to the others.",
                     x = "{name_values(terms)}: constant, or a combination of earlier terms.",
                     i = "Leave such terms out."), call = call)
  }
}

covariate_frame <- function(design, covariates, rows, call) {
  lacking <- setdiff(design$variables, names(covariates))
  if (length(lacking) > 0) {
    cli::cli_abort(c("The fit needs the covariates {name_values(design$variables)}.",
                     x = "There is no {name_values(lacking)}."), call = call)
  }
  for (name in design$variables) {
    check_rows(is.na(covariates[[name]]),
               "The covariate {.field {name}} must have no missing value.", "NA.",
               "Fill those rows in, or drop them before you make the data.", call = call,
               rows = rows)
  }
  frame <- stats::model.frame(design$terms, covariates, na.action = stats::na.pass,
                              drop.unused.levels = is.null(design$levels))
  for (name in names(design$levels)) {
    unknown <- !as.character(frame[[name]]) %in% design$levels[[name]]
    check_rows(unknown, "{.field {name}} must be among the fit's levels,
                         {name_values(design$levels[[name]])}.",
               "it is {name_values(frame[[name]][unknown])}.", call = call, rows = rows)
    frame[[name]] <- factor(as.character(frame[[name]]), design$levels[[name]])
  }
  frame
}

term_matrix <- function(design, frame, rows, call) {
  whole <- stats::model.matrix(design$terms, frame, design$contrasts)
  matrix <- whole[, -1, drop = FALSE]
  wrong <- !is.finite(matrix)
  check_rows(rowSums(wrong) > 0, "Every term of {.arg formula} must be finite.",
             "{name_values(colnames(matrix)[colSums(wrong) > 0])} is not.", call = call,
             rows = rows)
  structure(matrix, contrasts = attr(whole, "contrasts"))
}

# For each part, the terms of some covariates less their means in the fit.
design_rows <- function(designs, covariates, rows = seq_len(nrow(covariates)),
                        call = caller_env()) {
  lapply(designs, function(design) {
    frame <- covariate_frame(design, covariates, rows, call)
    numeric <- names(which(attr(design$terms, "dataClasses") == "numeric"))
    wrong <- numeric[!vapply(frame[numeric], is.numeric, NA)]
    check_that(length(wrong) == 0, frame[[wrong[1]]], "numeric, as it was in the fit", wrong[1],
               call)
    unname(sweep(term_matrix(design, frame, rows, call)[, , drop = FALSE], 2, design$centre))
  })
}

# For each row of such terms, a number that equal rows share.
profile_codes <- function(terms, size) {
  columns <- unlist(lapply(terms, function(part) asplit(part, 2)), recursive = FALSE)
  if (length(columns) == 0) rep(1L, size) else dense_codes(lapply(columns, c))
}

design_variables <- function(designs) {
  unique(unlist(lapply(designs, `[[`, "variables")))
}

# The user's formula, with the small environments of its designs in place of the user's own.
stored_formula <- function(formula, designs) {
  rehome <- function(own, part) {
    if (!is.null(own)) environment(own) <- environment(designs[[part]]$terms) %||% globalenv()
    own
  }
  if (is.list(formula)) Map(rehome, formula, names(formula)) else rehome(formula, "scale")
}
