# What the suites `install` and `sources` do with an installation.

cp -r "$root/packaging/tests/consumer" .
cp "$root/bindings/cpp/example.cpp" "$root/bindings/fortran/example.f90" consumer
right="^gfb $version: 6$"

use_pkg_config() {
  cc "${warnings[@]}" consumer/main.c $(pkg-config --cflags --libs gfb) -o dynamic
  LD_LIBRARY_PATH=$(pkg-config --variable=libdir gfb) prints "$right" ./dynamic
}

# use_cmake OPTION...
use_cmake() {
  rm -rf build
  prints 'Build files' cmake -S consumer -B build "$@"
  prints 'in_fortran' cmake --build build --parallel 2
  prints "$right" build/in_c
  prints 'bytes became' build/in_cpp
  prints 'bytes became' build/in_fortran
  prints 'NEEDED.*\[libgfb.so.1\]' readelf -d build/in_c
  if readelf -d build/in_cpp | grep libgfb; then fail "gfb::static needs the shared library"; fi
}
