test_that("contradictions are those of comparing every pair", {
  withr::local_seed(1)
  for (case in 1:200) {
    size <- sample(2:30, 1)
    least <- round(10 * seq_len(size) + rnorm(size, 0, 25))
    sd <- sample(c(0, 1, 3, 10), size, replace = TRUE)
    events <- list(least = least, most = least + (sd == 0) * sample(0:5, size, replace = TRUE),
                   sd = sd, sequence = sort(sample(3, size, replace = TRUE)), end = NA)
    at_odds <- outer(events$least, events$most, `-`) >= 4 * sqrt(outer(sd^2, sd^2, `+`)) &
      outer(events$sequence, events$sequence, `==`) & upper.tri(diag(size))
    expect_equal(contradictions(events), rowSums(at_odds) + colSums(at_odds) > 0)
  }
})

test_that("isotonic regression is that of stats", {
  values <- withr::with_seed(1, 1:500 + rnorm(500, 0, 20))
  expect_equal(isotonic(values), isoreg(values)$yf)
  expect_equal(isotonic(3:1), c(2, 2, 2))
})

test_that("a long record is put in order", {
  years <- 100 * seq_len(50000)
  expect_equal(mr_events(rev(years), sd = 10, unit = "days")$events$start, years)
})
