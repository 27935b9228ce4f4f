# Sourced by run.sh and test.sh. `prepare EXTRAS` builds sosc in .venv, unless it is up to date.
# PYTHON chooses the interpreter.

prepare() {
    venv=$root/.venv
    stamp=$venv/installed-$1
    if [ -f "$stamp" ] && ls "$root"/sosc/_kernels/base.*.so >/dev/null 2>&1 &&
        [ -z "$(find "$root/csrc" "$root/setup.py" "$root/pyproject.toml" -newer "$stamp")" ]; then
        return
    fi
    python=${PYTHON:-python3}
    "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' || {
        echo "sosc needs Python 3.11 or later: set PYTHON to one" >&2
        exit 1
    }
    echo "Building sosc in .venv, which takes a minute or two" >&2
    # Debian's Python cannot put pip into a venv without python3-venv. Its own pip serves then.
    [ -x "$venv/bin/python" ] || "$python" -m venv "$venv" >/dev/null 2>&1 ||
        "$python" -m venv --without-pip "$venv"
    if "$venv/bin/python" -m pip --version >/dev/null 2>&1; then
        "$venv/bin/python" -m pip install --quiet --editable "$root[$1]" >&2
    elif "$python" -m pip --version >/dev/null 2>&1; then
        "$python" -m pip --python "$venv/bin/python" install --quiet --editable "$root[$1]" >&2
    else
        rm -rf "$venv"
        echo "$python has neither pip nor ensurepip. On Debian, install python3-venv" >&2
        exit 1
    fi
    touch "$stamp"
}
