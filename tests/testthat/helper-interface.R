# What programs can rely on, as tables. `tools/record-release.R` saves them for each release, and
# the tests hold today's package to every saved one.

as_words <- function(x) paste(x, collapse = " ")

# The exports and registered methods, with their arguments in order.
interface_functions <- function() {
  space <- asNamespace("markovrenewal")
  methods <- getNamespaceInfo(space, "S3methods")
  names <- sort(c(getNamespaceExports(space), paste(methods[, 1], methods[, 2], sep = ".")),
                method = "radix")
  arguments <- vapply(names, function(name) as_words(names(formals(get(name, space)))), "")
  data.frame(name = names, arguments, row.names = NULL)
}

# The classes and columns of every kind of result.
interface_results <- function() {
  data <- markovrenewal::simulated_north
  prior <- mr_prior(markovrenewal::simulated_central)
  fit <- mr_fit(data, prior, draws = 100, seed = 1)
  backtest <- mr_backtest(data, prior, c("1990-01-01", "1995-01-01"), 30, draws = 100, seed = 1)
  catalogue <- read_catalogue(system.file("extdata", "simulated_catalogue.csv",
                                          package = "markovrenewal"))
  results <- list(
    catalogue = catalogue, declustered = decluster(catalogue), data = data, prior = prior,
    left_out = mr_quakes(catalogue, 5)$left_out, stays = as.data.frame(data),
    data_summary = summary(data), expert = mr_expert(1), process = mr_process(1, 1, 1),
    fit = fit, draws = as.data.frame(fit), fit_summary = summary(fit), tidy = tidy(fit),
    hyperparameters = mr_hyperparameters(fit), diagnosis = mr_diagnose(fit),
    jags = mr_jags(data, prior), qq = mr_qq(data), check = mr_check(fit),
    check_summary = summary(mr_check(fit)), conflict = mr_conflict(fit),
    mechanism = mr_mechanism(fit, 30), mechanism_summary = summary(mr_mechanism(fit, 30)),
    comparison = mr_compare(fit, loo = FALSE), backtest = backtest, score = mr_score(backtest),
    score_summary = summary(mr_score(backtest)), csp = mr_csp(fit, 30),
    forecast = mr_forecast(fit, 30), prediction = predict(fit, horizon = 30),
    hazard = mr_hazard(fit, 30), long_run = mr_long_run(fit), simulation = simulate(fit, seed = 1)
  )
  columns <- function(x) as_words(if (is.data.frame(x) || !is.object(x)) names(x))
  data.frame(name = names(results), classes = vapply(lapply(results, class), as_words, ""),
             columns = vapply(results, columns, ""), row.names = NULL)
}

# The last draw of each of the paper's samplers, and a simulation, from fixed seeds.
interface_draws <- function() {
  north <- markovrenewal::simulated_north
  prior <- mr_prior(markovrenewal::simulated_central)
  cohort <- simulate(mr_process(matrix(0.5, 2, 2), 1.5, rbind(1:2, 3:4)), 40, 1, duration = 4)
  last <- function(...) unname(as.matrix(mr_fit(..., draws = 200, chains = 2, seed = 7))[400, ])
  draws <- list(
    simulation = utils::head(as.data.frame(cohort)$duration), exact = last(north, prior),
    vague = last(north), gibbs = last(north, prior, sampler = "gibbs"), jumps = last(cohort),
    poisson = last(north, prior, "renewal", "exponential")
  )
  data.frame(name = rep(names(draws), lengths(draws)), value = unlist(draws, use.names = FALSE))
}
