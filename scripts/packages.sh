# shellcheck shell=bash
# Sourced by the other scripts: checks for Rust, and installs missing Debian or Ubuntu packages.

# A C linker, Vulkan with Mesa's drivers (lavapipe needs no GPU), and what a window or a headset loads at run time.
run_packages=(
    gcc libc6-dev
    libvulkan1 mesa-vulkan-drivers
    libx11-6 libx11-xcb1 libxcb1 libxcursor1 libxi6
    libxkbcommon0 libxkbcommon-x11-0 libwayland-client0
    libopenxr-loader1
)

# Vulkan's validation, a display with a mouse and screenshots, and outside readers of models.
test_packages=(vulkan-validationlayers xvfb xdotool x11-apps admesh assimp-utils prusa-slicer python3-venv povray povray-examples)
python_packages=(trimesh lxml networkx lib3mf websockets)

# Outside writers of scans and of compressed models.
test_packages+=(gltfpack)
python_packages+=(SimpleITK pydicom nibabel tifffile imagecodecs pillow DracoPy)

# A Wayland compositor, and headers for the layers that play faulty runtimes and monitors.
test_packages+=(weston libvulkan-dev libopenxr-dev)

# For scripts/with-uhid, which boots a kernel that an emulated arm can be plugged into.
test_packages+=(qemu-system-x86 cpio kmod xz-utils)

# For scripts/with-monado, which builds a tree with an OpenXR runtime.
test_packages+=(debootstrap debian-archive-keyring)

say() {
    printf '%s\n' "$*" >&2
}

fail() {
    say "$*"
    exit 1
}

require_rust() {
    # A shell that was open before rustup ran does not have cargo on its path yet.
    command -v cargo >/dev/null || PATH="${CARGO_HOME:-$HOME/.cargo}/bin:$PATH"
    command -v cargo >/dev/null || fail "Barro needs Rust. Install it from https://rustup.rs and run this again."
}

is_installed() {
    dpkg-query --show --showformat='${Architecture} ${db:Status-Status}\n' "$1" 2>/dev/null |
        grep -Ex "(all|$(dpkg --print-architecture)) installed" >/dev/null
}

install_missing() {
    if ! command -v dpkg-query >/dev/null || ! command -v apt-get >/dev/null; then
        say "This is not Debian or Ubuntu, so nothing is installed. Barro needs the equivalents of: $*"
        return
    fi

    local package missing=()
    for package in "$@"; do
        is_installed "$package" || missing+=("$package")
    done
    ((${#missing[@]} > 0)) || return 0

    say "Installing system packages: ${missing[*]}"
    local by_hand="As root, run: apt-get update && apt-get install ${missing[*]}"
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=120)
    if (($(id -u) != 0)); then
        command -v sudo >/dev/null || fail "That needs root, and sudo is missing. $by_hand"
        apt=(sudo "${apt[@]}")
    fi
    # One unreachable repository fails the update, though the others may have all that is needed.
    "${apt[@]}" update >&2 || say "Not every package list could be updated; trying with those at hand."
    "${apt[@]}" install --yes --no-install-recommends "${missing[@]}" >&2 ||
        fail "The packages could not be installed. $by_hand"
}

prepare_to_run() {
    require_rust
    install_missing "${run_packages[@]}"
}

# Installs packages from PyPI into a folder of their own, and sets BARRO_PYTHON to its interpreter.
install_python() {
    local folder=${XDG_CACHE_HOME:-$HOME/.cache}/barro/python package
    export BARRO_PYTHON=$folder/bin/python
    for package in "$@"; do
        "$BARRO_PYTHON" -c "import importlib.metadata as m; m.version('$package')" 2>/dev/null && continue
        say "Installing from PyPI: $*"
        { python3 -m venv "$folder" && "$BARRO_PYTHON" -m pip install --quiet "$@"; } >&2 ||
            say "That failed, so the tests that need them will say so."
        return
    done
}

prepare_to_test() {
    require_rust
    install_missing "${run_packages[@]}" "${test_packages[@]}"
    install_python "${python_packages[@]}"
}
