#!/usr/bin/env bash
# Sets up whatever is missing, then runs a command:  ./run.sh demo,  ./run.sh live --midi virtual,  ./run.sh test
set -euo pipefail
root=$(cd "$(dirname "$0")" && pwd)
venv="$root/.venv"

python=
for name in python3.12 python3.11 python3 python; do # python-rtmidi has wheels up to 3.12
    if "$name" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then python=$name && break; fi
done
[ -n "$python" ] || { echo "rtviolin needs Python 3.11 or later. Install it, then run this again." >&2 && exit 1; }

packages=(libportaudio2 libasound2-plugins libegl1 libgl1 libdbus-1-3 libfontconfig1 fonts-dejavu-core
    libxkbcommon-x11-0 libxcb-cursor0 libxcb-icccm4 libxcb-keysyms1 libxcb-shape0)
"$python" -c 'import ensurepip' 2>/dev/null || packages+=(python3-venv)
if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 13))'; then
    packages+=(g++ pkg-config python3-dev libasound2-dev libjack-jackd2-dev)
fi
extras=
if [ "${1:-}" = test ]; then
    extras='[test,lint]'
    packages+=(jackd2 pulseaudio pulseaudio-utils xvfb xauth chromium fluidsynth timgm6mb-soundfont musescore3)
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

stamp="$venv/installed$extras"
if ! cmp -s "$root/pyproject.toml" "$stamp"; then
    echo "Installing rtviolin into $venv ..." >&2
    [ -x "$venv/bin/pip" ] || "$python" -m venv "$venv"
    "$venv/bin/pip" install --quiet --disable-pip-version-check --editable "$root$extras" >&2
    cp "$root/pyproject.toml" "$stamp"
fi

if [ "${1:-}" = test ]; then
    shift
    cd "$root"
    exec "$venv/bin/python" -m pytest -n 2 --dist loadfile "$@"
fi
exec "$venv/bin/python" -m rtviolin "$@"
