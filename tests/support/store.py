"""Stores one result of each kind. Run it once for each new format: python tests/support/store.py"""

import json
import pickle
from pathlib import Path

from results import answers, make_results

from sosc._base.records import FORMAT

if __name__ == "__main__":
    results, stem = make_results(), Path(__file__).with_name("stored") / f"format{FORMAT}"
    lines = [
        f"{json.dumps(name)}: "
        + json.dumps({"result": result.to_dict(), "answers": answers(result)[1:]})
        for name, result in results.items()
    ]
    stem.with_suffix(".json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    stem.with_suffix(".pickle").write_bytes(pickle.dumps(results, protocol=5))
