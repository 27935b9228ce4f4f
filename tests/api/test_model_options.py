"""Python, R and the shell each take every option of a ModelSpec, and hand it on."""

import inspect
import json
from pathlib import Path

import numpy as np
import pytest
from rpeer import run_r

import sosc
from sosc._cli import main
from sosc._models import spec as specs
from sosc._models.spec import OPTIONS, ModelSpec, as_spec

pytestmark = pytest.mark.filterwarnings("ignore::sosc.SoscWarning")

R_SOURCE = Path(__file__).parents[2] / "r" / "R"

# For each option, a value that is not its default.
VALUES = {
    "baseline": "lognormal",
    "load": "power",
    "y": [1.0, 2.0, 5.0],
    "covariates": ["log(heat)"],
    "stress": "volts",
    "frailty": True,
    "until": 0.9,
    "fixed": {"shape": 2.0},
    "prior": {"shape": "lognorm:s=0.1,scale=2.0"},
    "acts_on": "age",
    "mode": "seal",
    "common_cause": 0.01,
    "robust": True,
}
OF_FITS = ("until", "fixed", "prior")
# The options that a function lacks on purpose.
LACKS = {
    "fit": (),
    "fit_many": (),
    "compare": ("baseline", "load", *OF_FITS),
    "load_sharing_test": ("load", *OF_FITS),
    "baseline_test": OF_FITS,
    "proportionality_test": ("baseline", *OF_FITS),
}
# Those of which it takes only the default, and says why.
REFUSES = {("proportionality_test", "acts_on")} | {
    (name, "robust") for name in ("compare", "baseline_test", "proportionality_test")
}
TAKEN = [(name, option) for name in LACKS for option in OPTIONS if option not in LACKS[name]]
# Each command that fits, with the function whose options it takes.
COMMANDS = {
    "fit": "fit",
    "fit --by lot": "fit_many",
    "compare": "compare",
    "test": "load_sharing_test",
    "test --of baseline": "baseline_test",
    "test --of proportionality": "proportionality_test",
    "predict": "fit",
    "designs --designs 2/3": "fit",
    "forecast --within 1": "fit",
    "availability --within 1 --needed 2 --repair 0.1": "fit",
    "plan --systems 5": "fit",
    "simulate --systems 5": "fit",
    "report --out report.html": "fit",
}


@pytest.fixture(scope="module")
def sample():
    rng = np.random.default_rng(1)
    times = sosc.simulate(30, 3, [1, 1, 1], rng=1).times / rng.gamma(1, 1, (30, 1))
    heat, volts = rng.uniform(1, 2, (2, 30))
    covariates = {"heat": np.repeat(heat, 3), "volts": np.repeat(volts, 3)}
    modes = rng.choice(["seal", "bearing"], 90, p=[0.8, 0.2])
    return sosc.Sample.from_components(
        np.repeat(range(30), 3), times.ravel(), covariates=covariates, mode=modes
    )


def needed_with(function, option):
    """The other arguments without which this one cannot be given."""
    needed = {"baseline": "weibull"} if function == "baseline_test" or option in OF_FITS[1:] else {}
    if option == "acts_on" and "baseline" not in LACKS.get(function, ()):
        needed["baseline"] = "weibull"
    if option == "frailty" and function.startswith("fit"):  # or the load takes its place
        needed["load"] = "none"
    if option == "y" and function != "compare":
        needed["alternative" if function == "load_sharing_test" else "load"] = "linear"
    return needed


def value_in(spec, option):
    return ({"baseline": spec.family.name, "load": spec.load.name} | spec.options).get(option)


def test_these_tests_and_the_door_know_every_option():
    assert set(VALUES) == set(OPTIONS)
    assert set(inspect.signature(as_spec).parameters) == {"scheme", "unit", *OPTIONS}
    assert as_spec("systems").options == {}


@pytest.mark.parametrize("function", LACKS)
def test_a_python_function_has_each_option_with_its_default(function):
    parameters = inspect.signature(getattr(sosc, function)).parameters
    assert set(OPTIONS) - set(parameters) == set(LACKS[function])
    defaults = inspect.signature(as_spec).parameters
    for option in set(OPTIONS[2:]) & set(parameters):
        is_both = (function, option) == ("compare", "acts_on")
        assert is_both or parameters[option].default is defaults[option].default


@pytest.mark.parametrize(("function", "option"), TAKEN)
def test_each_option_changes_a_python_functions_result(sample, function, option):
    def numbers(**options):
        given = [sample] if function == "fit_many" else sample
        if function.endswith("_test"):
            return getattr(sosc, function)(given, draws=9, rng=1, **options).statistic
        if function == "compare":
            options["baselines"] = ["weibull"]
        result = getattr(sosc, function)(given, **options)
        if option == "robust" and function.startswith("fit"):
            return (result if function == "fit" else result[0]).stderr["heat"]
        return np.nansum(result.loglik)

    needed = needed_with(function, option)
    if (function, option) in REFUSES:
        with pytest.raises(sosc.DataError, match=option):
            numbers(**needed | {option: VALUES[option]})
        return
    with_it, without = numbers(**needed | {option: VALUES[option]}), numbers(**needed)
    assert abs(with_it - without) > 1e-6


@pytest.mark.parametrize("option", OPTIONS)
def test_a_fit_gives_its_spec_back(sample, option):
    load = {"y": "linear", "stress": "stress"}.get(option, "free")
    fit = sosc.fit(sample, **needed_with("", option) | {"load": load, option: VALUES[option]})
    spec = fit._estimate.spec
    assert value_in(spec, option) == VALUES[option]
    assert sosc.fit(sample, spec.family.name, spec.load.name, **spec.options).params == fit.params


class Reached(BaseException):
    """Ends a command at the spec that it made."""


def as_flags(options):
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        value = [f"{key}={each}" for key, each in value.items()] if type(value) is dict else value
        text = ",".join(map(str, value)) if isinstance(value, list) else value
        yield flag if value is True else f"{flag}={text}"


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_hands_on_each_flag(command, monkeypatch, tmp_path):
    def stop_at_spec(*fields):
        raise Reached(ModelSpec(*fields))

    monkeypatch.setattr(specs, "ModelSpec", stop_at_spec)
    monkeypatch.chdir(tmp_path)
    rows = [f"{i // 3},{1 + i % 7},{1 + i // 3},{2 + i // 3}" for i in range(12)]
    lot = ",lot" * ("--by" in command)
    lines = [f"system,time,heat,volts{lot}", *(row + lot for row in rows)]
    Path("data.csv").write_text("\n".join(lines))
    function = COMMANDS[command]
    for option in OPTIONS:
        flags = as_flags(needed_with(function, option) | {option: VALUES[option]})
        words = [*command.split(), "data.csv", *flags]
        if option in LACKS[function]:
            assert main(words) == 2, option
        elif (function, option) != ("baseline_test", "baseline"):  # which is its hypothesis
            with pytest.raises(Reached) as reached:
                main(words)
            assert value_in(reached.value.args[0], option) == VALUES[option]


def in_r(value):
    if isinstance(value, dict):
        return f"c({', '.join(f'{name} = {in_r(each)}' for name, each in value.items())})"
    if isinstance(value, list):
        return f"c({', '.join(map(in_r, value))})"
    return json.dumps(value).upper() if isinstance(value, bool) else json.dumps(value)


def test_an_r_function_has_each_option_and_hands_it_to_python(tmp_path):
    """R's source runs without Python here: its request is caught before it is sent."""
    lines = [
        f"for (file in sort(dir({json.dumps(str(R_SOURCE))}, full.names = TRUE))) source(file)",
        """
        evaluate <- function(request) stop(errorCondition("", request = request, class = "sent"))
        times <- rbind(1:3, 2:4)
        check <- function(fun, python, option, value, x, needed) {
          arguments <- c(list(x), modifyList(needed, setNames(list(value), option)))
          request <- tryCatch(do.call(fun, arguments), sent = function(sent) sent$request)
          sent <- request$arguments
          by_place <- option %in% c("baseline", "load")
          sent <- if (by_place) sent[names(sent) == ""] else sent[option]
          if (!is.null(names(value))) value <- by_parameter(value)
          place <- which(vapply(sent, identical, NA, value))
          allowed <- takes_logicals(request)[names(request$arguments) == option]
          say(c(
            option %in% names(formals(fun)), request$name == python,
            !is.logical(value) || allowed, if (length(place) == 1) place else 0
          ))
        }
        """,
    ]
    expected = {}
    for function, option in TAKEN:
        needed = needed_with(function, option).items()
        others = ", ".join(f"{name} = {in_r(value)}" for name, value in needed)
        place = list(inspect.signature(getattr(sosc, function)).parameters).index(option) + 1
        for method in (".default", ".formula") if function == "fit" else ("",):
            name, x = (
                f"sosc_{function}{method}",
                "list(times)" if function == "fit_many" else "times",
            )
            lines.append(
                f'check({name}, "sosc.{function}", "{option}", {in_r(VALUES[option])}, {x}, '
                f"list({others}))"
            )
            expected[name, option] = [1, 1, 1, place if option in ("baseline", "load") else 1]
    said = run_r(tmp_path, "\n".join(lines))
    assert dict(zip(expected, (each.tolist() for each in said), strict=True)) == expected
