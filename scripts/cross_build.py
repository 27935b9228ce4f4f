"""Compiles the kernels for Windows, on Linux: SOSC_MINGW=1 python scripts/cross_build.py FOLDER

The folder is a Windows Python with NumPy. The C files and the flags are those of setup.py.
"""

import runpy
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from os.path import getmtime
from pathlib import Path

PYTHON, SETUP = Path(sys.argv[1]), runpy.run_path("setup.py")
NUMPY = PYTHON / "Lib" / "site-packages" / "numpy"


def build(source):
    extension, code = SETUP["extension"](source), Path("build/cython", source.with_suffix(".c"))
    module, parts = Path(f"sosc/_kernels/{source.stem}.pyd"), [code, "setup.py", *extension.depends]
    if module.exists() and getmtime(module) > max(map(getmtime, parts)):
        return
    includes = "csrc", source.parent, PYTHON / "include", NUMPY / "_core" / "include"
    folders = PYTHON / "libs", NUMPY / "_core" / "lib", NUMPY / "random" / "lib"
    command = [
        *("x86_64-w64-mingw32-gcc", "-shared", "-s", code, "-o", module),
        *(f"-I{each}" for each in includes),
        *(f"-D{name}={value}" for name, value in extension.define_macros),
        *(f"-L{each}" for each in folders),
        *(f"-l{each}" for each in [*extension.libraries, "python3"]),
        *extension.extra_compile_args,
        *extension.extra_link_args,
    ]
    subprocess.run(command, check=True)


subprocess.run([sys.executable, "setup.py", "--version"], check=True, capture_output=True)  # the C
with ThreadPoolExecutor(SETUP["CORES"]) as pool:
    list(pool.map(build, SETUP["sources"]()))
