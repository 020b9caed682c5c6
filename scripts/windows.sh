# shellcheck shell=bash
# Sourced after packages.sh: builds for Windows on Debian or Ubuntu.

windows_target=x86_64-pc-windows-gnu

# Sets `cargo_for_windows` to a command and `windows_options` to its options. Where rustup cannot add the target, Debian's
# own Rust builds the standard library from source.
prepare_for_windows() {
    install_missing gcc-mingw-w64-x86-64-win32
    cargo_for_windows=(cargo)
    windows_options=(--target "$windows_target" --locked)
    [[ -d $(rustc --print sysroot)/lib/rustlib/$windows_target ]] && return
    is_installed rust-web-src || ! timeout 120 rustup target add "$windows_target" || return 0
    install_missing rustc-web rust-web-src cargo-web
    cargo_for_windows=(env RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 /usr/bin/cargo)
    windows_options+=(-Zbuild-std)
}

# A folder of its own, as it may be another compiler's.
windows_cargo() {
    CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-target}/windows "${cargo_for_windows[@]}" "$@" "${windows_options[@]}"
}
