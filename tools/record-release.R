# Saves the installed package's interface, which the tests then hold every later release to.
# Run it once for each release; never over an old one.

library(markovrenewal)
source("tests/testthat/helper-interface.R")
folder <- paste0("tests/testthat/fixtures/release-", packageVersion("markovrenewal"))
stopifnot(!dir.exists(folder))
dir.create(folder)

tables <- list(functions = interface_functions(), results = interface_results(),
               draws = interface_draws())
for (name in names(tables)) {
  write.csv(tables[[name]], file.path(folder, paste0(name, ".csv")), row.names = FALSE)
}
