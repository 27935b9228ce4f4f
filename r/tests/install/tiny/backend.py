"""Builds, at once and offline, a sosc that R can load and whose builds can be told apart."""

import os
from pathlib import Path
from zipfile import ZipFile


def build_wheel(wheel_directory: str, *_: object) -> str:
    version, build = os.environ["TINY_VERSION"], os.environ["TINY_BUILD"]
    if build == "broken":
        raise RuntimeError("this build is meant to fail")
    info = f"sosc-{version}.dist-info"
    files = {
        "sosc/__init__.py": f"__version__ = {version!r}\nbuild = {build!r}\n",
        "sosc/_bridge.py": "call = Stored = None\n",
        # Every reticulate expects a NumPy, which the real sosc brings.
        "numpy/__init__.py": "__version__ = '2.0'\n",
        f"sosc-{version}.data/purelib/numpy-2.0.dist-info/METADATA": "Name: numpy\nVersion: 2.0\n",
        f"{info}/METADATA": f"Metadata-Version: 2.1\nName: sosc\nVersion: {version}\n",
        f"{info}/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        f"{info}/RECORD": "",
    }
    name = f"sosc-{version}-py3-none-any.whl"
    with ZipFile(Path(wheel_directory, name), "w") as wheel:
        for path, text in files.items():
            wheel.writestr(path, text)
    return name
