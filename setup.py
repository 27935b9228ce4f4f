"""Builds the Cython kernels.

SOSC_CHECKED=1 adds bounds checks and AddressSanitizer. SOSC_STABLE_ABI=0 builds for one Python.
"""

import os
import re
import sys
from importlib.metadata import files
from pathlib import Path

import numpy as np
from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

CHECKED = os.environ.get("SOSC_CHECKED") == "1"
STABLE_ABI = os.environ.get("SOSC_STABLE_ABI", "1") == "1"
WINDOWS = sys.platform == "win32"
NUMPY = Path(np.get_include())
LINKED_LICENSES = r"(dist-info(/licenses)?|^numpy/random|/distributions)/LICENSE\.\w+$"

# Module in sosc._kernels -> the static NumPy libraries that it links.
KERNELS = {
    "core": ["npyrandom", "npymath"],
    "scan": [],
    "precedence": [],
}

# Without contraction, every instruction set rounds alike.
OPTIMISE = (
    ["/O2"] if WINDOWS else ["-O3", "-g0", "-ffp-contract=off", "-fno-math-errno", "-fno-wrapv"]
)
SANITISE = ["-fsanitize=address", "-fno-omit-frame-pointer", "-O1", "-g"] if CHECKED else []

extensions = [
    Extension(
        f"sosc._kernels.{name}",
        [str(next(Path("csrc").rglob(f"{name}.pyx")))],
        depends=["csrc/platform.h"],
        include_dirs=["csrc", str(NUMPY)],
        library_dirs=[str(NUMPY.parent / "lib"), str(NUMPY.parents[1] / "random" / "lib")],
        libraries=libraries + ([] if WINDOWS else ["m"]),
        define_macros=[("Py_LIMITED_API", "0x030B0000")] if STABLE_ABI else [],
        py_limited_api=STABLE_ABI,
        extra_compile_args=OPTIMISE + SANITISE,
        extra_link_args=SANITISE,
    )
    for name, libraries in KERNELS.items()
]


class BuildWithNotices(build_ext):
    """The kernels hold code from NumPy's static libraries, so a wheel must carry its licences."""

    def run(self) -> None:
        super().run()
        if self.inplace:
            return
        notices = [
            file.read_text(encoding="utf-8")
            for file in files("numpy") or []
            if re.search(LINKED_LICENSES, file.as_posix())
        ]
        target = Path(self.build_lib, "sosc", "_kernels", "NUMPY_LICENSES.txt")
        target.write_text("\n\n".join(notices), encoding="utf-8")


setup(
    cmdclass={"build_ext": BuildWithNotices},
    ext_modules=cythonize(
        extensions,
        include_path=["csrc"],
        build_dir="build/checked" if CHECKED else "build/cython",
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
        "build_ext": {"parallel": len(KERNELS)},
        "bdist_wheel": {"py_limited_api": "cp311"} if STABLE_ABI else {},
    },
)
