#!/bin/sh
# Runs R CMD check --as-cran on a tarball, as CRAN would build it, and fails on an error or warning.
# Usage: tools/check.sh TARBALL OUTPUT_FOLDER
set -e
unset MARKOVRENEWAL_TARGET_DIR CARGO_TARGET_DIR MARKOVRENEWAL_SHARED NOT_CRAN R_LIBS

# The check stays off the network: two parts are skipped, and an empty folder stands for CRAN.
export _R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false
mkdir -p "$2/repository/src/contrib"
touch "$2/repository/src/contrib/PACKAGES"
export R_PROFILE_USER="$2/Rprofile"
echo "options(repos = c(CRAN = 'file://$2/repository'))" >"$R_PROFILE_USER"

R CMD check --as-cran --no-manual --output="$2" "$1"
! grep -E '^Status:.*(ERROR|WARNING)' "$2/markovrenewal.Rcheck/00check.log"
