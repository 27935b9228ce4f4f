"""Draws docs/pictures again, by running the examples of the pages that show them."""

import contextlib
import io
import re
import shutil
import tempfile
from pathlib import Path

from sosc._cli import main

ROOT = Path(__file__).parents[1].resolve()
PICTURES = ROOT / "docs" / "pictures"

main(["fit", "--dataset", "kim_kvam_1", "--seed", "1", "--plot", str(PICTURES / "band.png")])
for page in sorted(ROOT.glob("docs/*.md")):
    text = page.read_text(encoding="utf-8")
    if shown := re.findall(r"\]\(pictures/(.*?)\)", text):
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            for file in ROOT.glob("examples/*.csv"):
                shutil.copy(file, folder)
            with contextlib.redirect_stdout(io.StringIO()):
                exec("".join(re.findall(r"(?ms)^```python\n(.*?)^```$", text)), {})
            for name in shown:
                shutil.copy(name, PICTURES)
