# Finds a recent enough Rust toolchain and fills in src/Makevars from its template.

requirements <- read.dcf("DESCRIPTION", "SystemRequirements")
oldest <- sub(".*rustc \\(>= ([0-9.]+)\\).*", "\\1", requirements)

# Stop the installation with advice on getting Rust.
give_up <- function(problem) {
  message(
    "\n", problem, "\nmarkovrenewal needs cargo and rustc ", oldest, " or newer.\n",
    "Install them from <https://rustup.rs>, or run `rustup update` if you have rustup.\n",
    "A system package (`dnf install cargo`, `apt-get install cargo`, `brew install rust`)\n",
    "also serves if it is recent enough.\n"
  )
  quit(status = 1)
}

# The path of a Rust tool, once its version is reported and checked.
find_tool <- function(name) {
  # rustup's own folder is often missing from the PATH that R sees.
  homes <- c(Sys.getenv("CARGO_HOME"), file.path(Sys.getenv(c("HOME", "USERPROFILE")), ".cargo"))
  paths <- Sys.which(c(name, file.path(homes, "bin", name)))
  path <- paths[nzchar(paths)][1]
  if (is.na(path)) {
    give_up(paste0("`", name, "` was not found on the PATH or in ~/.cargo/bin."))
  }
  report <- suppressWarnings(system2(path, "--version", stdout = TRUE))[1]
  version <- regmatches(report, regexpr("[0-9]+\\.[0-9]+\\.[0-9]+", report))
  if (length(version) == 0) {
    give_up(paste0("`", path, " --version` did not run."))
  }
  message("Using ", report)
  if (numeric_version(version) < oldest) {
    give_up(paste0("`", name, "` ", version, " is too old."))
  }
  normalizePath(dirname(path), winslash = "/")
}

windows <- .Platform$OS.type == "windows"
on_arm <- R.version$arch == "aarch64"
tool_folders <- vapply(c("cargo", "rustc"), find_tool, "")
kept_target <- Sys.getenv("MARKOVRENEWAL_TARGET_DIR")

triple <- if (on_arm) "aarch64-pc-windows-gnullvm" else "x86_64-pc-windows-gnu"

if (windows) {
  arguments <- c("--print", "target-libdir", "--target", triple)
  folder <- system2(file.path(tool_folders[["rustc"]], "rustc"), arguments, stdout = TRUE)
  if (!isTRUE(dir.exists(folder))) {
    give_up(paste0("Rust lacks the target that R needs. Run `rustup target add ", triple, "`."))
  }
}

values <- c(
  CARGO = file.path(tool_folders[["cargo"]], "cargo"),
  RUSTC = file.path(tool_folders[["rustc"]], "rustc"),
  TARGET_DIR = if (nzchar(kept_target)) kept_target else "rust/target",
  # Contributors name a folder to keep, so that rebuilding takes seconds.
  DISCARDED = if (nzchar(kept_target)) "" else "rust/target",
  TRIPLE = triple,
  SYSTEM_LIBS = if (Sys.info()[["sysname"]] == "Linux") "-lpthread -ldl -lm" else ""
)

makevars <- if (windows) "src/Makevars.win" else "src/Makevars"
lines <- readLines(paste0(makevars, ".in"))
for (name in names(values)) {
  lines <- gsub(paste0("@", name, "@"), values[[name]], lines, fixed = TRUE)
}
# A binary connection keeps the line ends that make needs on Windows.
output <- file(makevars, "wb")
writeLines(lines, output)
close(output)
