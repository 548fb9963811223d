#' Fit a Markov renewal model
#'
#' From state \eqn{i} the process moves to state \eqn{j} with probability `p[i,j]`, after a Weibull
#' time with shape `alpha[i,j]` and scale `theta[i,j]` (as in [dweibull()]). A fit that has not
#' converged says so with a warning.
#'
#' @section Samplers:
#' `"collapsed"` integrates out the scales and the unseen states that follow censored stays. With
#' up to four censored stays in a state, as in any single sequence, its draws are exact and
#' independent, so warm-up, thinning and starting values make no difference to their distribution.
#' With more, it finds the posterior's modes and jumps between them.
#'
#' `"gibbs"` is Proposition A.1 of the paper, with a slice step for each shape. It mixes more
#' slowly, and under heavy censoring it can stay in the wrong mode.
#' `vignette("accuracy")` describes both and gives the evidence that they are right.
#'
#' @param data An [mr_data] object.
#' @param prior A prior from [mr_prior()].
#' @param model A string: what the holding times and the next state depend on.
#'
#'   | `model` | holding time depends on | next state depends on |
#'   |---|---|---|
#'   | `"full"` | last and next state | last state |
#'   | `"origin"` | last state | last state |
#'   | `"time_predictable"` | last state | nothing |
#'   | `"slip_predictable"` | next state | nothing |
#'   | `"renewal"` | nothing | nothing |
#' @param family A string: `"weibull"`, or `"exponential"` to fix every shape at 1. An exponential
#'   `"renewal"` model is a Poisson process.
#' @param allowed A logical matrix, origins by row, of the transitions that can happen. A row of
#'   `FALSE` makes a state absorbing. `NULL` allows all, or those of the layout that the data were
#'   converted from.
#' @param draws A whole number: the draws kept per chain. Together they may take 2 GB unless you
#'   raise `options(markovrenewal.max_bytes = )`.
#' @param warmup A whole number of iterations to discard first. `NULL` is 500 for the collapsed
#'   sampler and 2000 for the paper's.
#' @param thin A whole number: keep every `thin`-th iteration.
#' @param chains A whole number of chains.
#' @param cores A whole number of threads. It changes no draw.
#' @param seed A whole number, or `NULL` to take one from R's generator, so that [set.seed()] works.
#' @param sampler A string: `"collapsed"` or `"gibbs"`.
#' @param inits Starting values: a list with any of `p`, `alpha` and `theta`, each a matrix over
#'   the states (`alpha` and `theta` may be single numbers), or one such list per chain. What is
#'   left out starts at dispersed random values.
#' @param prior_only `TRUE` to sample the prior, as it is settled for these data.
#' @param progress `FALSE` to hide the progress bar of a long run.
#'
#' @return A coda `mcmc.list` of class `mr_fit`, with columns `p[i,j]`, `alpha[i,j]` and
#'   `theta[i,j]` indexed by position in the states. Forbidden transitions and constants have no
#'   column. See [mr_fit-methods] for what to do with it.
#' @family fitting
#' @references Epifani, I., Ladelli, L. and Pievatolo, A. (2013). Bayesian estimation for a
#'   parametric Markov Renewal model applied to seismic data. \doi{10.48550/arXiv.1301.6494}.
#' @examples
#' fit <- mr_fit(simulated_north, mr_prior(simulated_central), seed = 1)
#' fit
#' coda::effectiveSize(fit)
#' @export
mr_fit <- function(data, prior = mr_prior(), model = "full", family = "weibull", allowed = NULL,
                   draws = 2500, warmup = NULL, thin = 1, chains = 4,
                   cores = getOption("mc.cores", 2L), seed = NULL, sampler = "collapsed",
                   inits = NULL, prior_only = FALSE,
                   progress = getOption("markovrenewal.progress", TRUE)) {
  check_stored(data, "mr_data")
  check_stored(prior, "mr_prior")
  check_choice(sampler, c("collapsed", "gibbs"))
  check_flag(prior_only)
  model <- resolve_model(data, model, family, allowed)
  warmup <- warmup %||% c(collapsed = 500, gibbs = 2000)[[sampler]]
  check_run(model, draws, warmup, thin, chains)
  info <- list(
    format_version = format_version, data = data, prior = prior, model = model,
    resolved = resolve_prior(prior, data, model), sampler = sampler, seed = resolve_seed(seed),
    prior_only = prior_only
  )
  starts <- resolve_inits(inits, info, chains)
  tell_unseen(data, model)
  fit <- run_chains(info, draws, warmup, thin, chains, starts, cores = cores, progress = progress)
  if (!is.null(inits) && length(fit_info(fit)$chained) == 0) {
    tell_user("`inits` were not needed: these draws are independent.", class = "inits")
  }
  review_fit(fit)
}

#' Add draws to a fit
#'
#' Runs each chain on from its last draw, with the same sampler and thinning.
#'
#' @param fit A fit from [mr_fit()].
#' @param draws A whole number: the draws to add to each chain.
#' @inheritParams mr_fit
#'
#' @return The longer fit.
#' @family fitting
#' @examples
#' fit <- mr_fit(simulated_north, sampler = "gibbs", seed = 1)
#' coda::niter(mr_continue(fit, draws = 1000))
#' @export
mr_continue <- function(fit, draws = 2500, cores = getOption("mc.cores", 2L),
                        progress = getOption("markovrenewal.progress", TRUE)) {
  info <- fit_info(fit)
  check_count(draws)
  kept <- coda::niter(fit)
  thin <- coda::thin(fit)
  check_run(info$model, kept + draws, stats::start(fit), thin, length(fit))
  starts <- lapply(fit, function(chain) unname(chain[kept, ]))
  more <- run_chains(info, draws, 0, thin, length(fit), starts, resumed_at = stats::end(fit),
                     cores = cores, progress = progress)
  chains <- Map(function(old, new) {
    coda::mcmc(rbind(old, new), start = stats::start(fit), thin = thin)
  }, fit, more)
  review_fit(new_fit(chains, info))
}

#' @param model A list from `new_model()`.
#' @inheritParams mr_fit
#' @param call The environment of the user's call.
#' @noRd
check_run <- function(model, draws, warmup, thin, chains, call = caller_env()) {
  check_count(draws, call = call)
  check_count(warmup, min = 0, call = call)
  check_count(thin, call = call)
  check_count(chains, max = 1000, call = call)
  check_memory(as.double(draws) * chains * max(model$transitions$theta), "The draws",
               "Ask for fewer `draws` or `chains`, forbid transitions in `allowed`", call)
  check_count(warmup + as.double(draws) * thin, max = 2e9, arg = "warmup + draws * thin",
              call = call)
}

#' @inheritParams check_run
#' @noRd
resolve_seed <- function(seed, call = caller_env()) {
  seed <- seed %||% sample.int(.Machine$integer.max, 1)
  check_that(is_number(seed) && seed == round(seed) && abs(seed) < 2^53, seed, "a whole number",
             call = call)
  as.double(seed)
}

#' What the core needs to build a fit's posterior
#' @param info A list, as from `fit_info()`.
#' @noRd
posterior_target <- function(info) {
  stays <- if (info$prior_only) info$data$stays[0, ] else info$data$stays
  list(model = info$model, prior = info$resolved, stays = stays)
}

#' @param starts A list with a numeric vector of the columns' values for each chain, or empty.
#' @param resumed_at A whole number: the last iteration of the run that this one continues.
#' @param ... Passed to `run_core()`.
#' @inheritParams posterior_target
#' @inheritParams check_run
#' @noRd
run_chains <- function(info, draws, warmup, thin, chains, starts = list(), resumed_at = 0, ...,
                       call = caller_env()) {
  counts <- list(draws = draws, warmup = warmup, thin = thin, chains = chains,
                 resumed_at = resumed_at, seed = info$seed)
  counts <- lapply(counts, as.double)
  run <- c(counts, list(sampler = info$sampler, starts = starts))
  # The core sets these itself: setting them here would copy the draws.
  attributes <- list(
    dimnames = list(NULL, model_columns(info$model)$term),
    mcpar = c(resumed_at + warmup + counts$thin * c(1, draws), thin),
    class = "mcmc"
  )
  result <- run_core(core_sample, posterior_target(info), run, attributes, task = "Sampling", ...,
                     call = call)
  if (result$bounded > 0) {
    warn_user(format_count(result$bounded), " draws of a scale lay beyond the range of doubles, ",
              "and were set to 1e-304 or 1e304.",
              hint = "Shapes near 0 do this. Raise `alpha_min` in `mr_prior()`.", class = "range")
  }
  info$chained <- sort(result$chained)
  new_fit(result$chains, info)
}

#' @param chains A list of `mcmc` matrices.
#' @inheritParams posterior_target
#' @noRd
new_fit <- function(chains, info) {
  structure(chains, class = c("mr_fit", "mcmc.list"), markovrenewal = info)
}

#' All that a fit holds besides its draws
#' @param fit Any value; an error unless it is a fit.
#' @param arg A string: the argument's name.
#' @inheritParams check_run
#' @noRd
fit_info <- function(fit, arg = rlang::caller_arg(fit), call = caller_env()) {
  attr(check_stored(fit, "mr_fit", arg, call), "markovrenewal")
}

#' `fit_info()` for what makes no sense of the prior alone
#' @inheritParams fit_info
#' @noRd
posterior_info <- function(fit, arg = rlang::caller_arg(fit), call = caller_env()) {
  info <- fit_info(fit, arg, call)
  if (info$prior_only) {
    cli::cli_abort("{.arg {arg}} must be fitted to data, not with {.code prior_only = TRUE}.",
                   call = call)
  }
  info
}

#' A fit's draws as the core takes them
#' @param fit An `mr_fit`.
#' @noRd
core_draws <- function(fit) {
  list(model = fit_info(fit)$model, chains = unclass(fit))
}

#' Some rows of some columns of every chain, as iterations by chains by columns
#' @param fit An `mr_fit`.
#' @param columns An integer vector.
#' @param most A whole number: the most rows to take from each chain, evenly spaced.
#' @noRd
draws_array <- function(fit, columns, most = Inf) {
  kept <- nrow(fit[[1]])
  rows <- seq.int(1, kept, by = max(1, ceiling(kept / most)))
  # .subset() passes by coda's method, which copies the whole chain.
  values <- unlist(lapply(fit, function(chain) .subset(chain, rows, columns)), use.names = FALSE)
  aperm(array(values, c(length(rows), length(columns), length(fit))), c(1, 3, 2))
}
