"""The compiled loops, built from csrc/."""

from importlib.util import find_spec

if find_spec("sosc._kernels.base") is None:
    raise ImportError(
        "sosc's compiled kernels are not built. In the checkout, run `./run.sh --version`, "
        "which builds them in .venv, or `pip install -e .` in an environment of your own."
    )
