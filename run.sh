#!/bin/sh
# Builds sosc in .venv if need be, and runs its command line with these arguments.
set -eu
root=$(cd "$(dirname "$0")" && pwd)
. "$root/scripts/environment.sh"
prepare plot,excel
exec "$root/.venv/bin/sosc" "$@"
