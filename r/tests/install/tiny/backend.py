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
        "numpy/__init__.py": "__version__ = '2.0'\n",  # reticulate 1.28 looks for one
        f"{info}/METADATA": f"Metadata-Version: 2.1\nName: sosc\nVersion: {version}\n",
        f"{info}/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        f"{info}/RECORD": "",
    }
    name = f"sosc-{version}-py3-none-any.whl"
    with ZipFile(Path(wheel_directory, name), "w") as wheel:
        for path, text in files.items():
            wheel.writestr(path, text)
    return name
