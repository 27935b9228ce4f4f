"""The Python side of the R package, whose every call goes through `call`.

Both packages have one version, and R refuses any other, so this interface is free to change.
"""

import warnings
from operator import attrgetter
from typing import Any

import sosc

from .._base.advice import our_notes
from .._base.errors import DataError, EstimationError, SoscWarning
from . import batches, operations, pictures, rows, samples
from .serial import serialized
from .views import view
from .wire import CallbackError, Node, Stored, unpack
from .wording import in_r

__all__ = ["Stored", "call"]

_MODULES = {"sosc": sosc, "batches": batches, "operations": operations}
_MODULES |= {"pictures": pictures, "rows": rows, "samples": samples}
_CONDITIONS: dict[type[Exception], str] = {
    DataError: "sosc_data_error",
    EstimationError: "sosc_estimation_error",
    CallbackError: "callback",
}


def call(request: Node) -> bytearray:
    """Give the value or the error, and the warnings. R signals those itself."""
    reply: dict[str, Any] = {"value": None, "error": None, "condition": None}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", SoscWarning)
        try:
            reply["value"] = view(_evaluate(request))
        except Exception as error:
            known = _CONDITIONS.get(type(error))
            reply["error"] = in_r(str(error)) if known else f"{type(error).__name__}: {error}"
            reply["condition"] = known or "sosc_python_error"
    notes = map(in_r, our_notes(caught))
    return serialized(reply | {"warnings": list(notes)})


def _evaluate(request: Node) -> Any:
    """An argument may be a request too, so that its result need not go to R and back."""

    def value_of(node: Node) -> Any:
        return _evaluate(node) if node["kind"] == "request" else unpack(node)

    module, _, name = request["name"].partition(".")
    keywords = {key: value_of(node) for key, node in dict(request["keywords"]).items()}
    return attrgetter(name)(_MODULES[module])(*map(value_of, request["arguments"]), **keywords)
