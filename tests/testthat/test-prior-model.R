test_that("shared parameters are copies, and constants have no column", {
  draws <- as.matrix(example_fit(model = "slip_predictable"))
  expect_identical(draws[, "alpha[1,2]"], draws[, "alpha[3,2]"])
  expect_identical(draws[, "p[1,2]"], draws[, "p[3,2]"])
  expect_false(identical(draws[, "theta[1,2]"], draws[, "theta[1,3]"]))
  expect_false(any(grepl("alpha", coda::varnames(example_fit(family = "exponential")))))
})

test_that("`allowed` is read by name, and checked against the data", {
  data <- mr_sojourns(c("a", "a", "b", "c"), c("b", "c", "c", NA), 1:4)
  allowed <- upper.tri(diag(3))
  fit <- suppressMessages(mr_fit(data, allowed = allowed, draws = 100, seed = 1))
  expect_equal(coda::varnames(fit)[1:3], c("p[1,2]", "p[1,3]", "alpha[1,2]"))
  named <- structure(allowed[3:1, 3:1], dimnames = rep(list(c("c", "b", "a")), 2))
  expect_identical(suppressMessages(mr_fit(data, allowed = named, draws = 100, seed = 1)), fit)
  expect_error(mr_fit(data, allowed = t(allowed)), "Rows 1, 2 and 3: a -> b, a -> c and b -> c")
  expect_error(mr_fit(data, allowed = allowed[-1, ]), "3 by 3")
  expect_error(mr_fit(data, allowed = allowed + 0), "logical matrix")
  expect_error(mr_fit(data, model = "renewal", allowed = allowed), "same next states")
})

test_that("states never left and transitions never seen point to `allowed`", {
  data <- mr_sojourns(rep("a", 40), rep("b", 40), 1:40, 1:40)
  notes <- capture_messages(mr_fit(data, draws = 100, seed = 1))
  expect_match(notes[1], "Never left.*\"b\".*`allowed`")
  expect_match(notes[2], "Never seen.*a -> a.*`allowed`")
})

test_that("names on one side of `allowed` order both sides", {
  data <- mr_sojourns(c("well", "ill"), c("ill", "dead"), 1:2)
  allowed <- rbind(well = c(FALSE, TRUE, TRUE), ill = c(FALSE, FALSE, TRUE), dead = FALSE)
  pairs <- function(allowed) {
    transitions <- resolve_model(data, "full", "weibull", allowed)$transitions
    paste(transitions$from, transitions$to)
  }
  expect_setequal(pairs(allowed), c("well ill", "well dead", "ill dead"))
  expect_equal(pairs(`dimnames<-`(allowed, list(NULL, rownames(allowed)))), pairs(allowed))
})

test_that("a family given as the prior is pointed to its argument", {
  expect_error(mr_fit(simulated_north, "bpt"), "family = \"bpt\"", fixed = TRUE)
})
