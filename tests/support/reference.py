"""Right values from independent sources, each named in the file."""

import json
from pathlib import Path

import sosc

REFERENCE = json.loads(Path(__file__).with_name("reference.json").read_text())


def dataset(name):
    return sosc.datasets.kim_kvam(int(name[-1])) if "kvam" in name else sosc.datasets.diabetic()
