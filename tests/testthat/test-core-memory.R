test_that("work that would outgrow the memory is refused, whatever the cap", {
  outcomes <- under_memory_cap({
    fit <- suppressWarnings(mr_fit(simulated_north, mr_prior(simulated_central), draws = 1e5))
    wide <- mr_process(matrix(1 / 200, 200, 200), 1, 1)
    horizons <- seq(2000, 3650, length.out = 100)
    many <- seq_len(1e6) / 1e6
    attempts <- alist(
      mr_forecast(fit, horizons, draws = 4e5), mr_csp(wide, many), mr_hazard(wide, many),
      mr_counts(fit, horizons, draws = 4e5), simulate(wide, duration = 1e12),
      mr_fit(simulated_north, draws = 1e7), mr_fit(simulated_north, mr_pooled(), draws = 1e7),
      mr_log_lik(mr_fit(simulate(mr_process(1, 1, 1), events = 5e4)))
    )
    c(lapply(c(2e9, Inf), function(cap) {
      options(markovrenewal.max_bytes = cap)
      vapply(attempts, function(attempt) tryCatch(class(eval(attempt)), error = conditionMessage),
             "")
    }), rows = nrow(mr_csp(fit, 1)))
  })
  expect_match(outcomes[[1]], "memory|too long")
  expect_match(outcomes[[2]], "memory|too long|cannot allocate")
  expect_equal(outcomes$rows, 3)
})

test_that("a fit that R cannot allocate leaves its memory free for the next", {
  outcome <- under_memory_cap({
    options(markovrenewal.max_bytes = Inf)
    failure <- tryCatch(mr_fit(simulated_north, draws = 3e6), error = conditionMessage)
    list(failure, length(double(2e8)))
  })
  expect_match(outcome[[1]], "cannot allocate")
  expect_equal(outcome[[2]], 2e8)
})

test_that("a row of five million commas is refused, and ten million XML elements are read", {
  rows <- paste0("200", 1:4, "-01-01,5")
  commas <- catalogue_file(c("time,mag", rows, paste0("2005-01-01,5", strrep(",", 5e6), "x"), rows))
  event <- paste0(quakeml_origin("o", "2001-03-04T05:06:07Z"), quakeml_magnitude("m", 5))
  picks <- catalogue_file(quakeml_lines(rep(paste0(strrep("<pick/>\n", 1.1e5), event), 95)))
  withr::defer(unlink(c(commas, picks)))
  outcomes <- under_memory_cap(lapply(files, function(file) {
    tryCatch(nrow(read_catalogue(file)), error = conditionMessage)
  }), list(files = c(commas, picks)))
  expect_match(outcomes[[1]], "header's 2 fields.*Row 5")
  expect_equal(outcomes[[2]], 95)
})
