"""Rules for the source that no linter checks."""

import ast
import graphlib
import importlib.util
import re
from pathlib import Path

import pytest

import sosc

ROOT = Path(sosc.__file__).parent


def parsed_modules():
    """Each module's syntax tree, by its dotted name, which ends in `__init__` for a package."""
    return {
        ".".join(path.relative_to(ROOT.parent).with_suffix("").parts): ast.parse(path.read_bytes())
        for path in ROOT.rglob("*.py")
    }


def imported_names(module, tree):
    """For each import, wherever it stands, the dotted names that it may mean, the best first."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from ([each.name, f"{each.name}.__init__"] for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            relative = "." * node.level + (node.module or "")
            base = importlib.util.resolve_name(relative, module.rpartition(".")[0])
            for each in node.names:
                inner = f"{base}.{each.name}"
                yield [inner, f"{inner}.__init__", base, f"{base}.__init__"]


def import_order(modules):
    graph = {module: set() for module in modules}
    for module, tree in modules.items():
        for names in imported_names(module, tree):
            graph[module].update([name for name in names if name in modules][:1])
    return list(graphlib.TopologicalSorter(graph).static_order())


def test_no_import_runs_in_a_circle_through_a_package():
    """import-linter compares siblings, so it misses a circle through their own `__init__`."""
    modules = parsed_modules()
    order = import_order(modules)
    assert order.index("sosc._io.options") < order.index("sosc._cli.__init__")

    modules["sosc._cli.source"] = ast.parse("def late():\n    from . import main")
    with pytest.raises(graphlib.CycleError):
        import_order(modules)


# A constructor cannot be named as_*. These take a user's samples, or a SciPy distribution.
CONSTRUCTORS_THAT_CHECK = {
    "sosc._batch.chunks.__init__(samples)",
    "sosc._models.shapes.distributions.__init__(law)",
    "sosc._models.shapes.tails.__init__(law)",
}


def parameters_typed_any(modules):
    """Outside the bridge and the functions named as_*, which check users' input."""
    return {
        f"{module}.{function.name}({parameter.arg})"
        for module, tree in modules.items()
        for function in ast.walk(tree)
        if isinstance(function, ast.FunctionDef)
        and not (module.startswith("sosc._bridge.") or re.match("_?as_", function.name))
        for parameter in ast.walk(function.args)
        if isinstance(parameter, ast.arg) and is_any(parameter.annotation)
    }


def is_any(annotation):
    """Alone or in a union, but not as the type of a container's items."""
    if isinstance(annotation, ast.BinOp):
        return is_any(annotation.left) or is_any(annotation.right)
    if isinstance(annotation, ast.Constant) and isinstance(annotation.value, str):
        return is_any(ast.parse(annotation.value, mode="eval").body)
    return annotation is not None and ast.unparse(annotation) in ("Any", "_Any", "typing.Any")


def test_parameters_are_typed_any_only_where_input_is_first_checked():
    assert parameters_typed_any(parsed_modules()) == CONSTRUCTORS_THAT_CHECK

    source = "def as_a(a: Any): ...\ndef f(b: Any | None, c: list[Any], *d: 'Any', e: int): ..."
    assert parameters_typed_any({"sosc.new": ast.parse(source)}) == {
        "sosc.new.f(b)",
        "sosc.new.f(d)",
    }
