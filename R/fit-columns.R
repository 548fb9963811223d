# The columns of a fit: the model's for each group, then those of the pooled prior.

# A row for each column, as from `model_columns()`, with the position of its `group` if it has one.
fit_columns <- function(info) {
  own <- model_columns(info$model)
  own$group <- NA_integer_
  if (!is_pooled(info$prior) || !is.null(info$given)) {
    return(own)
  }
  labels <- if (!is.null(info$resolved$ids)) c(seq_along(info$resolved$ids), "new")
  extra <- function(parameter, term = parameter, group = NA_integer_) {
    list(term = term, parameter = parameter, from = own$from[NA_integer_],
         to = own$to[NA_integer_], position = NA_integer_, free = TRUE, group = group)
  }
  centres <- c("typical", if (has_shape(info$model)) "spread")
  shared <- extra(c(centres, pooled_sds(info)))
  if (is.null(labels)) {
    return(stack_rows(list(own, shared)))
  }
  group <- rep(seq_along(labels), each = nrow(own))
  by_group <- take(own, rep(seq_len(nrow(own)), length(labels)))
  by_group$term <- paste0(sub("]", ",", by_group$term, fixed = TRUE), labels[group], "]")
  by_group$group <- group
  levels <- lapply(centres, function(name) {
    extra(name, paste0(name, "[", labels, "]"), seq_along(labels))
  })
  stack_rows(c(list(by_group, shared), levels))
}

has_shape <- function(model) {
  !anyNA(model$transitions$alpha)
}

# The names of the sds of the effects, such as "sd_time_group", in the core's order.
pooled_sds <- function(info) {
  transitions <- info$model$transitions
  laws <- length(unique(transitions$law))
  kinds <- c(time = laws, spread = laws * has_shape(info$model),
             odds = length(unique(transitions$row[!is.na(transitions$p)])))
  grouped <- !is.null(info$resolved$ids) || nrow(info$resolved$learning) > 0
  exists <- rbind(kinds > 1, kinds > 0 & grouped, kinds > 1 & grouped)
  paste("sd", names(kinds)[col(exists)], rownames(pooled_scales), sep = "_")[exists]
}

# How many columns a fit has, without listing them.
count_columns <- function(info) {
  own <- max(info$model$transitions$theta)
  if (!is_pooled(info$prior)) {
    return(own)
  }
  groups <- length(info$resolved$ids)
  centres <- 1 + has_shape(info$model)
  own + centres + length(pooled_sds(info)) + (groups > 0) * (groups * own + (groups + 1) * centres)
}
