#!/usr/bin/env bash
# Install tsbm on Windows Python under Wine, and run the tests of this folder there.
# Arguments go to pytest. All that this makes is in .venv-windows, which can be deleted.
set -euo pipefail
cd "$(dirname "$0")/../.."

for program in wine wineserver x86_64-w64-mingw32-gcc micromamba; do
    command -v $program >/dev/null && continue
    echo "$program is missing. This needs x86-64 Linux, micromamba, and from Debian:" >&2
    echo "  apt-get install wine wine64 gcc-mingw-w64-x86-64-win32" >&2
    exit 2
done

home=$PWD/.venv-windows
python=$home/python
pip=("$home/tools/bin/pip" --quiet --disable-pip-version-check)
# Wine's own C runtime lacks functions that NumPy calls, so Python's comes first.
# Without the second override, Wine offers to download Mono and Gecko.
export WINEDLLOVERRIDES="ucrtbase=n,b;mscoree,mshtml="
export WINEPREFIX=$home/wine WINEDEBUG=-all
export LC_ALL=C.UTF-8 # Wine reads file names by the locale. Its ANSI code page is then 1252.
unset PYTHONPATH PYTHONUTF8 PYTHONIOENCODING PYTHONDONTWRITEBYTECODE NUMBA_CACHE_DIR

mkdir -p "$home"
trap 'wineserver --kill || true' EXIT # only the server of this prefix

if [ ! -e "$home/.ready" ]; then
    echo "Setting up Windows Python in $home"
    rm -rf "$python" "$WINEPREFIX" "$home/.installed"
    "${PYTHON:-python3}" -m venv "$home/tools"
    # Python 3.12 crashes in Wine 8.
    micromamba create --yes --quiet --prefix "$python" --platform win-64 \
        --override-channels --channel conda-forge python=3.11
    # Packages for any system land in lib, and Windows cannot tell that from Lib.
    rm -rf "${python:?}/lib"
    wine winecfg -v win10
    x86_64-w64-mingw32-gcc -shared tests/windows/process_prng.c -ladvapi32 \
        -o "$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll"
    touch "$home/.ready"
fi

rm -rf "$home/wheel"
"${pip[@]}" wheel --no-deps --wheel-dir "$home/wheel" .
wheel=$(echo .venv-windows/wheel/*.whl)

if [ ! "$home/.installed" -nt pyproject.toml ]; then
    echo "Installing the dependencies"
    rm -rf "$python/Lib/site-packages"
    # pip reads markers as Linux, so it would leave out colorama.
    "${pip[@]}" install --target "$python/Lib/site-packages" --platform win_amd64 \
        --python-version 3.11 --only-binary :all: --no-compile "$wheel" colorama pip pytest
    touch "$home/.installed"
fi

# Windows Python cannot start on some kinds of Unix stream, but pipes serve.
windows() { true | wine "$python/python.exe" "$@" 2>&1 | cat; }

# Its own pip makes tsbm.exe, and reads the markers as Windows.
windows -m pip install --quiet --no-index --no-deps --force-reinstall --no-warn-script-location \
    --disable-pip-version-check "$wheel"
windows -m pip check
# These options keep the checkout off the path, so that the tests see the installed wheel.
windows -P -m pytest tests/windows --confcutdir tests/windows -o pythonpath= \
    -p no:cacheprovider "$@"
