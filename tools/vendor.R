# Bundles the crates for an offline build, and lists their authors and licences in inst/AUTHORS.

manifest <- c("--manifest-path", "src/rust/Cargo.toml", "--locked")
staging <- tempfile()
archive <- file.path(normalizePath("src/rust"), "vendor.tar.xz")
stopifnot(system2("cargo", c("vendor", "--quiet", manifest, file.path(staging, "vendor")),
                  stdout = FALSE) == 0)
stopifnot(system2("tar", c("-cJf", shQuote(archive), "-C", staging, "vendor")) == 0)

metadata <- system2("cargo", c("metadata", "--format-version", "1", manifest), stdout = TRUE)
crates <- jsonlite::fromJSON(metadata)$packages
crates <- crates[!is.na(crates$source), ]
authors <- vapply(crates$authors, function(names) toString(sub(" *<.*", "", names)), "")
authors <- ifelse(nzchar(authors), authors, paste("The", crates$name, "developers"))
writeLines(c(
  "The source package bundles these Rust crates in src/rust/vendor.tar.xz.",
  "Each keeps its own copyright and licence.",
  sprintf("\n%s %s\n  Authors: %s\n  Licence: %s", crates$name, crates$version, authors,
          crates$license)
), "inst/AUTHORS", useBytes = TRUE)
