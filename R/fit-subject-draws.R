# The parts of a fit's draws that make those of one group, with some values of the covariates.

# The model's columns of one group in a chain.
group_columns <- function(chain, group, model) {
  size <- max(model$transitions$theta)
  .subset(chain, TRUE, (group - 1) * size + seq_len(size), drop = FALSE)
}

# Some columns of some chains, one chain below another.
stacked_columns <- function(chains, columns) {
  do.call(rbind, lapply(chains, function(chain) .subset(chain, TRUE, columns, drop = FALSE)))
}

# The terms of all the parts of a formula side by side, for `size` subjects.
joined_terms <- function(terms, size) {
  do.call(cbind, c(list(matrix(0, size, 0)), unname(terms)))
}

# The covariates' effects in some chains, as the core takes them: the `values` of the coefficients
# by draw, and for each the `term` that it multiplies, among the `width` of `joined_terms()`, and
# the `column` of the model on whose log it acts.
covariate_effects <- function(info, chains) {
  transitions <- info$model$transitions
  effects <- effect_columns(info)
  first <- ncol(chains[[1]]) - length(latent_column_ids(info)) - length(effects$term)
  owners <- effect_owners(transitions)
  widths <- lengths(lapply(info$resolved$designs, `[[`, "centre"))
  links <- stack_rows(Map(function(part, width, before) {
    # An offset has the coefficient 1.
    if (part == "offset") {
      return(list(effect = NA_integer_, term = before + 1L, column = transitions$theta))
    }
    columns <- transitions[[c(scale = "theta", shape = "alpha", destination = "p")[[part]]]]
    acting <- which(effects$parameter == part)
    pairs <- which(outer(effects$position[acting], owners[[part]], `==`), arr.ind = TRUE)
    list(effect = acting[pairs[, 1]], term = before + (pairs[, 1] - 1L) %% width + 1L,
         column = columns[pairs[, 2]])
  }, names(widths), widths, cumsum(widths) - widths))
  values <- stacked_columns(chains, first + links$effect)
  values[, is.na(links$effect)] <- 1
  list(values = values, term = links$term, column = links$column, width = sum(widths))
}
