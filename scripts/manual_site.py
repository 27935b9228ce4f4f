"""Gathers the site's pages for Zensical: docs/, the README as the first, and the reference."""

import ast
import shutil
from pathlib import Path

ROOT = Path(__file__).parents[1]
PAGES = ROOT / "build" / "manual"
MODULES = ("datasets", "shapes", "weights")
MAIN_CLASSES = ("Fit", "Model")


def public_names():
    """Read from the source, so that the site needs no build of the kernels."""
    tree = ast.parse((ROOT / "sosc" / "__init__.py").read_text())
    values = {n.targets[0].id: n.value for n in tree.body if isinstance(n, ast.Assign)}
    return [name for name in ast.literal_eval(values["__all__"]) if not name.startswith("_")]


def main():
    names = [name for name in public_names() if name not in MODULES + MAIN_CLASSES]
    parts = {
        "functions": ("Functions", [name for name in names if name.islower()]),
        "fit": ("Fit and Model", MAIN_CLASSES),
        "classes": ("Other classes", [name for name in names if not name.islower()]),
        "modules": ("Data sets, shapes and weights", MODULES),
    }
    pages = {"index.md": (ROOT / "README.md").read_text("utf-8").replace("](docs/", "](")}
    for page, (title, members) in parts.items():
        pages[f"api/{page}.md"] = "\n\n".join([f"# {title}", *(f"::: sosc.{m}" for m in members)])
    shutil.rmtree(PAGES, ignore_errors=True)
    shutil.copytree(ROOT / "docs", PAGES)
    (PAGES / "api").mkdir()
    for path, text in pages.items():
        (PAGES / path).write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
