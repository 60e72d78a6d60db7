# What the CI scripts share. They source it from the top of the source tree.

target=$(realpath -m "${CARGO_TARGET_DIR:-target}")
# Toolchains are kept outside the clone, so that a machine fetches them once.
cache=${XDG_CACHE_HOME:-$HOME/.cache}/gfb-ci
mkdir -p "$target" "$cache"

# need PACKAGE...: installs those that are missing.
need() (
  exec 9>"$cache/apt.lock"
  flock 9
  missing=()
  for package; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  ((${#missing[@]})) || exit 0
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
)

# cached NAME FUNCTION: the first time, runs FUNCTION in a scratch folder to fill $cache/NAME, which it
# gets as its argument.
cached() (
  exec 9>"$cache/$1.lock"
  flock 9
  [[ ! -e $cache/$1/complete ]] || exit 0
  work=$(mktemp -d)
  trap 'rm -rf "$work"' EXIT
  rm -rf "${cache:?}/$1"
  mkdir "$cache/$1"
  cd "$work"
  "$2" "$cache/$1" >&2
  touch "$cache/$1/complete"
)

# private_apt SUITES ARGUMENT...: apt-get on the named suites of Debian, with its lists and downloads in
# the current folder. The machine's own packages and lists stay as they are.
private_apt() {
  local suite mirror
  for suite in $1; do
    # The machine's own mirror of Debian 12 has Debian 11 too.
    mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI)' "Release: ${suite/bullseye/bookworm}" | sed -n 1p)
    echo "deb [arch=amd64,arm64 signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $suite main"
  done >sources.list
  mkdir -p lists/partial archives/partial
  apt-get -y -qq -o Dir::Etc::SourceList="$PWD/sources.list" -o Dir::Etc::SourceParts=/dev/null \
    -o Dir::State::Lists="$PWD/lists" -o Dir::Cache="$PWD" -o Debug::NoLocking=true -o APT::Sandbox::User=root \
    -o APT::Architectures::=amd64 -o APT::Architectures::=arm64 "${@:2}"
}

# unpack FOLDER: extracts what private_apt has downloaded.
unpack() { find . -name '*.deb' -exec dpkg -x {} "$1" \;; }
