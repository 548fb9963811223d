passed <- function(fit) {
  verdict <- attr(summary(mr_check(fit)), "verdict")
  stats::setNames(verdict$passed, verdict$check)
}

test_that("the verdict names the transition whose law is wrong", {
  data <- quietly(mr_from_mstate(multistate("ebmt3")))
  check <- mr_check(quietly(mr_fit(data, draws = 100, seed = 1)))
  expect_match(summary(check)$verdict[1], "too many times are very long")
  expect_output(print(check), "does not fit.*1 -> 2: for its law")
})

test_that("each check passes sound data, and fails on its own fault", {
  withr::local_seed(1)
  fit_to <- function(times) quietly(mr_fit(mr_sojourns(0 * times, 0 * times, times), draws = 100))
  expect_equal(passed(fit_to(rweibull(400, 0.6))), c(laws = TRUE, trend = TRUE, dependence = TRUE))
  expect_equal(passed(fit_to(rlnorm(400))), c(laws = FALSE, trend = TRUE, dependence = TRUE))
  alternating <- qweibull(pnorm(arima.sim(list(ar = -0.4), 400, sd = sqrt(0.84))), 2)
  expect_equal(passed(fit_to(c(alternating))), c(laws = TRUE, trend = TRUE, dependence = FALSE))
  expect_false(passed(fit_to(rexp(400, seq(1, 3, length.out = 400))))[["trend"]])
  expect_output(print(mr_check(fit_to(1:3))), "too few stays to check")
})

test_that("the score of dependence is standard normal for cohorts and for small groups", {
  process <- mr_process(matrix(0.5, 2, 2), 1.5, rbind(1:2, 3:4))
  scores <- vapply(1:200, function(seed) {
    cohort <- simulate(process, 100, duration = 4, seed = seed)$stays
    groups <- simulate(process, 30, duration = 40, seed = seed)$stays
    c(dependence_score(cohort, rep(1L, nrow(cohort))), dependence_score(groups, groups$id))
  }, double(2))
  expect_within_error(rowMeans(scores) * sqrt(200))
  expect_close(apply(scores, 1, sd), c(1, 1), 4.5 / sqrt(400))
})
