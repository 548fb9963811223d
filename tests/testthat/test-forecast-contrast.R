# By a plain loop over subjects and draws: the cohort's mean risk of relapse and of death within a
# horizon, its time while well, and its hazard of relapse, in each draw.
# nolint start: object_usage.
looped <- function(fit, subjects, horizon, family = "weibull", elapsed = 0) {
  law <- peer_laws[[family]]
  each <- lapply(seq_len(nrow(subjects)), function(i) {
    with(by_formula(fit, subjects$arm[i], subjects$age[i], subjects$group[i]), {
      t(vapply(seq_len(nrow(p)), function(d) {
        left <- function(time, k) p[d, k] * (1 - law$p(elapsed + time, alpha[d, k], theta[d, k]))
        well <- function(time) left(time, 1) + left(time, 2)
        c(relapse = left(0, 1) - left(horizon, 1), death = left(0, 2) - left(horizon, 2),
          time = integrate(well, 0, horizon)$value, well = well(horizon),
          density = p[d, 1] * law$d(elapsed + horizon, alpha[d, 1], theta[d, 1])) /
          unname(well(0))
      }, double(5)))
    })
  })
  means <- Reduce(`+`, each) / length(each)
  list(relapse = means[, 1], death = means[, 2], time = means[, 3],
       hazard = means[, 5] / means[, 4])
}

expect_contrast <- function(contrast, quantity, to, draws, reference, tolerance = 1e-8) {
  row <- contrast[contrast$quantity == quantity & contrast$to == to, ]
  ends <- function(x) unname(quantile(x, c(0.05, 0.95)))
  expect_equal(unname(unlist(row[c("estimate", "reference", "difference", "difference_lower",
                                   "difference_upper", "ratio", "ratio_lower", "ratio_upper")])),
               c(mean(draws), mean(reference), mean(draws - reference), ends(draws - reference),
                 median(draws / reference), ends(draws / reference)), tolerance = tolerance)
}
# nolint end

stays <- trial(60)
subjects <- as.data.frame(stays)
fit <- fit_trial(stays, ~ arm + age)

test_that("a contrast equals a loop over subjects and draws", {
  old <- looped(fit, transform(subjects, arm = "old"), 3)
  new <- looped(fit, transform(subjects, arm = "new"), 3)
  contrast <- mr_contrast(fit, "arm", c("7 years", "3 years", "1 month"))
  contrast <- contrast[contrast$horizon == 3, ]
  expect_equal(as.character(unique(contrast$value)), "new")
  expect_contrast(contrast, "probability", "relapse", new$relapse, old$relapse)
  expect_contrast(contrast, "occupancy", "death", new$death, old$death)
  expect_contrast(contrast, "hazard", "relapse", new$hazard, old$hazard)
  expect_contrast(contrast, "time_in", "well", new$time, old$time, 1e-3)
})

test_that("an average and each of its rows equal the loop, after any quiet time", {
  gamma <- fit_trial(stays, ~ arm + age, family = "gamma")
  rows <- subjects[c(1:5, 1), c("arm", "age")]
  expected <- looped(gamma, rows, 2, "gamma", elapsed = 1.5)
  found <- predict(gamma, rows, 2, elapsed = 1.5, average = TRUE, level = 0.5)
  expect_equal(found$probability, c(0, mean(expected$relapse), mean(expected$death)))
  expect_equal(found$or_above, c(rep(sum(found$probability), 2), found$probability[3]))
  expect_equal(found$time_in_upper[1], unname(quantile(expected$time, 0.75)), tolerance = 1e-4)
  expect_equal(predict(gamma, rows, 2, "csp", elapsed = 1.5, average = TRUE)$median,
               c(median(expected$relapse), median(expected$death)))
  each <- predict(gamma, rows, 2)
  expect_equal(each$age, rep(rows$age, each = 3))
  expect_equal(each$time_in[each$to == "well"], tolerance = 1e-4,
               vapply(1:6, function(i) mean(looped(gamma, rows[i, ], 2, "gamma")$time), 0))
  expect_equal(predict(gamma, horizon = 2, average = TRUE),
               predict(gamma, subjects[c("arm", "age")], 2, average = TRUE))
})

test_that("groups are averaged over, and compared", {
  by_site <- fit_trial(stays, ~ arm + age, mr_pooled(by = "site"))
  rows <- transform(subjects[1:8, ], group = match(site, group_ids(by_site)))
  risk <- function(...) looped(by_site, transform(rows, ...), 4)$relapse
  expect_contrast(mr_contrast(by_site, "arm", 4, rows), "probability", "relapse",
                  risk(arm = "new"), risk(arm = "old"))
  sites <- mr_contrast(by_site, list(site = c(2, NA, 3)), 4, rows)
  first <- risk(group = match(2, group_ids(by_site)))
  expect_contrast(sites[is.na(sites$value), ], "probability", "relapse", risk(group = "new"), first)
  expect_equal(unique(mr_contrast(by_site, "site", 4)$value), 2:3)
})

test_that("a path through several states is followed to its end", {
  onward <- fit_trial(trial(60, onward = TRUE), ~ arm + age, draws = 10)
  rows <- data.frame(arm = "old", age = c(50, 70))
  dead <- function(arm) {
    rowMeans(vapply(rows$age, function(age) {
      with(by_formula(onward, arm, age), vapply(1:20, function(d) {
        via <- function(t) {
          dweibull(t, alpha[d, 1], theta[d, 1]) * pweibull(4 - t, alpha[d, 3], theta[d, 3])
        }
        p[d, 1] * integrate(via, 0, 4)$value + p[d, 2] * pweibull(4, alpha[d, 2], theta[d, 2])
      }, 0))
    }, double(20)))
  }
  contrast <- mr_contrast(onward, "arm", c(0.2, 4), rows)
  expect_contrast(contrast[contrast$horizon == 4, ], "probability", "death", dead("new"),
                  dead("old"), 1e-3)
  expect_output(print(mr_contrast(onward, "arm", 4)), "60 subjects.*being in each state at 4 years")
})

test_that("an average of fits mixes their contrasts, whatever their formulas", {
  other <- fit_trial(stays, list(scale = ~ site + arm), family = "exponential")
  both <- mr_average(other, fit, weights = c(0.25, 0.75))
  risks <- function(x, ...) with(mr_contrast(x, "arm", 3, ...), estimate[quantity != "hazard"])
  mixed <- 0.25 * risks(other) + 0.75 * risks(fit)
  few <- subjects[1:3, ]
  expect_equal(risks(both, draws = 400), mixed, tolerance = 0.005)
  expect_equal(predict(both, few, 3)$time_in, tolerance = 1e-3,
               0.25 * predict(other, few, 3)$time_in + 0.75 * predict(fit, few, 3)$time_in)
})

test_that("a number is compared at its quartiles, or at the values given", {
  quartiles <- unname(quantile(subjects$age, c(0.25, 0.75), type = 1))
  expect_equal(mr_contrast(fit, "age", 3), mr_contrast(fit, list(age = quartiles), 3))
  expect_message(mr_contrast(fit, list(age = c(60, 120)), 3), "120",
                 class = "markovrenewal_extrapolated")
  both <- mr_contrast(fit, list(age = c(50, 70), arm = c("old", "new")), 3)
  expect_equal(both$value[1], "age 70, arm new")
  expect_equal(both$estimate[1], mean(looped(fit, data.frame(age = 70, arm = "new"), 3)$relapse))
})

test_that("a contrast prints and plots, also from a horizon of 0", {
  contrast <- mr_contrast(fit, "arm", paste(0:4 * 6, "months"))
  expect_true(all(is.na(contrast$ratio[contrast$horizon == 0 & contrast$to != "well"])))
  expect_output(print(contrast), "arm = old.*Risk.*24 months.*\\(months\\).*per month")
  well <- contrast$estimate[contrast$quantity == "time_in" & contrast$horizon == 2][1]
  expect_output(print(contrast), sprintf("well +new +%.1f", 12 * well))
  for (type in c("probability", "hazard")) {
    expect_no_error(ggplot2::ggplot_build(plot(contrast, type)))
  }
  expect_no_error(ggplot2::ggplot_build(plot(mr_contrast(fit, "age", 2), scale = "ratio")))
})

test_that("a contrast that makes no sense is refused", {
  expect_error(mr_contrast(fit, "site", 3), "does not use \"site\"")
  expect_error(mr_contrast(fit, "arm"), "needs a")
  expect_error(mr_contrast(fit, c("arm", "age"), 3), "a name, or a named list")
  expect_error(mr_contrast(fit, list(age = 60), 3), "two or more values")
  expect_error(mr_contrast(fit, list(age = c(60, 60)), 3), "values that differ")
  expect_error(mr_contrast(fit, list(arm = c("old", "none")), 3), "none")
  expect_error(mr_contrast(fit, "arm", 3, data.frame(site = 1)), "no \"age\"")
  expect_error(mr_contrast(fit, "arm", 3, data.frame(age = 1, from = "death")), "absorbing")
})

test_that("on colon, the five-year differences are those of Aalen and Johansen", {
  skip_if_not_installed("survival")
  first <- survival::colon[survival::colon$etype == 1, ]
  has_died <- survival::colon$status[survival::colon$etype == 2] == 1
  first$event <- factor(ifelse(first$status == 1, 1, 2 * has_died), 0:2, c("-", "relapse", "death"))
  colon <- mr_sojourns(survival::Surv(time, event), unit = "days", data = first)
  colon <- quietly(mr_fit(colon, formula = ~ rx + age + node4 + extent, draws = 100, seed = 1))
  curves <- survival::survfit(survival::Surv(time, event) ~ rx, first)
  risks <- summary(curves, times = 5 * 365.25)$pstate[, 2:3]
  found <- subset(mr_contrast(colon, "rx", "5 years"), value == "Lev+5FU")
  expect_lt(max(abs(found$difference[found$quantity == "probability"] - risks[3, ] + risks[1, ])),
            0.03)
})

test_that("a length of time is compared at its quartiles", {
  rows <- data.frame(wait = as.difftime(1:20, units = "weeks"), time = rexp(20))
  fit <- quietly(mr_fit(mr_sojourns("a", "a", time, data = rows), formula = ~ wait, draws = 10,
                        seed = 1))
  expect_equal(mr_contrast(fit, "wait", 1), mr_contrast(fit, list(wait = rows$wait[c(5, 15)]), 1))
})
