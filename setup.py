"""Builds the Cython kernels: csrc/*/NAME.pyx becomes the module sosc._kernels.NAME.

SOSC_CHECKED=1 adds bounds checks and AddressSanitizer. SOSC_STABLE_ABI=0 builds for one Python.
On Windows, SOSC_MINGW=1 takes MinGW-w64's gcc. Microsoft's compiler cannot build the wide lanes.
"""

import os
import re
import sys
import sysconfig
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.metadata import files
from pathlib import Path

import numpy as np
from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

CHECKED = os.environ.get("SOSC_CHECKED") == "1"
FREE_THREADED = bool(sysconfig.get_config_var("Py_GIL_DISABLED"))  # it has no stable ABI
STABLE_ABI = os.environ.get("SOSC_STABLE_ABI", "1") == "1" and not FREE_THREADED
MINGW = os.environ.get("SOSC_MINGW") == "1"
MSVC = sys.platform == "win32" and not MINGW
CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
NUMPY = Path(np.get_include())
# NumPy 1.26, the oldest that sosc runs with, has the C API of 1.25.
NUMPY_API = [
    ("NPY_TARGET_VERSION", "NPY_1_25_API_VERSION"),
    ("NPY_NO_DEPRECATED_API", "NPY_1_25_API_VERSION"),
]
LINKED_LICENSES = r"(dist-info(/licenses)?|^numpy/random|/distributions)/LICENSE\.\w+$"
STATIC_LIBRARIES = {"simulation": ["npyrandom", "npymath"]}
# Modules for one instruction set. sosc imports them only on a processor that has it.
INSTRUCTIONS = {"lanes_avx2": ["-mavx2"], "lanes_avx512": ["-mavx512f", "-mavx512dq"]}
X86 = sysconfig.get_platform().endswith(("x86_64", "amd64")) and not MSVC

# Without contraction, every instruction set rounds alike.
OPTIMISE = ["/O2"] if MSVC else ["-O3", "-g0", "-ffp-contract=off", "-fno-math-errno", "-fno-wrapv"]
# An undeclared function would otherwise compile, and fail only at import.
STRICT = ["/we4013"] if MSVC else ["-Werror=implicit-function-declaration"]
SANITISE = [
    "-fsanitize=address,bounds",
    "-fsanitize-undefined-trap-on-error",
    "-fno-omit-frame-pointer",
    "-O1",
    "-g1",
] * CHECKED
# On Windows gcc does not align the stack for wide vectors, so no move may count on that.
MINGW_COMPILE = ["-DMS_WIN64", "-D_UCRT", "-Wa,-muse-unaligned-vector-move"] * MINGW
MINGW_LINK = ["-static"] * MINGW  # so that a wheel needs none of gcc's own DLLs
MATHEMATICS = [] if MSVC else ["ucrt"] if MINGW else ["m"]


def sources() -> list[Path]:
    """The largest first, so that the cores finish together."""

    def size(source: Path) -> int:
        return sum(part.stat().st_size for part in source.parent.iterdir())

    built = [each for each in Path("csrc").glob("*/*.pyx") if X86 or each.stem not in INSTRUCTIONS]
    return sorted(built, key=size, reverse=True)


def extension(source: Path) -> Extension:
    return Extension(
        f"sosc._kernels.{source.stem}",
        [source.as_posix()],
        depends=["csrc/platform.h", *(each.as_posix() for each in source.parent.glob("*.h"))],
        include_dirs=["csrc", str(NUMPY)],
        library_dirs=[str(NUMPY.parent / "lib"), str(NUMPY.parents[1] / "random" / "lib")],
        libraries=STATIC_LIBRARIES.get(source.stem, []) + MATHEMATICS,
        define_macros=[("SOSC_CHECKED", str(int(CHECKED))), *NUMPY_API]
        + [("Py_LIMITED_API", "0x030B0000")] * STABLE_ABI,
        py_limited_api=STABLE_ABI,
        extra_compile_args=OPTIMISE
        + STRICT
        + SANITISE
        + MINGW_COMPILE
        + INSTRUCTIONS.get(source.stem, []),
        extra_link_args=SANITISE + MINGW_LINK,
    )


def declarations() -> str:
    """Cython looks for a .pxd under its module's name, so a one-line file there points to it."""
    root = Path("build", "declarations")
    folder = root / "sosc" / "_kernels"
    folder.mkdir(parents=True, exist_ok=True)
    for source in Path("csrc").glob("*/*.pxd"):
        pointer, line = folder / source.name, f'include "{source.parent.name}/{source.name}"\n'
        if not pointer.exists() or pointer.read_text() != line:
            pointer.write_text(line)
    return str(root)


class BuildKernels(build_ext):
    def run(self) -> None:
        super().run()
        self.remove_former_modules()
        if not self.inplace:
            self.write_notices()

    def get_ext_filename(self, fullname: str) -> str:
        """Python 3.15 would add the platform to `.abi3.so`, and older ones do not look for that."""
        return re.sub(r"\.abi3-[\w-]+\.so$", ".abi3.so", super().get_ext_filename(fullname))

    def remove_former_modules(self) -> None:
        """One that an earlier build left would hide a Python module or a kernel of its name."""
        built = [Path(self.get_ext_fullpath(extension.name)) for extension in self.extensions]
        for module in built[0].parent.glob(f"*{EXTENSION_SUFFIXES[-1]}"):
            if module not in built:
                module.unlink()

    def write_notices(self) -> None:
        """The kernels hold code from NumPy's static libraries, so a wheel carries its licences."""
        notices = [
            file.read_text(encoding="utf-8")
            for file in files("numpy") or []
            if re.search(LINKED_LICENSES, file.as_posix())
        ]
        target = Path(self.build_lib, "sosc", "_kernels", "NUMPY_LICENSES.txt")
        target.write_text("\n\n".join(notices), encoding="utf-8")


if __name__ == "__main__":  # Cython's worker processes may import this file
    setup(
        cmdclass={"build_ext": BuildKernels},
        ext_modules=cythonize(
            [extension(source) for source in sources()],
            include_path=["csrc", declarations()],
            build_dir="build/checked" if CHECKED else "build/cython",
            nthreads=CORES if CORES > 1 else 0,
            compiler_directives={
                "language_level": 3,
                "boundscheck": CHECKED,
                "initializedcheck": CHECKED,
                "wraparound": False,
                "cdivision": True,
                "auto_pickle": False,
                "binding": False,  # Cython's own functions are slow to call under the stable ABI
            },
        ),
        options={
            "build_ext": {"parallel": CORES} | ({"compiler": "mingw32"} if MINGW else {}),
            "bdist_wheel": {"py_limited_api": "cp311"} if STABLE_ABI else {},
        },
    )
