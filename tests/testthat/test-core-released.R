released <- function(table) {
  folders <- list.files(testthat::test_path("fixtures"), "^release-", full.names = TRUE)
  do.call(rbind, lapply(file.path(folders, paste0(table, ".csv")), utils::read.csv))
}

# Today's words, cut to as many as were released: new ones may only follow them.
expect_extends <- function(today, before, part) {
  words <- function(table) stats::setNames(strsplit(table[[part]], " "), before$name)
  old <- words(before)
  new <- words(today[match(before$name, today$name), ])
  testthat::expect_equal(Map(utils::head, new, lengths(old)), old)
}

test_that("every released function keeps its arguments, in order", {
  expect_extends(interface_functions(), released("functions"), "arguments")
})

test_that("every released result keeps its classes and its columns, in order", {
  results <- interface_results(quietly(interface_objects()))
  expect_extends(results, released("results"), "columns")
  expect_extends(results, released("results"), "classes")
})

test_that("a seed gives the released draws under the paper's prior", {
  skip_on_cran() # Another platform's rounding can turn a rejection into an acceptance.
  draws <- quietly(interface_draws())
  before <- released("draws")
  # The independence sampler is a Markov chain, whose draws follow the tuning of its proposal.
  held <- before$name != "jumps"
  expect_equal(rep_len(draws$value, nrow(before))[held], before$value[held], tolerance = 1e-10)
})

test_that("a seed gives the draws of 0.2.0 where the next states are equally likely", {
  skip_on_cran()
  # The last bit of a logarithm breaks such ties, so the system's must be those of the recording.
  x <- 1:5000 / 97
  bytes <- writeBin(c(log(x), log1p(x), exp(-x), expm1(-x)), raw())
  skip_if(sum(as.integer(bytes)) != 19738211, "This system rounds its logarithms another way.")
  mean_share <- function(case, prior) {
    censored <- 2 + case %% 3
    stays <- mr_sojourns(rep(1:2, c(2, censored)), c(1, 2, rep(NA, censored)),
                         10 * case + 7 * seq_len(2 + censored)^2)
    mean(quietly(mr_fit(stays, prior, draws = 50, chains = 1, seed = 1))[[1]][, "p[2,1]"])
  }
  expect_equal(vapply(1:12, mean_share, 0, mr_prior()), tolerance = 1e-5,
               c(0.520430, 0.528112, 0.456668, 0.481031, 0.513235, 0.516438,
                 0.538609, 0.500313, 0.499984, 0.500481, 0.496391, 0.462432))
  expect_equal(vapply(1:12, mean_share, 0, mr_prior(expert = mr_expert(100))), tolerance = 1e-5,
               c(0.477330, 0.489535, 0.453120, 0.459711, 0.463192, 0.480750,
                 0.473444, 0.484994, 0.503617, 0.489001, 0.501339, 0.521734))
})

test_that("every kind of object that a release could save prints, plots and binds", {
  today <- quietly(interface_objects())
  for (file in Sys.glob(test_path("fixtures", "release-*", "objects.rds"))) {
    saved <- readRDS(file)
    for (name in names(saved)) {
      object <- saved[[name]]
      printed <- expect_no_warning(capture.output(print(object)))
      expect_no_match(printed, "^, |character\\(0\\)")
      has_plot <- startsWith(class(object)[1], "mr_") && name != "groups_mechanism" &&
        !is.null(utils::getS3method("plot", class(object)[1], TRUE))
      if (has_plot) expect_draws(plot(object))
      if (inherits(object, "mr_result")) {
        both <- quietly(rbind(object, today[[name]]))
        expect_named(both, names(today[[name]]))
        expect_equal(nrow(both), nrow(object) + nrow(today[[name]]))
      }
    }
  }
})

test_that("the objects of every release answer as they did in 0.3.0", {
  answers <- readRDS(test_path("fixtures", "release-0.3.0", "answers.rds"))
  for (release in names(answers)) {
    today <- quietly(interface_answers(readRDS(test_path("fixtures", release, "objects.rds"))))
    for (name in names(Filter(length, answers[[release]]))) {
      before <- answers[[release]][[name]]
      # 0.3.0 rounded the weights of an average to four decimals.
      expect_equal(today[[name]][names(before)], before,
                   tolerance = if (name == "tree") 1e-4 else 1e-6,
                   label = paste(name, "of", release))
    }
  }
})

test_that("no method ignores an argument in silence", {
  objects <- quietly(interface_objects())
  methods <- getNamespaceInfo("markovrenewal", "S3methods")
  # R's own functions pass further arguments to these generics, or their dots are the data.
  passing <- c("as.data.frame", "formula", "nobs", "head", "tail", "c", "rbind", "[",
               "dim")
  methods <- methods[!methods[, 1] %in% c(passing, "loo", "waic", "pp_check"), ]
  for (i in seq_len(nrow(methods))) {
    object <- Find(function(x) inherits(x, methods[i, 2]), objects)
    method <- get(paste(methods[i, 1:2], collapse = "."), asNamespace("markovrenewal"))
    said <- tryCatch(capture.output(method(object, bogus = 1)), warning = identity,
                     error = identity)
    expect_match(paste(format(said), collapse = " "), "bogus", label = toString(methods[i, 1:2]))
  }
})
