"""What `help` and an editor show of every public name."""

import doctest
import inspect
import re
import typing

import pytest

import sosc


def public():
    members = {"sosc": sosc}
    for module in (sosc, sosc.shapes, sosc.weights, sosc.datasets):
        for name in set(module.__all__) - {"__version__"}:
            member = members[f"{module.__name__}.{name}"] = getattr(module, name)
            if inspect.isclass(member) and not issubclass(member, BaseException):
                own = [key for key in dir(member) if key[0] != "_" and not hasattr(dict, key)]
                own = [key for key in own if key not in member._names]
                members |= {f"{name}.{key}": getattr(member, key) for key in own}
    # What a class inherits is listed once.
    return dict(
        sorted({id(value): (key, value) for key, value in sorted(members.items())}.values())
    )


PUBLIC = public()
CALLED = {
    name: value
    for name, value in PUBLIC.items()
    if inspect.isfunction(value) or inspect.ismethod(value) or value in (sosc.Sample, sosc.Model)
}


def entries(doc, section):
    body = re.search(rf"(?ms)^{section}\n-+\n(.*?)(^\w+\n---|\Z)", doc)
    heads = re.findall(r"(?m)^(\S[^:\n]*)", body[1]) if body else []
    return {name.strip("* ") for head in heads for name in head.split(",")}


def test_every_public_name_has_a_docstring():
    assert len(PUBLIC) > 130
    assert [name for name, value in PUBLIC.items() if len(inspect.getdoc(value) or "") < 20] == []


@pytest.mark.parametrize("name", [name for name in PUBLIC if hasattr(PUBLIC[name], "_names")])
def test_a_result_documents_its_attributes_and_shows_no_private_field(name):
    cls = PUBLIC[name]
    assert entries(inspect.getdoc(cls), "Attributes") == {
        each for each in cls._names if each[0] != "_"
    }
    assert not [each for each in inspect.signature(cls).parameters if each[0] == "_"]


@pytest.mark.parametrize("name", CALLED)
def test_each_parameter_is_described_and_has_a_real_type(name):
    function, doc = CALLED[name], inspect.getdoc(CALLED[name])
    parameters = set(inspect.signature(function).parameters) - {"self"}
    hints = typing.get_type_hints(function.__init__ if inspect.isclass(function) else function)
    assert entries(doc, "Parameters") == parameters
    assert not [each for each in parameters if hints[each] in (typing.Any, typing.Any | None)]
    assert entries(doc, "Returns") or hints["return"] is type(None)


SHOWS_DRAWS = {"Lifetime.interval"}  # to more digits than another stream would match


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[pytest.mark.fast_path] * (name in SHOWS_DRAWS))
        for name in ("sosc", *CALLED)
    ],
)
def test_each_example_runs_and_prints_what_it_shows(name):
    from matplotlib import pyplot

    test = doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC[name]), {}, name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(test)
    pyplot.close("all")
    assert attempted > 1
    assert not failed


def test_the_named_choices_are_those_that_are_taken():
    from sosc._base import hints
    from sosc._models.families import parametric_names
    from sosc._models.loads import LOADS

    assert set(typing.get_args(hints.FamilyName)) == set(parametric_names())
    assert {*typing.get_args(hints.EstimatedLoad), "none", "equal"} == {*LOADS, "linear"}
