#!/usr/bin/env bash
# Sets up whatever is missing, then runs a command:  ./run.sh,  ./run.sh demo,  ./run.sh live --midi virtual
# ./run.sh test runs the quick tests, and ./run.sh test --all every one.
set -euo pipefail
unset CDPATH
script=$0
while [ -L "$script" ]; do
    target=$(readlink "$script")
    case $target in /*) script=$target ;; *) script=$(dirname "$script")/$target ;; esac
done
root=$(cd -P "$(dirname "$script")" && pwd)
venv="$root/.venv"
uv_version=0.13.15
newest=14
[ "$(uname -sm)" != "Darwin x86_64" ] || newest=13 # numba has no later wheels for Intel Macs

fits() {
    "$1" -S -c "import sys; sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, $newest))" 2>/dev/null
}

find_python() {
    for name in python3.12 python3.11 python3.13 python3.14 python3 python; do
        # On a Mac, Apple's own is too old, and only asks to install the developer tools.
        [ "$(uname):$(command -v "$name")" != Darwin:/usr/bin/python3 ] || continue
        if fits "$name"; then echo "$name" && break; fi
    done
}

agrees() {
    read -r -p "$1 [Y/n] " answer || return
    case $answer in "" | [Yy]*) ;; *) return 1 ;; esac
}

# A player is asked when rtviolin is installed, and not at every start.
install_packages() {
    local missing=() as_root=(env DEBIAN_FRONTEND=noninteractive)
    for package in "$@"; do
        [ "$(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | head -n 1)" = installed ] || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    local cure="Some system packages are missing. To install them, run:  sudo apt-get install ${missing[*]}"
    if [ "$(id -u)" = 0 ]; then
        echo "Installing with apt-get: ${missing[*]}"
    elif [ "${RTVIOLIN_SUDO:-}" = yes ]; then
        as_root=(sudo -n "${as_root[@]}")
    elif [[ -t 0 && (-n $extras || ! -f $venv/installed) ]] && agrees "Install ${missing[*]} with sudo apt-get?"; then
        as_root=(sudo "${as_root[@]}")
    else
        echo "$cure" && return
    fi
    "${as_root[@]}" apt-get update -qq && "${as_root[@]}" apt-get install -qq -y --no-install-recommends "${missing[@]}" || echo "$cure"
}

venv_from_uv() {
    local uv installer="https://astral.sh/uv/$uv_version/install.sh"
    uv=$(command -v uv || echo "$root/.uv/uv")
    if [ ! -x "$uv" ]; then
        echo "There is no Python 3.11 to 3.$newest here. The program uv brings one; its installer is $installer"
        if [ -t 0 ]; then agrees "Fetch and run it?" || return; fi
        mkdir -p "$root/.uv" && curl -LsSf --proto =https -o "$root/.uv/install.sh" "$installer" || return
        UV_UNMANAGED_INSTALL="$root/.uv" sh "$root/.uv/install.sh" || return
    fi
    "$uv" venv --quiet --seed --python 3.12 "$venv"
}

packages=(libportaudio2 libasound2-plugins libegl1 libgl1 libdbus-1-3 libfontconfig1 fonts-dejavu-core
    libxkbcommon-x11-0 libxcb-cursor0 libxcb-icccm4 libxcb-keysyms1 libxcb-shape0)
extras=
if [ "${1:-}" = test ]; then
    extras='[test,lint]'
    case " $* " in *" --all "*)
        packages+=(jackd2 pulseaudio pulseaudio-utils dbus xvfb xauth chromium fluidsynth timgm6mb-soundfont musescore3 abcmidi) ;;
    esac
fi

# An environment whose Python is gone, as after copying the folder to another computer, is made again.
needs_venv=
if ! fits "$venv/bin/python"; then
    needs_venv=yes python=$(find_python)
    if [ -z "$python" ]; then
        packages+=(curl ca-certificates)
    elif ! "$python" -c 'import ensurepip' 2>/dev/null; then
        packages+=(python3-venv)
    fi
fi

if command -v dpkg-query >/dev/null; then
    install_packages "${packages[@]}" >&2
elif [ "$(uname)" = Linux ] && [ -n "$needs_venv" ]; then
    echo "Live input needs PortAudio, and the window needs xcb-util-cursor. Install both with your package manager." >&2
fi

if [ -n "$needs_venv" ]; then
    rm -rf "$venv"
    if ! { if [ -n "$python" ]; then "$python" -m venv "$venv"; else venv_from_uv; fi; } >&2; then
        rm -rf "$venv"
        echo "Could not set up Python in $venv. Install Python 3.12, check that you may write there, and run this again." >&2
        exit 1
    fi
fi
"$venv/bin/python" -S "$root/prepare_environment.py" "$extras"

if [ "${1:-}" = test ]; then
    shift
    cd "$root"
    exec "$venv/bin/python" -m pytest -n auto --maxprocesses 4 --dist worksteal --quick "$@"
fi
exec "$venv/bin/python" -m rtviolin "$@"
