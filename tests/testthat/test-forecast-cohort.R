test_that("subjects who had no event are part of the cohort", {
  subjects <- data.frame(id = 1:60, x = rnorm(60), arm = 0:1)
  counts <- rpois(60, exp(1.5 * subjects$x))
  rows <- subjects[rep(1:60, pmax(1, counts)), ]
  rows$time <- ifelse(counts[rows$id] > 0, runif(nrow(rows), 0, 10), NA)
  events <- mr_events(time, id = id, start = 0, end = 10, data = rows)
  fit <- quietly(mr_fit(events, mr_pooled(), family = "exponential", formula = ~ arm + x,
                        draws = 250, seed = 1))
  draws <- as.matrix(fit)
  centre <- fit_info(fit)$resolved$designs$scale$centre
  means <- draws[, "theta[1,1]"] * exp(draws[, "scale[arm,1,1]"] * (1 - centre[["arm"]]) +
                                         outer(draws[, "scale[x,1,1]"], subjects$x - centre[["x"]]))
  for (newdata in list(NULL, events)) {
    expect_close(mr_contrast(fit, "arm", 5, newdata)$estimate[1], mean(pexp(5, 1 / means)), 0.002)
  }
})

test_that("a subject whose first stay was left out still starts in that stay's state", {
  rows <- data.frame(id = rep(1:80, each = 2), from = c("well", "ill"), to = c("ill", "dead"),
                     time = rexp(160, c(0.3, 1)), arm = rep(0:1, each = 2), marker = rnorm(160))
  rows$marker[seq(1, 80, 2)] <- NA
  stays <- mr_sojourns(from, to, time, id, c("well", "ill", "dead"), data = rows)
  fit <- quietly(mr_fit(stays, mr_pooled(), formula = ~ arm + marker, na.action = na.omit,
                        allowed = rbind(c(FALSE, TRUE, FALSE), c(FALSE, FALSE, TRUE), FALSE),
                        draws = 100, seed = 1))
  expect_message(found <- mr_contrast(fit, "arm", 1), "first stay of 40 subjects")
  complete <- rows[!is.na(rows$marker), ]
  complete <- transform(complete[!duplicated(complete$id), c("arm", "marker")], from = "well")
  expect_equal(found$estimate, mr_contrast(fit, "arm", 1, complete)$estimate)
})

test_that("a mean over rows says that their quiet times do not update the parameters", {
  stays <- mr_sojourns("alive", "dead", c(20, 25, 30, 22, 28, 35), id = 1:6)
  fit <- mr_fit(stays, mr_pooled(), allowed = rbind(c(FALSE, TRUE), FALSE), seed = 1)
  expect_message(found <- predict(fit, data.frame(elapsed = 36), 5, "csp", average = TRUE),
                 class = "markovrenewal_not_updated")
  expect_output(print(found), "In a mean over rows")
  survival <- function(time) {
    pweibull(time, row_draws(fit, "alpha", 1, 2), row_draws(fit, "theta", 1, 2), FALSE, TRUE)
  }
  expect_close(found$mean, mean(-expm1(survival(41) - survival(36))), 1e-6)
})
