# Sourced by the other scripts: installs what is missing, and builds.
repo=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
jobs=$(nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)

has() { command -v "$1" >/dev/null; }

# install_packages DEBIAN_PACKAGE...
install_packages() {
  (($# > 0)) || return 0
  local as_root=()
  ((EUID == 0)) || as_root=(sudo)
  if ! has apt-get || { ((EUID != 0)) && ! has sudo; }; then
    echo "$0: please install these (by their Debian names) and run this again: $*" >&2
    return 1
  fi
  echo "Installing $*" >&2
  "${as_root[@]}" apt-get update -qq >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >&2
}

need_compiler() {
  local missing=()
  has "${CXX:-c++}" || missing+=(g++)
  has cmake || missing+=(cmake)
  has ninja || has make || missing+=(make)
  install_packages ${missing[@]+"${missing[@]}"}
  # The build fetches FINUFFT with pip. Only ddm_method = iterative needs it, so the build goes on without.
  python3 -m pip --version >/dev/null 2>&1 || install_packages python3-pip || true
}

need_googletest() {
  echo '#include <gtest/gtest.h>' | "${CXX:-c++}" -std=c++20 -x c++ -E - >/dev/null 2>&1 || install_packages libgtest-dev
}

need_fftw() {
  echo '#include <fftw3.h>' | "${CXX:-c++}" -x c++ -E - >/dev/null 2>&1 || install_packages libfftw3-dev
}

# configure FOLDER [CMAKE_OPTION...]
configure() {
  local folder=$1
  shift
  if [[ ! -f $folder/CMakeCache.txt ]] && has ninja; then set -- -G Ninja "$@"; fi
  cmake -S "$repo" -B "$folder" --log-level=WARNING "$@" >/dev/null
}
