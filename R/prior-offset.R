# `offset()` in a formula: a known term of the log time.
#
# It has a design of its own, with one column and no coefficients. Like a covariate it is centred,
# so that a fit's tables are times that occur in the data, in whatever unit the offset is.

# An offset this far from its mean is a factor of 500 million: a logarithm was forgotten.
max_offset <- 20

is_offset <- function(code) {
  rlang::is_call(code, "offset", n = 1, ns = "")
}

# The terms that some code joins with + and -, and whether each `is_added`.
summands <- function(code, is_added = TRUE) {
  if (!rlang::is_call(code, c("+", "-", "("))) {
    return(list(list(code = code, is_added = is_added)))
  }
  c(if (length(code) == 3) summands(code[[2]], is_added),
    summands(code[[length(code)]], xor(is_added, rlang::is_call(code, "-"))))
}

# A formula's calls of offset(), less those that it takes out again.
added_offsets <- function(formula) {
  offsets <- list()
  for (term in Filter(function(term) is_offset(term$code), summands(rlang::f_rhs(formula)))) {
    others <- Filter(function(code) !identical(code, term$code), offsets)
    offsets <- c(others, if (term$is_added) term$code)
  }
  offsets
}

has_offset <- function(formula) {
  length(added_offsets(formula)) > 0
}

without_offset <- function(formula) {
  strip <- function(code) {
    if (is_offset(code)) {
      return(1)
    }
    if (rlang::is_call(code, c("+", "-"), n = 2) && is_offset(code[[3]])) {
      return(strip(code[[2]]))
    }
    if (rlang::is_call(code, c("+", "-", "("))) code[-1] <- lapply(as.list(code)[-1], strip)
    code
  }
  if ("offset" %in% all.names(formula)) rlang::f_rhs(formula) <- strip(rlang::f_rhs(formula))
  formula
}

with_offsets <- function(formula, offsets) {
  terms <- c(if (length(offsets) == 0 || !identical(rlang::f_rhs(formula), 1)) {
    rlang::f_rhs(formula)
  }, offsets)
  rlang::`f_rhs<-`(formula, Reduce(function(left, right) call("+", left, right), terms))
}

# R would drop an offset in an interaction, give a coefficient to one inside a function or written
# `stats::offset()`, and add one that has a minus sign.
check_offsets <- function(formula, call) {
  calls_offset <- function(code) {
    is.call(code) && (rlang::is_call(code, "offset") || any(vapply(code, calls_offset, NA)))
  }
  added <- list()
  for (term in Filter(function(term) calls_offset(term$code), summands(rlang::f_rhs(formula)))) {
    if (!is_offset(term$code) || !(term$is_added || list(term$code) %in% added)) {
      cli::cli_abort(c(
        "An offset must be added to {.arg formula} as a term of its own.",
        x = "It has {name_values(paste0(if (!term$is_added) '- ', deparse1(term$code)))}.",
        i = "Put any sign or factor inside, as in {.code ~ age + offset(-log(rate))}."
      ), call = call)
    }
    added <- c(added, term$code)
  }
}

# The design of the sum of a formula's offsets, or `NULL`.
offset_design <- function(formula, covariates, rows, call) {
  if (is.null(formula) || !has_offset(formula)) {
    return(NULL)
  }
  total <- Reduce(function(left, right) call("+", left, right),
                  lapply(added_offsets(formula), `[[`, 2))
  terms <- stats::terms(rlang::`f_rhs<-`(formula, rlang::call2("I", total, .ns = "base")))
  design <- list(terms = terms, variables = intersect(all.vars(total), names(covariates)))
  covariates <- covariates[design$variables]
  check_complete(covariates, rows, call, omit_hint)
  values <- term_frame(terms, covariates, call)[[1]]
  oldClass(values) <- setdiff(oldClass(values), "AsIs")
  check_that(is.numeric(values) && NCOL(values) == 1, values, "a number for each row",
             "offset()", call)
  check_rows(!is.finite(values), "The offset must be finite.",
             "{name_values(deparse1(total))} is not.", call = call, rows = rows)
  design <- with_fixed_terms(design, covariates, call)
  design$centre <- stats::setNames(mean(values), deparse1(total))
  check_offset_size(values - design$centre, rows, call)
  design
}

check_offset_size <- function(centred, rows, call) {
  check_rows(abs(c(centred)) > max_offset,
             "An offset must lie within {max_offset} of its mean in the fit.", "it is further.",
             "It is the log of a factor on the time, as in {.code offset(log(slip / rate))}.",
             call = call, rows = rows)
}

# The factor on the time of each stay. One that says nothing may lack its covariates.
offset_factors <- function(data, designs, model, call) {
  stays <- data$stays
  used <- which(is_informative(stays, model))
  offsets <- if (length(used) > 0) {
    design_rows(designs["offset"], covariates_of(data, stays[used, ]), stays$case[used], call)
  }
  replace(rep(1, nrow(stays)), used, exp(as.double(offsets$offset)))
}

# `typical` is a time. Warn if it would suit the data far better as a multiple of exp(offset).
# The first three arguments are logs.
warn_typical_as_ratio <- function(stated, observed, centre, unit) {
  if (abs(stated - observed) > abs(stated + centre - observed) + log(10)) {
    warn_user("`typical` is about ", format_time(exp(stated), unit), ", far from the data's ",
              format_time(exp(observed), unit), ".",
              hint = paste0("It is the time at the mean offset. If you meant multiples of ",
                            "exp(offset), multiply it by ", format_figures(exp(centre)), "."),
              class = "typical")
  }
}

describe_offset <- function(design) {
  if (!is.null(design)) {
    paste0("Offset: ", names(design$centre), ", whose mean is log(",
           format_figures(exp(design$centre)), ")\n")
  }
}
