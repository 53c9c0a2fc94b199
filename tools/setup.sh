#!/bin/sh
# Installs what a make target needs and the machine lacks. Usage: tools/setup.sh TARGET
# System packages are installed only on Debian 12. Elsewhere the missing ones are named.
set -eu
cd "$(dirname "$0")/.."
target=$1

is_debian_12() {
    [ -r /etc/os-release ] && (. /etc/os-release && [ "${ID:-}" = debian ] && [ "${VERSION_ID:-}" = 12 ])
}

# Without dpkg, a package counts as present where its program or its pkg-config module is.
is_present() {
    if is_debian_12; then
        dpkg-query -W -f '${Status}' "$1" 2>/dev/null | grep -q 'ok installed'
        return
    fi
    case $1 in
    gcc | libc6-dev) command -v "${CC:-cc}" ;;
    ninja-build) command -v ninja ;;
    pkgconf) command -v pkg-config ;;
    python3-venv) python3 -c 'import ensurepip, sys; sys.exit(sys.version_info < (3, 11))' ;;
    llvm-19-dev) llvm-config-19 --version || llvm-config --version | grep '^19[.]' ;;
    glslang-tools) command -v glslangValidator ;;
    vulkan-tools) command -v vulkaninfo ;;
    mesa-vulkan-drivers) ls /usr/share/vulkan/icd.d/lvp_icd*.json ;;
    chromium-common) ls /usr/lib*/chromium*/vk_swiftshader_icd.json ;;
    libembree-dev) ls /usr/include/embree3/rtcore.h ;;
    libxcb1-dev) pkg-config --exists xcb ;;
    libxcb-shm0-dev) pkg-config --exists xcb-shm ;;
    libwayland-dev) pkg-config --exists wayland-client wayland-scanner ;;
    wayland-protocols) pkg-config --exists wayland-protocols ;;
    vkd3d-demos) command -v vkd3d-gears ;;
    glmark2-x11) command -v glmark2 ;;
    libgl1-mesa-dri) find /usr/lib* -maxdepth 3 -name zink_dri.so | grep . ;;
    gfxreconstruct) command -v gfxrecon-replay ;;
    libclang-rt-dev) ls "$(clang -print-runtime-dir)"/libclang_rt.fuzzer* ;;
    dpkg-dev) [ "$target" != deb ] || command -v dpkg-shlibdeps ;;
    groff-base) command -v groff ;;
    xvfb) command -v Xvfb ;;
    lib*-dev) module=${1%-dev} && { pkg-config --exists "$module" || pkg-config --exists "${module#lib}"; } ;;
    *) command -v "$1" ;;
    esac >/dev/null 2>&1
}

install_system_packages() {
    case $target in
    install | deb) groups="install|$target" ;;
    *) groups="install|build|$target" ;;
    esac
    missing=
    for package in $(sed -n -E "s/^($groups)://p" tools/packages.txt); do
        is_present "$package" || missing="$missing $package"
    done
    [ -n "$missing" ] || return 0

    if ! is_debian_12; then
        echo "Please install these packages, or your system's equivalents of them:$missing" >&2
        exit 1
    fi
    sudo=
    if [ "$(id -u)" != 0 ]; then
        command -v sudo >/dev/null || { echo "Please run as root: apt-get install$missing" >&2 && exit 1; }
        sudo=sudo
    fi
    echo "Installing$missing"
    $sudo apt-get update -qq
    $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends $missing >/dev/null
}

# A copy of the requirements marks them as installed.
install_python_packages() {
    mark=.venv/installed-$(basename "$1")
    cmp -s "$1" "$mark" && return 0
    echo "Installing the Python packages of $1 into .venv"
    python=python3
    ! is_debian_12 || python=/usr/bin/python3
    [ -x .venv/bin/pip ] || $python -m venv .venv
    .venv/bin/python -m pip install --quiet --disable-pip-version-check -r "$1"
    cp "$1" "$mark"
}

install_system_packages
install_python_packages requirements.txt
case $target in
test | lint) install_python_packages tools/requirements-dev.txt ;;
esac
