# Building from what users fetch: a git URL through FetchContent, and the crate.
# It runs under the layout that Cargo gives its build folders from Rust 1.100 on, while everything
# else runs under the installed Cargo's default.
source "$root/packaging/tests/consumer/use.sh"

export CARGO_UNSTABLE_BUILD_DIR_NEW_LAYOUT=true
if rustup toolchain list 2>/dev/null | grep -q "^nightly-[a-z]"; then export RUSTUP_TOOLCHAIN=nightly; else export RUSTC_BOOTSTRAP=1; fi
# What is tested here is where files go, so nothing is optimised.
export CARGO_PROFILE_RELEASE_OPT_LEVEL=0 CARGO_PROFILE_RELEASE_CODEGEN_UNITS=16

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

# The README's two commands.
export CARGO_TARGET_DIR=$cache
prints 'wavelet' make -s -C "gfb-$version" demo
prints ' 1 passed' cargo test --manifest-path "gfb-$version/Cargo.toml" --release --test c_programs readme
if compgen -G "$cache/release/deps/*gfb*"; then fail "Cargo kept its old layout"; fi
