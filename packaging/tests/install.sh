# `make install` and `make uninstall`, and every way of linking to the result.
source "$root/packaging/tests/consumer/use.sh"

# Both libraries define exactly the header's functions.
cc -E -P "$prefix/include/gfb.h" | grep -oE 'gfb_[a-z0-9_]+\(' | tr -d '(' | sort >declared
nm -D --defined-only "$prefix/lib/libgfb.so" | awk '{ print $3 }' | sort | diff declared -
nm -g --defined-only "$prefix/lib/libgfb.a" | awk 'NF == 3 { print $3 }' | sort | diff declared -
prints 'SONAME.*\[libgfb.so.1\]' readelf -d "$prefix/lib/libgfb.so"
prints "^$version$" pkg-config --modversion gfb

use_pkg_config
cc -static -Wl,--fatal-warnings consumer/main.c $(pkg-config --static --cflags --libs gfb) -o static
prints "$right" ./static

# The archive links beside another Rust library, whose panics must still unwind.
echo '#[no_mangle] pub extern "C" fn other() -> bool { std::panic::catch_unwind(|| panic!()).is_err() }' >other.rs
rustc --crate-type staticlib -O -C lto other.rs
echo '_Bool other(void); __attribute__((destructor)) static void last(void) { if (!other()) __builtin_trap(); }' >other.c
for archives in "$prefix/lib/libgfb.a libother.a" "libother.a $prefix/lib/libgfb.a"; do
  cc -I"$prefix/include" consumer/main.c other.c $archives -lm -o beside
  prints "$right" ./beside
done

# A reinstallation replaces the library's file, so that running programs keep the old one.
ln "$prefix/lib/libgfb.so.$version" mapped
make -s -C "$root" install PREFIX="$prefix"
if [[ mapped -ef $prefix/lib/libgfb.so ]]; then fail "the library was overwritten in place"; fi

# A staged tree, made as under sudo: no cargo, and a strict umask. It works from where it lies.
staged=(DESTDIR="$PWD/stage" PREFIX="/opt/my gfb" LIBDIR="/opt/my gfb/lib/$(cc -print-multiarch)")
(umask 077; make -s -C "$root" install "${staged[@]}" CARGO=no-cargo-here)
if grep -rlF "$PWD" stage || find stage ! -type l ! -perm -o=r | grep .; then fail "a staged file is wrong"; fi
PKG_CONFIG_PATH=$(echo "$PWD"/stage/opt/*/lib/*/pkgconfig) prints '^-I/opt/my\\ gfb/include' pkg-config --cflags gfb
use_cmake -DCMAKE_PREFIX_PATH="$PWD/stage/opt/my gfb"
make -s -C "$root" uninstall "${staged[@]}"
if find stage ! -type d -o -name gfb | grep .; then fail "uninstall left files"; fi

refuses "run 'make' first" make -s -C "$root" install PREFIX="$PWD/none" CARGO=no-cargo-here CARGO_TARGET_DIR="$PWD/unbuilt"
mkdir -p old/release
touch -d 1970-01-02 old/release/libgfb.so
echo 'libgfb.so: src/lib.rs' >old/release/libgfb.d
refuses 'changed after the build' make -s -C "$root" install PREFIX="$PWD/none" SUDO_USER=someone CARGO_TARGET_DIR="$PWD/old"
refuses 'absolute path' make -s -C "$root" install PREFIX=relative

request() {
  mkdir -p "request $1"
  printf 'cmake_minimum_required(VERSION 3.19)\nproject(p NONE)\nfind_package(gfb %s REQUIRED)\n' "$1" >"request $1/CMakeLists.txt"
  cmake -S "request $1" -B "request $1/build" -DCMAKE_PREFIX_PATH="$prefix"
}
for served in '' 1 "$version EXACT" '0.5...<2'; do prints 'Build files' request "$served"; done
for refused in 0.9 1.999 2 '0.1...<1'; do refuses 'considered but not accepted' request "$refused"; done
