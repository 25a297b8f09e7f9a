#!/usr/bin/env bash
# Sets up whatever is missing, then runs a command:  ./run.sh,  ./run.sh demo,  ./run.sh live --midi virtual,  ./run.sh test
set -euo pipefail
root=$(cd "$(dirname "$0")" && pwd)
venv="$root/.venv"

newest=14
[ "$(uname -sm)" != "Darwin x86_64" ] || newest=13 # numba has no later wheels for Intel Macs
python=
for name in python3.12 python3.11 python3.13 python3.14 python3 python; do
    # On a Mac, Apple's own is too old, and only asks to install the developer tools.
    [ "$(uname):$(command -v "$name")" != Darwin:/usr/bin/python3 ] || continue
    if "$name" -c "import sys; sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, $newest))" 2>/dev/null; then
        python=$name && break
    fi
done

packages=(libportaudio2 libasound2-plugins libegl1 libgl1 libdbus-1-3 libfontconfig1 fonts-dejavu-core
    libxkbcommon-x11-0 libxcb-cursor0 libxcb-icccm4 libxcb-keysyms1 libxcb-shape0)
if [ -z "$python" ]; then
    packages+=(curl ca-certificates)
elif ! "$python" -c 'import ensurepip' 2>/dev/null; then
    packages+=(python3-venv)
fi
extras=
if [ "${1:-}" = test ]; then
    extras='[test,lint]'
    packages+=(jackd2 pulseaudio pulseaudio-utils dbus xvfb xauth chromium fluidsynth timgm6mb-soundfont musescore3)
fi

if command -v dpkg-query >/dev/null; then
    missing=()
    for package in "${packages[@]}"; do
        [ "$(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | head -n 1)" = installed ] || missing+=("$package")
    done
    if [ ${#missing[@]} -gt 0 ]; then
        as_root=(env DEBIAN_FRONTEND=noninteractive)
        [ "$(id -u)" = 0 ] || as_root=(sudo -n "${as_root[@]}")
        if ! { "${as_root[@]}" apt-get update -qq && "${as_root[@]}" apt-get install -qq -y --no-install-recommends "${missing[@]}"; } >&2; then
            echo "Some system packages are missing. To install them, run:  sudo apt-get install ${missing[*]}" >&2
        fi
    fi
elif [ "$(uname)" = Linux ] && [ ! -d "$venv" ]; then
    echo "Live input needs PortAudio, and the window needs xcb-util-cursor. Install both with your package manager." >&2
fi

python_from_uv() {
    uv=$(command -v uv || echo "$root/.uv/uv")
    if [ ! -x "$uv" ]; then
        echo "There is no Python 3.11 to 3.$newest here. Fetching uv, which brings one ..." >&2
        curl -LsSf https://astral.sh/uv/install.sh | env UV_UNMANAGED_INSTALL="$root/.uv" sh >&2 || return
    fi
    "$uv" venv --quiet --allow-existing --seed --python 3.12 "$venv"
}

stamp="$venv/installed$extras"
if ! cmp -s "$root/pyproject.toml" "$stamp"; then
    echo "Installing rtviolin into $venv ..." >&2
    if ! {
        [ -x "$venv/bin/pip" ] || if [ -n "$python" ]; then "$python" -m venv "$venv"; else python_from_uv; fi
    } || ! "$venv/bin/pip" install --quiet --disable-pip-version-check --prefer-binary --editable "$root$extras" >&2; then
        echo "The installation failed. Check the internet connection, and run this again." >&2 && exit 1
    fi
    cp "$root/pyproject.toml" "$stamp"
    [ -n "$extras" ] || echo "Installed. For a shortcut on the desktop, run:  $0 shortcut" >&2
fi

if [ "${1:-}" = test ]; then
    shift
    cd "$root"
    exec "$venv/bin/python" -m pytest -n 2 --dist loadfile "$@"
fi
exec "$venv/bin/python" -m rtviolin "$@"
