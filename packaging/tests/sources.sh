# Building from what users fetch: a git URL through FetchContent, and the crate.
source "$root/packaging/tests/consumer/use.sh"

# The two builds share compiled dependencies, but never gfb itself.
cache=$(cd "$root" && realpath -m "${CARGO_TARGET_DIR:-target}")/consumers
forget_gfb() {
  cargo clean -q --release -p gfb --manifest-path "$root/Cargo.toml" --target-dir "$cache"
  [[ ! -e $cache/release/libgfb.so ]] || fail "cargo clean kept the library"
}

mkdir repository
git -C "$root" ls-files -z --cached --others --exclude-standard | tar -C "$root" --null -T - -c | tar -C repository -x
git -C repository init -q -b main
git -C repository add .
git -C repository -c user.name=test -c user.email=test@localhost commit -q -m 'The working tree'
forget_gfb
use_cmake -DGFB_URL="file://$PWD/repository" -DGFB_CARGO_TARGET_DIR="$cache" -DCMAKE_INSTALL_LIBDIR=lib
prints 'libgfb.so.1' cmake --install build --prefix "$PWD/application"
rm -r build
prints "$right" application/bin/in_c

cargo package -q --no-verify --manifest-path repository/Cargo.toml --target-dir packaged
tar -xf "packaged/package/gfb-$version.crate"
forget_gfb
make -s -C "gfb-$version" install PREFIX="$PWD/from-crate" CARGO_TARGET_DIR="$cache"
diff <(cd "$prefix" && find . | sort) <(cd from-crate && find . | sort)
PKG_CONFIG_PATH=$PWD/from-crate/lib/pkgconfig use_pkg_config
