# shellcheck shell=bash
# Shared by the scripts: the packages that each job needs, and the build.

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit 1

on_bookworm() { grep -qs '^VERSION_CODENAME=bookworm' /etc/os-release; }

# Debian 12's default Boost is too old, and 1.81 stands beside it.
# shellcheck disable=SC2034
BUILD_PACKAGES=(g++ cmake ninja-build pkg-config libmodbus-dev libspdlog-dev libyaml-cpp-dev libcli11-dev
  nlohmann-json3-dev libssl-dev libminizip-dev libexpat1-dev libsqlite3-dev
  "$(on_bookworm && echo libboost1.81-dev || echo libboost-dev)")
# shellcheck disable=SC2034
TEST_PACKAGES=(libgtest-dev libgmock-dev librapidcheck-dev mbpoll openssl python3-pymodbus python3-serial-asyncio)

as_root() {
  if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# Installs those of the named packages that are missing.
need() {
  local missing=() package
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian, so make sure of these yourself: $*" >&2
    return
  fi
  for package; do
    dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
  done
  [ ${#missing[@]} = 0 ] && return
  echo "Installing ${missing[*]}"
  as_root apt-get update -qq
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# unpack FOLDER PACKAGE: gets a package's files without installing it.
unpack() {
  mkdir -p "$1"
  (cd "$1" && { apt-get download -qq "$2" 2>/dev/null || { as_root apt-get update -qq && apt-get download -qq "$2"; }; } &&
    dpkg-deb -x ./*.deb .)
}

# One compiler for each core, unless memory is short, as on a Pi.
jobs_that_fit() {
  awk -v cores="$(nproc)" '/MemTotal/ { n = int($2 / 900000); print n < 1 ? 1 : n < cores ? n : cores }' /proc/meminfo
}

# build FOLDER TARGET [CMAKE OPTION...]
build() {
  local folder=$1 target=$2 generator=(-G Ninja)
  shift 2
  [ -f "$folder/CMakeCache.txt" ] && generator=()
  cmake -S . -B "$folder" "${generator[@]}" --log-level=WARNING "$@" >/dev/null
  cmake --build "$folder" --target "$target" --parallel "$(jobs_that_fit)"
}

# Installs the compiler and the libraries for another architecture, and sets TRIPLET and CROSS_OPTIONS.
# Further arguments name more libraries.
prepare_cross() {
  local arch=$1 libraries=(pkgconf libmodbus-dev libspdlog-dev libssl-dev libminizip-dev libexpat1-dev
    libsqlite3-dev "${@:2}")
  local unpacked=$PWD/build-$1/yaml-cpp
  need dpkg-dev
  TRIPLET=$(dpkg-architecture -a "$arch" -q DEB_HOST_GNU_TYPE 2>/dev/null)
  dpkg --print-foreign-architectures | grep -qx "$arch" || as_root dpkg --add-architecture "$arch"
  need "g++-$TRIPLET" "${libraries[@]/%/:$arch}"
  # This one cannot be installed for two architectures at once, and only its static library is wanted.
  [ -d "$unpacked/usr" ] || unpack "$unpacked" "libyaml-cpp-dev:$arch"
  # shellcheck disable=SC2034
  CROSS_OPTIONS=(-DRTUGATE_PORTABLE=ON "-DYAML_ARCHIVE=$unpacked/usr/lib/$TRIPLET/libyaml-cpp.a")
}

version() { sed -n 's/^project(rtugate VERSION \([0-9.]*\).*/\1/p' CMakeLists.txt; }
