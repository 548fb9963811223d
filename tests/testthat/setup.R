withr::local_options(markovrenewal.progress = FALSE, .local_envir = testthat::teardown_env())
