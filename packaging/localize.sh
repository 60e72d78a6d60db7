#!/bin/sh
# `localize.sh IN.a OUT.a` copies the static library, leaving only gfb_* visible.
#
# Cargo's archive exposes Rust's runtime, which clashes with any other Rust library in the program,
# and its own sqrt, fmod and the like, which would replace the host's.
set -eu
LD=${LD:-ld} NM=${NM:-nm} OBJCOPY=${OBJCOPY:-objcopy} AR=${AR:-ar}

if ! "$LD" --version 2>/dev/null | grep -q '^GNU ld'; then
  echo "gfb: without GNU ld, libgfb.a keeps Rust's symbols visible" >&2
  exec cp "$1" "$2"
fi

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# Embedded bitcode is dead weight here, and trips the LTO plugins of nm and ar.
"$OBJCOPY" --remove-section=.llvmbc --remove-section=.llvmcmd --strip-debug "$1" "$work/all.a"
"$NM" -g --defined-only "$work/all.a" 2>/dev/null | awk '$3 ~ /^gfb_/ { print $3 }' >"$work/public"
sed 's/^/--undefined=/' "$work/public" >"$work/roots"
# Section groups are dissolved, or a later link would merge ours with another Rust library's.
"$LD" -r --gc-sections --force-group-allocation "@$work/roots" "$work/all.a" -o "$work/gfb.o"
# Imports that only the collected code used would still draw warnings from a static glibc.
"$NM" -u "$work/gfb.o" | awk '{ print $2 }' >"$work/imports"
"$OBJCOPY" --keep-global-symbols="$work/public" --strip-unneeded-symbols="$work/imports" "$work/gfb.o"
"$AR" rcsD "$work/libgfb.a" "$work/gfb.o"
cp "$work/libgfb.a" "$2"
