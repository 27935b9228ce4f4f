#!/bin/sh
# Builds sosc in .venv if need be, and runs the tests. Arguments go to pytest.
set -eu
root=$(cd "$(dirname "$0")" && pwd)
. "$root/scripts/environment.sh"
prepare test
touch -r "$stamp" "$root/.venv/installed-plot,excel"  # which the test extra includes
cd "$root"
# The matrices are small, so a pool of BLAS threads only gets in the way.
OPENBLAS_NUM_THREADS=1 exec .venv/bin/python -m pytest "$@"
