#' @section Where to start:
#' `vignette("markovrenewal")` goes from a file to a forecast. Make data with [mr_quakes()],
#' [mr_events()] or [mr_sojourns()]; fit them with [mr_fit()] and the prior [mr_pooled()]; check the
#' fit with [mr_check()]; and forecast with [mr_forecast()].
#'
#' @section Words:
#' | Word | Meaning |
#' |---|---|
#' | state | the kind of the last event, such as its class of magnitude, or a patient's condition |
#' | stay | the wait from one event to the next; its length is the *holding time* |
#' | censored stay | one that was still going on when observation ended |
#' | transition | a pair of states, one following the other |
#' | law | the probability distribution of a transition's holding times |
#' | family | the form of the laws, such as Weibull |
#' | sequence | the events of one zone, fault or patient; `id` tells sequences apart |
#' | group | a sequence, or a set of them, with parameters of its own: see `by` in [mr_pooled()] |
#' | absorbing state | one that is never left, such as death |
#' | origin | where a forecast starts: the last state, and the time `elapsed` since it began |
#' | horizon | how far ahead a forecast looks |
#' | draw | one set of parameters, sampled from the posterior |
#' | learning data | a similar record, such as another region's, from which a prior is built |
#' | nat | the unit of a log score; a gain of 0.1 gives what happened 10% more probability |
#' | the paper | Epifani, Ladelli and Pievatolo (2013), whose prior is [mr_prior()] |
#'
#' @section Intervals:
#' Intervals are central credible intervals, and `level` sets their probability. It is 90% by
#' default for what looks ahead, as in the paper: [mr_csp()], [mr_forecast()], [mr_hazard()],
#' [mr_long_run()], [mr_backtest()], [mr_mechanism()], `predict()` and the range that [mr_counts()]
#' prints. It is 95% for parameters and checks: `print()`, `summary()`, `tidy()`, `confint()` and
#' `plot()` of a fit, [mr_check()] and [mr_conflict()], and the ranges given to [mr_pooled()].
#'
#' @section Lengths of time:
#' Any length of time can be a number in the data's unit, a difftime, or a step such as `"1 year"`,
#' `"6 months"` or `"2.5 days"`. A year is 365.25 days and a month a twelfth of that, except that
#' the horizons of dated data follow the calendar.
#'
#' @section Plots:
#' `plot()` gives a ggplot. Where there are several kinds, `type` chooses one.
#'
#' @section Options:
#' * `mc.cores`: the default number of threads, 2 if unset. It changes no result.
#' * `markovrenewal.progress`: `FALSE` silences progress bars.
#' * `markovrenewal.max_bytes`: the largest table of draws to allocate, 2e9 bytes if unset.
#'
#' @useDynLib markovrenewal, .registration = TRUE
#' @importFrom stats coef confint logLik nobs predict simulate vcov window
#' @importFrom rlang .data %||% %|% caller_env
#' @importFrom vctrs new_data_frame vec_slice
"_PACKAGE"
