#!/usr/bin/env bash
# `run.sh SUITE...` installs gfb in a temporary prefix, and runs packaging/tests/SUITE.sh against it.
# A suite starts in an empty folder outside the source tree, and stops at its first failing command.
# shellcheck disable=SC1090,SC2034 # The suites use the variables set here.
set -euo pipefail

root=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
prefix=$scratch/prefix
version=$(sed -n 's/^version = "\(.*\)"/\1/p' "$root/Cargo.toml" | head -n 1)
warnings=(-Wall -Wextra -Wpedantic -Wconversion -Wshadow -Werror)
# The caller's own settings must not send an installation anywhere else.
unset DESTDIR PREFIX LIBDIR INCLUDEDIR DATADIR MAKEFLAGS SUDO_USER LD_LIBRARY_PATH GFB_LIBRARY
export PKG_CONFIG_PATH=$prefix/lib/pkgconfig

fail() {
  echo "FAILED: $*" >&2
  exit 1
}

# prints PATTERN COMMAND...: the command must succeed and print the pattern.
prints() {
  "${@:2}" >"$scratch/output" 2>&1 || fail "${*:2}: $(cat "$scratch/output")"
  grep -qE -- "$1" "$scratch/output" || fail "${*:2} did not print '$1': $(cat "$scratch/output")"
}

# refuses PATTERN COMMAND...: the command must fail and print the pattern.
refuses() {
  if "${@:2}" >"$scratch/output" 2>&1; then fail "${*:2} succeeded"; fi
  grep -qE -- "$1" "$scratch/output" || fail "${*:2} did not print '$1': $(cat "$scratch/output")"
}

memcheck() {
  valgrind -q --error-exitcode=1 --leak-check=full --errors-for-leak-kinds=definite,indirect \
    --show-possibly-lost=no "$@"
}

make -s -C "$root" install PREFIX="$prefix"
read -ra gfb_flags <<<"$(pkg-config --cflags --libs gfb) -Wl,-rpath,$prefix/lib"
for suite; do
  echo "== $suite"
  started=$SECONDS
  mkdir "$scratch/$suite"
  (cd "$scratch/$suite"; source "$root/packaging/tests/$suite.sh")
  echo "== $suite passed in $((SECONDS - started)) s"
done
echo "installed: $# passed, 0 failed"
