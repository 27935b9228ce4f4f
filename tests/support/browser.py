"""Pages as Debian's headless Chromium builds them, and any HTML as its tags and its text."""

import os
import re
import shutil
import subprocess
from html.parser import HTMLParser

import pytest


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.texts = [], [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.texts.append(data)

    @property
    def text(self):
        return " ".join(self.texts)


def opened(path, *flags):
    """The page after any scripts have run. Without Chromium the test is skipped, except in CI."""
    program = shutil.which("chromium-headless-shell") or shutil.which("chromium")
    if not (program or os.environ.get("CI")):
        pytest.skip("needs Chromium")
    own = ["--headless", "--no-sandbox", "--disable-gpu", f"--user-data-dir={path.parent / 'user'}"]
    command = [program, *own, *flags, "--dump-dom", path.as_uri()]
    return Page(
        subprocess.run(command, capture_output=True, text=True, check=True, timeout=120).stdout
    )


def printed_pages(path):
    """On Letter paper, which is shorter than A4."""
    opened(path, f"--print-to-pdf={path.with_suffix('.pdf')}", "--no-pdf-header-footer")
    return len(re.findall(rb"/Type /Page\b", path.with_suffix(".pdf").read_bytes()))
