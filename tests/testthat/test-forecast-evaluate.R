regions <- c(north = simulated_north, central = simulated_central)
by_region <- briefly(mr_fit(regions, mr_pooled(by = "id"), draws = 250, seed = 1))

test_that("on random records, every function agrees with the others or refuses by name", {
  # Each feature alone, and the pairs that begin with each; bench/studies has the long run.
  firsts <- vapply(feature_sets, function(set) paste(set[1], length(set)), "")
  runs <- do.call(rbind, lapply(which(!duplicated(firsts, fromLast = TRUE)), try_record))
  faulty <- runs[!runs$outcome %in% c("right", "refused"), ]
  expect_equal(paste(faulty$features, faulty$check, faulty$detail), character())
  expect_gt(sum(runs$outcome == "right"), 500)
})

test_that("`summary = FALSE` gives each draw's closed form, under the same number in every group", {
  found <- mr_csp(by_region, 200, from = "high", summary = FALSE)
  expect_named(found, c("id", "from", "to", "elapsed", "horizon", "label", ".draw", ".weight",
                        "probability"))
  for (group in 1:2) {
    of <- function(name) as.matrix(by_region)[, sprintf("%s[3,2,%d]", name, group)]
    rows <- found[found$id == group_ids(by_region)[group] & found$to == "medium", ]
    expect_equal(rows$.draw, 1:1000)
    expect_equal(rows$probability, of("p") * pweibull(200, of("alpha"), of("theta")))
  }
  few <- mr_csp(by_region, 200, from = "high", summary = FALSE, draws = 10)
  key <- function(rows) paste(rows$id, rows$to, rows$.draw)
  expect_equal(few$probability, found$probability[match(key(few), key(found))])
})

test_that("the weighted draws of every quantity have the summary's mean", {
  few <- window(by_region, thin = 5)
  draws <- mr_forecast(few, 365, elapsed = 900, summary = FALSE)
  summary <- mr_forecast(few, 365, elapsed = 900)
  expect_gt(sd(draws$.weight), 0)
  key <- factor(paste(draws$id, draws$to), paste(summary$id, summary$to))
  for (quantity in c("probability", "or_above", "count", "occupancy", "time_in")) {
    means <- c(tapply(draws[[quantity]] * draws$.weight, key, sum))
    expect_equal(unname(means), summary[[quantity]], tolerance = 0.003)
  }
})

test_that("all the groups of a replicate follow one draw", {
  # So little is known that the rates vary far more than the counts do given the rates.
  data <- mr_events(rep(0, 8), id = 1:8, end = 0.01)
  fit <- quietly(mr_fit(data, mr_pooled(typical = c(1, 10), by = "id"), family = "exponential",
                        seed = 1))
  expected <- 10 * rowSums(1 / as.matrix(fit)[, sprintf("theta[1,1,%d]", 1:8)])
  totals <- rpois(length(expected), expected)
  for (continue in c(FALSE, TRUE)) {
    stays <- as.data.frame(simulate(fit, 2000, 1, duration = 10, continue = continue))
    expect_equal(quantile(tapply(!is.na(stays$to), stays$replicate, sum), c(0.1, 0.5, 0.9)),
                 quantile(totals, c(0.1, 0.5, 0.9)), tolerance = 0.1)
  }
  expect_message(simulate(fit, 2, 1, duration = 1, elapsed = 1),
                 class = "markovrenewal_joint_quiet")
})

test_that("a continued simulation starts where each sequence ends, on the data's clock", {
  stays <- as.data.frame(simulate(by_region, 4000, 1, duration = "1 year", continue = TRUE))
  ends <- fit_info(by_region)$data$sequences
  since <- as.double(stays$time) - ends$end[match(stays$source, ends$id)]
  expect_true(all(since > 0 & since <= 366 * 86400, na.rm = TRUE))
  expect_equal(is.na(stays$time), is.na(stays$to))
  expected <- mr_csp(by_region, "1 year")
  first <- stays[!duplicated(stays$id), ]
  shares <- table(first$source, first$to) / 4000
  expect_close(shares[cbind(expected$id, as.character(expected$to))], expected$mean, 0.025)
  expect_error(simulate(by_region, continue = TRUE, from = "low"), "`continue` must be FALSE")
  expect_error(simulate(mr_given(by_region, NA), continue = TRUE), "`continue` must be FALSE")
})
