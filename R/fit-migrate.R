# Fits that were saved in an earlier format.

migrate_info <- function(info) {
  info$data <- as_record(info$data)
  info$prior <- as_prior(info$prior)
  if (!is.null(info$supplied)) {
    info$supplied <- list(data = as_record(info$supplied$data),
                          prior = as_prior(info$supplied$prior))
  }
  if (is_pooled(info$prior)) {
    learning <- suppressMessages(learning_record(info$prior$learning, info$data, info$model, NULL))
    info$resolved["learning"] <- list(learning)
  }
  info <- if (info$format_version < 3) with_migrated_designs(info) else info
  replace(info, "format_version", format_version)
}

# Format 2 did not fix its terms, and found its functions in the workspace. Its data are all that is
# needed to mend that, as long as those functions still give the terms that were fitted. If they do
# not, the draws can still be read, and only what needs the formula fails.
with_migrated_designs <- function(info) {
  if (length(info$resolved$designs) == 0 || !is.null(info$given)) {
    return(info)
  }
  stays <- info$data$stays
  covariates <- covariates_of(info$data, stays[is_informative(stays, info$model), ])
  info$resolved$designs <- lapply(info$resolved$designs, function(design) {
    tryCatch(migrate_design(design, covariates[design$variables]),
             error = function(error) c(design, fault = conditionMessage(error)))
  })
  info
}

migrate_design <- function(design, covariates) {
  home <- new.env(parent = environment(design$terms))
  for (name in intersect(all.names(design$terms), c("ns", "bs"))) {
    home[[name]] <- get0(name, home, "function") %||% getExportedValue("splines", name)
  }
  environment(design$terms) <- home
  environment(design$terms) <- environment(portable_formula(design$terms, design$variables))
  term_frame(design$terms, covariates, NULL)
  design <- with_fixed_terms(design, covariates, NULL)
  centred <- design_rows(list(design), covariates)[[1]]
  if (any(abs(colMeans(centred)) > 1e-6 * apply(centred, 2, stats::sd))) {
    cli::cli_abort("A function in the formula has changed since the fit was made.")
  }
  design
}
