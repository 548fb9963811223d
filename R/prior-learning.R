# Learning data as both priors take them: in the data's states and unit, and without the stays that
# the model forbids. `NULL` if no stay is left.
learning_record <- function(learning, data, model, call) {
  if (is.null(learning)) {
    return(NULL)
  }
  stays <- learning$stays
  is_foreign <- function(states) !is.na(states) & !states %in% data$states
  check_rows(
    !is.na(stays$to) & (is_foreign(stays$from) | is_foreign(stays$to)),
    "The states of {.arg learning} must be among the data's, {name_values(data$states)}.",
    "it has {name_values(setdiff(learning$states, data$states))}.",
    "Give both data sets the same {.arg states}.", call = call, rows = stays$row %|% stays$case
  )
  learning <- restated(learning, data$states, data$unit, "learning", call)
  forbidden <- is_foreign(stays$from) | is_forbidden(learning$stays, allowed_by(model))
  if (any(forbidden)) {
    check_kinds(learning, "subset", call)
    tell_user("Left out of the learning data, as forbidden transitions: ",
              name_rows(stays$row[forbidden], "row"), ".", class = "prior")
  }
  if (!all(forbidden)) with_stays(learning, !forbidden)
}
