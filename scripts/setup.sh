#!/bin/sh
# Make .venv and install $1 into it, such as . or .[dev], with the first Python 3.12+ on PATH or in pyenv, else from uv.
set -eu
cd "$(dirname "$0")/.."

suitable() {
    "$1" -c 'import ensurepip, sys, sysconfig; sys.exit(sys.version_info < (3, 12) or bool(sysconfig.get_config_var("Py_GIL_DISABLED")))' 2>/dev/null
}

with_found_python() {
    pyenv_root=$(pyenv root 2>/dev/null || echo "${PYENV_ROOT:-${HOME:-}/.pyenv}")
    for python in python3 python3.12 python3.13 python3.14 python3.15 python "$pyenv_root"/versions/*/bin/python3; do
        if suitable "$python"; then
            "$python" -m venv --clear .venv && return
        fi
    done
    return 1
}

with_uv() {
    uv=$(command -v uv || true)
    if [ -z "$uv" ]; then
        python3 -m pip install --quiet --target .uv uv
        uv=.uv/bin/uv
    fi
    rm -rf .venv
    "$uv" venv --seed --python '>=3.12' .venv
}

if ! { suitable .venv/bin/python || with_found_python || with_uv; }; then
    echo "vsfmo needs Python 3.12 or later: install it, or install uv, and run this again" >&2
    exit 1
fi
.venv/bin/python -m pip install --quiet --editable "$1"
# vspipe has to be told which Python it belongs to.
.venv/bin/vapoursynth config
