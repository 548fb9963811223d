# Where a forecast goes beyond what the data show.

# `reach` is the longest that a stay may have lasted within the forecast, in any of `states`.
tell_limits <- function(basis, reach, states = basis$model$states) {
  limits <- if (!is.null(basis$info)) data_limits(basis$info)
  stuck <- intersect(limits$stuck, states)
  if (length(stuck) > 0) {
    tell_user("This forecast lets ", name_states(stuck), " be left, which the data never show; ",
              "the prior decides how soon.", class = "unseen",
              hint = "If a state absorbs, refit with a row of FALSE for it in `allowed`.")
  }
  followed <- limits$followed
  beyond <- which(reach > 2 * followed & basis$model$states %in% setdiff(states, stuck))
  if (length(beyond) > 0) {
    tell_user("This forecast rests on times far beyond the follow-up: no stay in ",
              name_states(basis$model$states[beyond]), " was watched for over ",
              format_time(max(followed[beyond]), basis$unit), ".", class = "beyond",
              hint = "There the family decides, not the data. Try another, or `mr_average()`.")
  }
}
