#!/bin/sh
# Builds the static library; arguments go to `cargo build`.
# With the crates vendored, as in a release tarball, it needs no network and no home directory.
set -e

if [ -f rust/vendor.tar.xz ]; then
  trap 'rm -rf vendor .cargo' EXIT
  # macOS has no xz, but its tar reads the format.
  if command -v xz >/dev/null; then
    xz -dc rust/vendor.tar.xz | tar -xf -
  else
    tar -xf rust/vendor.tar.xz
  fi
  mkdir -p .cargo
  cp rust/vendor-config.toml .cargo/config.toml
  CARGO_HOME="$(pwd)/.cargo"
  export CARGO_HOME
  set -- --offline "$@"
fi

"$CARGO" build --lib --release --locked -j 2 --manifest-path rust/Cargo.toml "$@"
