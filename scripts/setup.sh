# shellcheck shell=bash
# shellcheck disable=SC2034  # The variables are for the scripts that source this file.
# Sourced by the other scripts: installs what they need, says so, and configures a build.
#
#   GENETIDE_SETUP         apt, conda or none; by default the first that is possible
#   GENETIDE_CONDA_PREFIX  where the conda environment is, or is created (build-conda/environment)
#   GENETIDE_BUILD         the build folder (build, or build-conda)

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
jobs=${CMAKE_BUILD_PARALLEL_LEVEL:-$(getconf _NPROCESSORS_ONLN)}
if [[ -z ${CMAKE_BUILD_PARALLEL_LEVEL:-} ]] && command -v nproc >/dev/null; then jobs=$(nproc); fi
build=${GENETIDE_BUILD:-$root/build}
# What a command starts with to run in the conda environment, if that is used.
environment=(env)
# Debian's libraries are for Debian's Python, whichever is first on the PATH.
python=/usr/bin/python3

say() { printf 'genetide: %s\n' "$*" >&2; }
fail() {
    say "$*"
    exit 1
}

# The Debian packages that a purpose (build, test, lint or r) cannot do without.
required_packages() {
    case $1 in
        build)
            echo g++ cmake ninja-build libboost-dev libeigen3-dev libfmt-dev libhwy-dev libtbb-dev libcli11-dev \
                libtomlplusplus-dev nlohmann-json3-dev zlib1g-dev libicu-dev libzip-dev libpugixml-dev
            ;;
        test) echo catch2 python3-dev pybind11-dev python3-pandas python3-pytest ;;
        r) echo r-cran-ape r-cran-posterior ;;
        lint) echo clang clang-format clang-tidy libclang-rt-dev python3-dev pybind11-dev flake8 mypy eslint shellcheck git file dpkg-dev ;;
    esac
}

# Tests that need one of these are skipped without it.
optional_packages() {
    if [[ $1 == test ]]; then echo libopenmpi-dev openmpi-bin beast-mcmc python3-dendropy chromium \
        chromium-driver python3-selenium librsvg2-bin; fi
}

# missing_packages LIST PURPOSE...
missing_packages() {
    local list=$1 purpose package
    for purpose in "${@:2}"; do
        for package in $("$list" "$purpose"); do
            [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] || echo "$package"
        done
    done
}

# Does not try sudo blindly, since clusters report that to their administrators.
can_be_root() {
    ((EUID == 0)) && return
    command -v sudo >/dev/null || return
    sudo -n -l apt-get &>/dev/null || [[ -t 0 && " $(id -nG) " =~ \ (sudo|admin|wheel)\  ]]
}

apt_get() {
    local as_root=(sudo env)
    ((EUID != 0)) || as_root=(env)
    "${as_root[@]}" DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300 "$@"
}

apt_offers() { LC_ALL=C apt-cache policy "$1" | grep 'Candidate: [0-9]' >/dev/null; }

# Fails if apt cannot supply what is required, so that conda can be tried.
set_up_with_apt() {
    command -v apt-get >/dev/null || return
    local required optional package
    mapfile -t required < <(missing_packages required_packages "$@")
    mapfile -t optional < <(missing_packages optional_packages "$@")
    ((${#required[@]} + ${#optional[@]} > 0)) || return 0
    if ! can_be_root; then
        say "not installed, and apt needs root: ${required[*]} ${optional[*]}"
        return $((${#required[@]} > 0))
    fi
    apt_get update || say "some of apt's package lists could not be updated"
    for package in "${required[@]}"; do
        apt_offers "$package" && continue
        say "apt does not offer $package on this system"
        return 1
    done
    for package in "${optional[@]}"; do
        if apt_offers "$package"; then required+=("$package"); else say "apt does not offer $package; going without"; fi
    done
    ((${#required[@]} > 0)) || return 0
    say "installing with apt: ${required[*]}"
    apt_get install --yes --no-install-recommends "${required[@]}" >/dev/null || fail "apt could not install these"
}

conda_program() {
    local tool
    # The variables name the program behind a shell function.
    for tool in micromamba mamba "${MAMBA_EXE:-}" conda "${CONDA_EXE:-}"; do
        if command -v "$tool" >/dev/null; then echo "$tool" && return; fi
    done
    fail "set-up needs apt as root, or micromamba, mamba or conda; see docs/install.md"
}

set_up_with_conda() {
    local prefix=${GENETIDE_CONDA_PREFIX:-$root/build-conda/environment} tool
    build=${GENETIDE_BUILD:-$root/build-conda}
    python=${CONDA_PREFIX:-}/bin/python
    [[ ${CONDA_DEFAULT_ENV:-} != genetide ]] || return 0
    python=$prefix/bin/python
    tool=$(conda_program) || exit
    # The copy of the list is made last, so it also tells a finished environment from an interrupted one.
    if ! cmp -s "$root/environment.yml" "$prefix/genetide-environment.yml"; then
        say "installing the conda-forge packages of environment.yml in $prefix"
        local action=(create --yes)
        [[ ! -d $prefix/conda-meta ]] || action=(update)
        [[ ${action[0]} == create || $tool != *mamba ]] || action+=(--yes)
        "$tool" env "${action[@]}" --quiet --prefix "$prefix" --file "$root/environment.yml" >&2
        cp "$root/environment.yml" "$prefix/genetide-environment.yml"
    fi
    environment=("$tool" run --prefix "$prefix")
    [[ $tool == *mamba ]] || environment+=(--no-capture-output)
}

# set_up PURPOSE...
set_up() {
    case ${GENETIDE_SETUP:-} in
        none) python=$(command -v python3 || true) ;;
        apt) set_up_with_apt "$@" || fail "apt cannot supply what is needed" ;;
        conda) set_up_with_conda ;;
        '')
            if [[ ${CONDA_DEFAULT_ENV:-} == genetide ]] || ! set_up_with_apt "$@"; then set_up_with_conda; fi
            ;;
        *) fail "GENETIDE_SETUP must be apt, conda or none" ;;
    esac
}

# configure FOLDER [CMAKE_OPTION...]. A folder that exists keeps its generator.
configure() {
    local generator=Ninja
    "${environment[@]}" ninja --version &>/dev/null || generator="Unix Makefiles"
    "${environment[@]}" env CMAKE_GENERATOR="$generator" cmake -S "$root" -B "$1" --log-level=WARNING "${@:2}" >&2
}

# compile FOLDER TARGET...
compile() { "${environment[@]}" cmake --build "$1" --parallel "$jobs" --target "${@:2}" >&2; }
