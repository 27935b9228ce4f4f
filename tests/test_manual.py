"""The manual's examples, its links, and its reference against the code."""

import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import sosc

ROOT = Path(__file__).parents[1]
PAGES = {page.name: page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
SHOWS_DRAWS = {"decisions.md"}  # to more digits than another stream would match


def copy_example_files(folder):
    for file in (ROOT / "examples").glob("*.csv"):
        shutil.copy(file, folder)


def blocks(page, language):
    text = PAGES[page].read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```$", text, re.DOTALL | re.MULTILINE)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, marks=[pytest.mark.fast_path] * (page in SHOWS_DRAWS))
        for page in PAGES
        if blocks(page, "python")
    ],
)
def test_python_examples_run_and_print_what_is_shown(page, tmp_path, monkeypatch, capsys):
    from matplotlib import pyplot

    monkeypatch.chdir(tmp_path)
    copy_example_files(tmp_path)
    exec("".join(blocks(page, "python")), {"__name__": "__main__"})
    pyplot.close("all")
    printed = capsys.readouterr().out
    for shown in blocks(page, "output"):
        assert shown in printed


@pytest.mark.skipif(os.name != "posix", reason="needs a POSIX shell")
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "sh")])
def test_shell_examples_run(page, tmp_path):
    script = f'set -e\nsosc() {{ "{sys.executable}" -m sosc "$@"; }}\n' + "".join(
        blocks(page, "sh")
    )
    copy_example_files(tmp_path)
    environment = os.environ | {"PYTHONPATH": str(Path(sosc.__file__).parents[1])}
    for code in blocks(page, "python"):
        if ".to_csv(" in code:  # a file that the shell reads
            subprocess.run([sys.executable, "-c", code], cwd=tmp_path, env=environment, check=True)
    done = subprocess.run(
        ["sh", "-c", script], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\(([^)#]*)#?([^)]*)\)", PAGES[page].read_text(encoding="utf-8")
    ):
        path = PAGES[page].parent / (target or page)
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]


def test_the_reference_names_all_that_is_public():
    modules = sosc, sosc.shapes, sosc.weights, sosc.datasets
    text = PAGES["reference.md"].read_text(encoding="utf-8")
    names = [name for module in modules for name in module.__all__]
    assert [name for name in names if not re.search(rf"[`.]{name}`", text)] == []


def test_the_papers_examples_agree_except_where_they_are_misprinted(capsys, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "argv", ["papers.py", str(tmp_path)])
    runpy.run_path(str(ROOT / "examples" / "papers.py"), run_name="__main__")
    agreeing = [line for line in capsys.readouterr().out.splitlines() if line.endswith("agrees")]
    assert len(agreeing) == 11
    assert all("Table 1" in line and "weibull, power" not in line for line in agreeing)
    assert len(list(tmp_path.glob("*.png"))) == 6
