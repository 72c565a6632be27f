#!/usr/bin/env bash
# Runs Windows' CPython under wine, on the working tree.
#   tests/wine.sh test [ARGS...]   the demo to its report, then pytest with ARGS
#   tests/wine.sh python ARGS...   the Windows Python, such as: tests/wine.sh python -m pytest tests/core
#   tests/wine.sh stop             ends the wine server that `python` leaves running
# It needs wine, binutils and micromamba. What it installs is kept in $VIRIALAB_WINE, and reused.
set -euo pipefail

PYTHON_VERSION=3.12
tree=$(cd "$(dirname "$0")/.." && pwd)
home=$(realpath -m "${VIRIALAB_WINE:-${XDG_CACHE_HOME:-$HOME/.cache}/virialab/wine}")
python=$home/python
links=$tree/build/wine

as_windows_path() { printf 'Z:%s' "${1//\//\\}"; }

export WINEPREFIX=$home/prefix WINEARCH=win64 WINEDEBUG=-all
WINEPATH="$(as_windows_path "$python");$(as_windows_path "$python/Library/bin")"
export WINEPATH
# numpy needs a function that wine 8's ucrtbase lacks, so Python's own copy comes first.
# Without the debugger, a crash ends the process and does not wait for a click.
export WINEDLLOVERRIDES="ucrtbase=n,b;winedbg.exe=d;winemenubuilder.exe=d;mscoree=;mshtml="
# Under wine 8 the demo's reduction does not end while OpenBLAS uses several threads.
export OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1

quietly() { timeout 300 "$@" </dev/null >/dev/null 2>&1; }

# once NAME KEY: runs install_NAME, unless it has succeeded with this KEY.
once() {
  [ "$(cat "$home/$1.done" 2>/dev/null)" = "$2" ] && return
  echo "Installing $1 in $home" >&2
  "install_$1"
  echo "$2" >"$home/$1.done"
}

install_python() {
  rm -rf "$python" "$home/packages.done"
  CONDA_OVERRIDE_WIN=10 micromamba create --quiet --yes --prefix "$python" --platform win-64 \
    --channel conda-forge "python=$PYTHON_VERSION" pip
  # micromamba puts pip where Linux would have it, and wine cannot tell lib from Lib.
  cp -r "$python"/lib/python*/site-packages/. "$python/Lib/site-packages"
  rm -r "${python:?}/lib"
  # Wine 8 crashes in these two, and the standard library can do without them.
  rm "$python/DLLs/_wmi.pyd"
  echo 'import _winapi; del _winapi.CopyFile2' >"$python/Lib/site-packages/wine.pth"
}

# uv, unlike pip, chooses dependencies for another system than its own.
install_packages() {
  [ -x "$home/uv/bin/uv" ] || { python3 -m venv "$home/uv" && "$home/uv/bin/pip" install --quiet uv; }
  "$home/uv/bin/uv" pip install --quiet --python "$home/uv/bin/python" --target "$python/Lib/site-packages" \
    --python-platform x86_64-pc-windows-msvc --python-version "$PYTHON_VERSION" --only-binary :all: \
    --link-mode copy --requirements "$tree/pyproject.toml" --extra test
}

install_windows() {
  quietly wineboot --init
  quietly wine winecfg -v win10
  # So that a window can exist without a display.
  quietly wine reg add 'HKCU\Software\Wine\Drivers' /v Graphics /d null /f
  quietly wineserver --wait
  # Wheels built with Rust import ProcessPrng, which wine 8 lacks. This library forwards it to its older name.
  local library=$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll
  [ -e "$library" ] && return
  printf 'LIBRARY bcryptprimitives.dll\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n' >"$home/random.def"
  as -o "$home/empty.o" </dev/null
  objcopy -O pe-x86-64 "$home/empty.o"
  ld -m i386pep --shared -e 0 -o "$library" "$home/empty.o" "$home/random.def"
}

# The package as pyproject.toml lays it out, made of links into the tree.
link_package() {
  rm -rf "$links"
  mkdir -p "$links/virialab"
  ln -s "$tree"/app/* "$links/virialab"
  sed -n 's/^"virialab\.[a-z]*" = "\(.*\)"$/\1/p' "$tree/pyproject.toml" | while read -r folder; do
    ln -s "$tree/$folder" "$links/virialab"
  done
}

prepare() {
  for tool in wine micromamba ld; do
    command -v $tool >/dev/null || { echo "$tool is not installed; see docs/windows.md" >&2; exit 2; }
  done
  mkdir -p "$home"
  once python "$PYTHON_VERSION"
  once packages "$(sed -n '/^dependencies/,/^\[project.scripts/p' "$tree/pyproject.toml" | cksum)"
  once windows "$(wine --version 2>/dev/null)"
  link_package
  # Started here, the server and its services hold none of the caller's pipes open.
  if quietly wineserver --persistent; then quietly wineboot; fi
}

# Through a pipe, since Python cannot start under wine if its output is a file.
windows_python() { PYTHONPATH=$(as_windows_path "$links") wine "$python/python.exe" "$@" 2>&1 | cat; }

case "${1:-}" in
test)
  prepare
  scratch=$(mktemp -d)
  trap 'wineserver --kill; rm -rf "$scratch"' EXIT
  (cd "$scratch" && windows_python -m virialab demo </dev/null && test -s runs/demo-1/report.html)
  cd "$tree"
  windows_python -P -m pytest -p no:cacheprovider "${@:2}" </dev/null
  ;;
python)
  prepare
  windows_python "${@:2}"
  ;;
stop) wineserver --kill ;;
*)
  sed -n '2,6s/^# //p' "$0" >&2
  exit 2
  ;;
esac
