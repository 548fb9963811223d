# Starting values, and any other parameters that a user gives as matrices over the states.

# For each chain, a starting value for each column, `NaN` where none is given.
resolve_inits <- function(inits, info, chains, call = caller_env()) {
  if (is.null(inits)) {
    return(list())
  }
  per_chain <- if (is.null(names(inits))) inits else rep(list(inits), chains)
  well_named <- function(x) {
    is.list(x) && rlang::is_named(x) && all(names(x) %in% c("p", "alpha", "theta"))
  }
  check_that(length(per_chain) == chains && all(vapply(per_chain, well_named, NA)), inits,
             "a list with any of `p`, `alpha` and `theta`, or one such list per chain", call = call)
  lapply(per_chain, function(given) {
    starting_point(parameter_values(given, info$model, "inits$", call), info, call)
  })
}

# A chain's start, from the `values` of the model's columns, which every group takes. Only the
# paper's prior has bounds.
starting_point <- function(values, info, call) {
  shapes <- values[info$model$transitions$alpha]
  bounds <- info$resolved[["table"]]
  outside <- which(shapes <= bounds$alpha0 | shapes >= bounds$alpha1)
  if (length(outside) > 0) {
    cli::cli_abort(c(
      "{.arg inits$alpha} must lie where its prior does, between `alpha0` and `alpha1`.",
      x = "It does not for {name_transitions(bounds, outside)}."
    ), call = call)
  }
  rep(values, length(info$resolved$ids) + 1)
}

# Parameters as the value of each of a model's columns, `NaN` where none is given.
parameter_values <- function(given, model, prefix, call) {
  transitions <- model$transitions
  size <- length(model$states)
  values <- rep(NaN, max(transitions$theta))
  for (name in names(given)) {
    arg <- paste0(prefix, name)
    x <- check_that(is.numeric(given[[name]]), given[[name]], "numeric", arg, call)
    x <- by_states(if (length(x) == 1) matrix(x, size, size) else x, model$states, arg, call)
    entries <- x[cbind(transitions$from, transitions$to)]
    check_rows(!is.finite(entries) | entries <= 0,
               "{.arg {arg}} must be finite and above 0 for every allowed transition.",
               "it is not.", call = call, rows = as.integer(transitions$from))
    if (name == "p") {
      totals <- stats::ave(entries, transitions$from, FUN = sum)
      check_rows(abs(totals - 1) > 1e-6, "Each row of {.arg {arg}} must sum to 1.", "it does not.",
                 call = call, rows = as.integer(transitions$from))
      entries <- entries / totals
    }
    shared <- if (name == "p") paste(transitions$row, transitions$to) else transitions$law
    check_rows(entries != entries[match(shared, shared)],
               "{.arg {arg}} must be equal for the transitions that share it in this model.",
               "it differs.", call = call, rows = as.integer(transitions$from))
    columns <- transitions[[name]]
    values[columns[!is.na(columns)]] <- entries[!is.na(columns)]
  }
  values
}
