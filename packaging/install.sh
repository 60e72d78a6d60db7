#!/bin/sh
# `install.sh install|uninstall`, run by install.mk from the top of the source tree.
# Both walk one list of files, so uninstalling removes exactly what installing made.
set -eu
umask 022

action=$1
version=$(sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml | head -n 1)
major=${version%%.*}
if [ "$(uname)" = Darwin ]; then
  shared=libgfb.dylib soname=libgfb.$major.dylib versioned=libgfb.$version.dylib
  system_libraries=-lm
else
  shared=libgfb.so soname=libgfb.so.$major versioned=libgfb.so.$version
  system_libraries='-lpthread -ldl -lm'
fi

fail() {
  echo "gfb: $1" >&2
  exit 1
}

# Makes its argument safe as the replacement of a sed command.
escaped() { printf '%s\n' "$1" | sed 's/[\\&|]/\\&/g'; }

# A folder as gfb.pc spells it: below ${prefix} where it is, so that pkg-config can relocate it.
pc_path() {
  case $1 in
    "$PREFIX"/*) printf '%s\n' "\${prefix}${1#"$PREFIX"}" ;;
    *) printf '%s\n' "$1" ;;
  esac | sed 's/[ #]/\\&/g'
}

# Where Julia and MATLAB look for the library and the header: from the folder $1, and from the root.
list_folders() {
  for wanted in "$LIBDIR" "$INCLUDEDIR"; do
    from=$1 up=
    while [ "${wanted#"$from"/}" = "$wanted" ]; do from=${from%/*} up=../$up; done
    printf '%s\n' "$up${wanted#"$from"/}" "$wanted"
  done >"$2"
}

copy() { cp "$1" "$2"; }
link() { ln -s "$1" "$2"; }
localize() { sh packaging/localize.sh "$1" "$2"; }
expand() {
  sed -e "s|@VERSION@|$version|" -e "s|@MAJOR@|$major|" -e "s|@SONAME@|$soname|" \
    -e "s|@SYSTEM_LIBRARIES@|$system_libraries|" \
    -e "s|@LIBDIR@|$(escaped "$LIBDIR")|" -e "s|@PC_LIBDIR@|$(escaped "$(pc_path "$LIBDIR")")|" \
    -e "s|@INCLUDEDIR@|$(escaped "$INCLUDEDIR")|" \
    -e "s|@PC_INCLUDEDIR@|$(escaped "$(pc_path "$INCLUDEDIR")")|" \
    -e "s|@DATADIR@|$(escaped "$DATADIR")|" -e "s|@PC_DATADIR@|$(escaped "$(pc_path "$DATADIR")")|" \
    -e "s|@PC_PREFIX@|$(escaped "$(pc_path "$PREFIX")")|" "$1" >"$2"
}

# place HOW SOURCE TARGET. A file is renamed into place, never overwritten: a running program that
# has the old library mapped keeps it.
place() {
  target=$DESTDIR$3
  if [ "$action" = uninstall ]; then
    rm -f "$target"
    return
  fi
  mkdir -p "${target%/*}"
  rm -f "$target.new"
  "$1" "$2" "$target.new"
  case $1:$3 in
    link:*) ;;
    *"/$versioned") chmod 755 "$target.new" ;;
    *) chmod 644 "$target.new" ;;
  esac
  mv -f "$target.new" "$target"
}

for folder in "$PREFIX/" "$LIBDIR" "$INCLUDEDIR" "$DATADIR"; do
  case $folder in
    /*) ;;
    *) fail "the folder '$folder' must be an absolute path" ;;
  esac
done
if [ "$action" = install ]; then
  [ -f "$BUILT/$shared" ] || fail "$BUILT/$shared is missing; run 'make' first, as a user who has cargo"
  # An old library must not go beside a new header. Cargo lists its sources in libgfb.d.
  find src -name '*.rs' -newer "$BUILT/$shared" | while read -r file; do
    if grep -qF "$file" "$BUILT/libgfb.d"; then fail "$file changed after the build; run 'make' first"; fi
  done
fi

place copy "$BUILT/$shared" "$LIBDIR/$versioned"
place link "$versioned" "$LIBDIR/$soname"
place link "$soname" "$LIBDIR/$shared"
place localize "$BUILT/libgfb.a" "$LIBDIR/libgfb.a"
place expand packaging/gfb.pc.in "$LIBDIR/pkgconfig/gfb.pc"
place expand packaging/gfb-config.cmake.in "$LIBDIR/cmake/gfb/gfb-config.cmake"
place expand packaging/gfb-config-version.cmake.in "$LIBDIR/cmake/gfb/gfb-config-version.cmake"
place copy packaging/gfb-targets.cmake "$LIBDIR/cmake/gfb/gfb-targets.cmake"
place copy include/gfb.h "$INCLUDEDIR/gfb.h"
place copy include/gfb.hpp "$INCLUDEDIR/gfb.hpp"
place list_folders "$DATADIR/gfb" "$DATADIR/gfb/folders.txt"
find bindings/fortran bindings/julia bindings/matlab -name test -prune -o -type f \
  ! -name Manifest.toml ! -name '*.mex*' -print | while read -r file; do
  place copy "$file" "$DATADIR/gfb/${file#bindings/}"
done

if [ "$action" = uninstall ]; then
  for folder in "$LIBDIR/cmake/gfb" "$DATADIR/gfb"; do
    # rmdir spares a folder in which the user has left something.
    find "$DESTDIR$folder" -depth -type d -exec rmdir {} \; 2>/dev/null || true
  done
fi
echo "gfb $version: ${action}ed in $DESTDIR$PREFIX"
