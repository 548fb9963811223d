# From the arguments of `mr_fit()` to its draws.

usual_warmup <- function(info) {
  if (!is_pooled(info$prior)) {
    return(if (info$sampler == "gibbs") 2000 else 500)
  }
  if (has_uncertain_dates(info$data) || has_uncertain_dates(info$prior$learning)) 600 else 300
}

# The warm-up of a chain that starts within the posterior. The pooled sampler must tune itself anew.
tuning_warmup <- function(info) {
  if (is_pooled(info$prior)) usual_warmup(info) else 0
}

# Check the arguments of a fit, and settle its model and prior.
# Returns a list of the `info` that the fit will carry, each chain's `starts`, and the `args`.
plan_fit <- function(args, call = caller_env()) {
  check_choice(args$sampler, c("collapsed", "gibbs"), "sampler", call)
  check_flag(args$prior_only, "prior_only", call)
  check_flag(args$progress, "progress", call)
  model <- resolve_model(args$data, args$model, args$family, args$allowed, call)
  prior <- choose_prior(args$prior, args$data, model, args$formula, call)
  if (is_pooled(prior)) {
    check_that(args$sampler != "gibbs", args$sampler,
               "left out for the pooled prior, since the Gibbs sampler is the paper's", "sampler",
               call)
    args$sampler <- "hmc"
  }
  info <- list(
    format_version = format_version, data = args$data, prior = prior, model = model,
    resolved = resolve_prior(prior, args$data, model, args$formula, call), sampler = args$sampler,
    seed = resolve_seed(args$seed, call), prior_only = args$prior_only,
    allowed_given = !is.null(args$allowed), prior_chosen = is.null(args$prior)
  )
  info$formula <- stored_formula(args$formula, info$resolved$designs)
  args$warmup <- args$warmup %||% usual_warmup(info)
  check_run(info, args$draws, args$warmup, args$thin, args$chains, call)
  starts <- resolve_inits(args$inits, info, args$chains, call)
  review_data(info)
  list(info = info, starts = starts, args = args)
}

# The user's prior, or by default the paper's wherever it can serve.
choose_prior <- function(prior, data, model, formula = NULL, call = caller_env()) {
  if (rlang::is_string(prior, core_families()$name)) {
    cli::cli_abort(c("{.arg prior} must be a prior, not a family.",
                     i = "Say {.code family = \"{prior}\"}."), call = call)
  }
  if (!is.null(prior)) {
    check_stored(prior, "mr_prior", call = call)
  }
  sets <- list(data, prior$learning)
  beyond <- c(
    if (!model$family %in% c("weibull", "exponential")) {
      paste(family_record(model$family)$title, "times")
    },
    if (!is.null(formula)) "covariates",
    if (any(vapply(sets, has_uncertain_dates, NA))) "uncertain dates",
    if (any(vapply(sets, has_partial_view, NA))) "delayed entry or interval censoring"
  )
  if (length(beyond) == 0 || is_pooled(prior)) {
    return(prior %||% mr_prior())
  }
  if (!is.null(prior)) {
    cli::cli_abort(c("The paper's prior, {.fn mr_prior}, cannot serve for {name_some(beyond)}.",
                     i = "Use {.fn mr_pooled}, which takes learning data too."), call = call)
  }
  mr_pooled()
}

resolve_prior <- function(prior, data, model, formula = NULL, call = caller_env()) {
  if (is_pooled(prior)) {
    return(resolve_pooled(prior, data, model, formula, call))
  }
  resolve_paper(prior, data, model, call)
}

run_plan <- function(plan, call = caller_env()) {
  args <- plan$args
  fit <- run_chains(plan$info, args$draws, args$warmup, args$thin, args$chains, plan$starts,
                    cores = args$cores, progress = args$progress, call = call)
  if (length(plan$starts) > 0 && length(fit_info(fit)$chained) == 0) {
    tell_user("`inits` were not needed: these draws are independent.", class = "inits")
  }
  review_fit(fit)
}

# The arguments that `mr_fit()` would see, its defaults filled in.
fit_arguments <- function(...) {
  collect <- mr_fit
  body(collect) <- quote(as.list(environment()))
  collect(...)
}

# A plan cut down to what decides the next event after some states. Its draws are those that the
# whole plan would give. Where states share their parameters, all of them count, and the plan stays
# whole.
plan_from <- function(plan, states) {
  info <- plan$info
  model <- info$model
  if (!model$hypothesis %in% c("full", "origin") || is_pooled(info$prior)) {
    return(plan)
  }
  needed <- seq_along(model$states) %in% as.integer(states)
  kept <- needed[model$transitions$from]
  plan$info$model <- new_model(model$states, allowed_by(model) & needed, model$hypothesis,
                               model$family)
  plan$info$resolved$table <- list2DF(take(info$resolved$table, kept))
  plan$info$data$stays <- list2DF(take(info$data$stays, needed[info$data$stays$from]))
  plan$starts <- lapply(plan$starts, function(values) values[kept[model_columns(model)$position]])
  plan
}

check_run <- function(info, draws, warmup, thin, chains, call = caller_env()) {
  check_count(draws, call = call)
  check_count(warmup, min = 0, call = call)
  check_count(thin, call = call)
  check_count(chains, max = 1000, call = call)
  check_memory(as.double(draws) * chains * count_columns(info), "The draws",
               "Ask for fewer `draws` or `chains`, forbid transitions in `allowed`", call)
  check_count(warmup + as.double(draws) * thin, max = 2e9, arg = "warmup + draws * thin",
              call = call)
}

resolve_seed <- function(seed, call = caller_env()) {
  seed <- seed %||% sample.int(.Machine$integer.max, 1)
  check_that(is_number(seed) && seed == round(seed) && abs(seed) < 2^53, seed, "a whole number",
             call = call)
  as.double(seed)
}

# What the core needs to build a fit's posterior.
posterior_target <- function(info) {
  if (is_pooled(info$prior)) {
    return(pooled_target(info))
  }
  stays <- if (info$prior_only) info$data$stays[0, ] else info$data$stays
  list(model = info$model, prior = info$resolved, stays = stays)
}

# `starts`: a list with a numeric vector of the columns' values for each chain, or empty.
# `resumed_at`: the last iteration of the run that this one continues.
run_chains <- function(info, draws, warmup, thin, chains, starts = list(), resumed_at = 0, ...,
                       call = caller_env()) {
  counts <- list(draws = draws, warmup = warmup, thin = thin, chains = chains,
                 resumed_at = resumed_at, seed = info$seed, columns = count_columns(info))
  counts <- lapply(counts, as.double)
  target <- posterior_target(info)
  tables <- lapply(seq_len(chains), function(chain) core_blank_table(counts$draws, counts$columns))
  run <- c(counts, list(sampler = info$sampler, starts = starts, tables = tables))
  attributes <- list(
    dimnames = list(NULL, fit_columns(info)$term),
    mcpar = c(resumed_at + warmup + counts$thin * c(1, draws), thin),
    class = "mcmc"
  )
  routine <- if (is_pooled(info$prior)) core_sample_pooled else core_sample
  result <- run_core(routine, target, run, attributes, task = "Sampling", ..., call = call)
  if (is_pooled(info$prior)) {
    info$chained <- seq_len(result$chained * counts$columns)
    info$divergences <- result$divergences
    return(new_fit(result$chains, info))
  }
  if (result$bounded > 0) {
    warn_user(format_count(result$bounded), " draws of a scale lay beyond the range of doubles, ",
              "and were set to 1e-304 or 1e304.",
              hint = "Shapes near 0 do this. Raise `alpha_min` in `mr_prior()`.", class = "range")
  }
  info$chained <- sort(result$chained)
  new_fit(result$chains, info)
}
