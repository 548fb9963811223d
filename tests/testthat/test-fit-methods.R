test_that("coda and posterior work with their defaults, on every model", {
  for (model in c("full", "origin", "time_predictable", "slip_predictable", "renewal")) {
    fit <- example_fit(model = model)
    expect_identical(class(fit), c("mr_fit", "mcmc.list"))
    expect_lt(coda::gelman.diag(fit)$mpsrf, 1.1)
    expect_length(coda::geweke.diag(fit)[[4]]$z, 27)
    expect_equal(nrow(coda::heidel.diag(fit)[[1]]), 27)
    expect_gt(min(coda::effectiveSize(fit)), 1000)
    expect_equal(dim(coda::HPDinterval(fit)[[1]]), c(27, 2))
    expect_equal(posterior::variables(posterior::as_draws(fit)), colnames(as.matrix(fit)))
    expect_equal(window(fit), fit)
  }
})

test_that("as.mcmc.list() keeps only the free columns unless asked", {
  fit <- example_fit(model = "time_predictable")
  expect_equal(coda::varnames(coda::as.mcmc.list(fit)),
               c("p[1,1]", "p[1,2]", sprintf("%s[%d,1]", rep(c("alpha", "theta"), each = 3), 1:3)))
  expect_equal(coda::nvar(coda::as.mcmc.list(fit, all = TRUE)), 27)
})

test_that("a window is still a fit", {
  part <- window(example_fit(), start = 801, thin = 10)
  expect_equal(c(start(part), coda::niter(part)), c(801, 20))
  expect_equal(coef(part), colMeans(as.matrix(part)))
  expect_equal(nrow(mr_csp(part, 10)), 3)
})

test_that("a fit prints and plots", {
  fit <- briefly(example_fit(draws = 50))
  expect_output(print(fit), "4 x 50, independent.*Median scales, theta \\(days\\)")
  expect_draws(plot(fit))
  expect_draws(plot(fit, "trace", "alpha"))
  expect_draws(plot(fit, "density", "theta[1,2]"))
  expect_error(plot(fit, parameters = "beta"), "`parameters`")
})

test_that("the usual accessors give the draws' own figures", {
  fit <- example_fit()
  draws <- as.data.frame(fit)
  expect_equal(dim(draws), c(2000, 27))
  expect_equal(vcov(fit)["p[1,1]", "p[1,2]"], cov(draws[["p[1,1]"]], draws[["p[1,2]"]]))
  expect_equal(c(confint(fit, "alpha[2,1]", 0.5)),
               quantile(draws[["alpha[2,1]"]], c(0.25, 0.75), names = FALSE))
  expect_equal(dimnames(confint(fit)), list(names(draws), c("2.5 %", "97.5 %")))
})
