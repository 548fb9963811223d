#!/bin/sh
# Installs the package in the two ways that users do, and runs the main job from another folder.
# Usage: tools/check-install.sh TARBALL
set -e
unset MARKOVRENEWAL_TARGET_DIR CARGO_TARGET_DIR R_LIBS

source=$(pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
mkdir home tarball git

main_job='
library(markovrenewal, lib.loc = library)
print(mr_csp(mr_fit(simulated_north, mr_pooled()), "1 year"))'

# From the tarball, with an empty home and, where the system allows it, no network at all.
offline=
if unshare --net true 2>/dev/null; then
  offline="unshare --net"
else
  echo "The network cannot be removed here, so cargo is only told to stay offline." >&2
fi
libraries=$(Rscript -e 'cat(.libPaths(), sep = ":")')
$offline env R_LIBS="$libraries" RUSTUP_HOME="${RUSTUP_HOME:-$HOME/.rustup}" HOME="$work/home" \
  CARGO_HOME="$work/home/.cargo" CARGO_NET_OFFLINE=true Rscript -e "
library <- 'tarball'
install.packages(commandArgs(TRUE), library, repos = NULL, type = 'source')
$main_job" "$source/$1"
if [ -n "$(find home -type f)" ]; then
  echo "The installation wrote to the home directory:" "$(find home -type f)" >&2
  exit 1
fi

Rscript -e "
library <- 'git'
remotes::install_git(commandArgs(TRUE), git = 'external', dependencies = FALSE, lib = library)
$main_job" "file://$source"
