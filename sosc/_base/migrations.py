"""How a stored record gets from each format to the next.

A record within a record has a format of its own, and is migrated by itself.
"""

from collections.abc import Callable, Mapping
from typing import Any

Stored = Mapping[str, Any]

# For each past format: by stored type, the entries that the next format adds or changes.
_STEPS: dict[int, dict[str, Callable[[Stored], Stored]]] = {
    1: {},
}

FORMAT = len(_STEPS) + 1


def migrated(stored: Stored) -> Stored:
    """The same record in the present format."""
    for version in range(int(stored["format"]), FORMAT):
        step = _STEPS[version].get(stored["type"])
        stored = {**stored, **(step(stored) if step else {}), "format": version + 1}
    return stored
