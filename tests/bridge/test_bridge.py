"""The bridge without R. The suite in r/tests checks it with R."""

import re
from pathlib import Path

import numpy as np
import pytest
from plain_r import returned

import sosc
from sosc._bridge import Stored, call
from sosc._bridge.samples import with_levels
from sosc._bridge.serial import serialized
from sosc._bridge.wire import unpack
from sosc._bridge.wording import in_r
from sosc._data.sample import history_of

R_NA = np.array([0x7FF00000000007A2], np.uint64).tobytes()  # as R has it: a signalling NaN
TIMES = sosc.datasets.kim_kvam(1).times


def sent(value):
    return returned(serialized(value))


def request(name, *arguments, **keywords):
    return {"kind": "request", "name": name, "arguments": list(arguments), "keywords": keywords}


def reply_to(*arguments, **keywords):
    return unpack(returned(call(request(*arguments, **keywords))))


def test_arrays_run_in_r_order():
    array = np.arange(24.0).reshape(2, 3, 4)
    assert np.frombuffer(sent(array)["data"])[:3].tolist() == [0, 12, 4]
    np.testing.assert_array_equal(unpack(sent(array)), array)


def test_nan_leaves_as_na_and_na_arrives_quiet():
    assert sent(np.nan)["data"][:4] == sent(np.array([np.nan]))["data"][:4] == R_NA[:4]
    arrived = unpack({"kind": "double", "data": bytearray(2 * R_NA), "dim": []})
    with np.errstate(all="raise"):
        assert np.isnan(arrived + 1).all()


@pytest.mark.parametrize("number", [2**31, -(2**31)])
def test_integers_that_r_cannot_hold_become_doubles(number):
    assert sent(number)["kind"] == "double"
    assert unpack(sent(number)) == number


def test_texts_keep_empty_and_missing_apart():
    texts = ["", None, "NA", "é"]
    assert unpack(sent(texts)) == texts


@pytest.mark.filterwarnings("ignore::sosc.SoscWarning")
@pytest.mark.parametrize(
    "make",
    [
        lambda: sosc.Sample(4.0),
        lambda: sosc.fit(TIMES, load="equal"),
        lambda: sosc.fit([[1, np.nan], [2, 3]], sosc.shapes.gompertz(0.1), [1, 2]),
        lambda: sosc.fit(TIMES).band(method="asymptotic", draws=100, rng=1),
        lambda: sosc.fit(TIMES, "weibull").lifetime(),
        lambda: sosc.fit(sosc.datasets.capacitors(), "weibull", "none").at(voltage=220),
        lambda: sosc.fit(sosc.Sample(TIMES, covariates={"lot": ["a", "b"] * 10}), frailty=True),
        lambda: sosc.fit(sosc.Sample(TIMES, entry=1), "gamma"),
        lambda: sosc.fit(sosc.datasets.cracks()),
        lambda: sosc.fit_many([[[-1.0]]], level=0.9),
        lambda: sosc.fit_many([TIMES, sosc.Sample(TIMES)], level=0.9, draws=100, rng=1),
    ],
)
def test_stored_fields_bring_the_result_back(make):
    result = make()
    assert Stored(sent(result)).record.to_dict() == result.to_dict()


def test_requests_nest():
    reply = reply_to("sosc.fit", request("sosc.Sample", sent(TIMES), n=sent(4)))
    np.testing.assert_array_equal(reply["value"]["alpha"], sosc.fit(sosc.Sample(TIMES, 4)).alpha)


def test_a_factor_of_numbers_is_read_as_one_in_its_own_order():
    columns = {"time": np.array([1.0, 2.0]), "lot": ["1", "2"]}
    sample = sosc.read(with_levels(columns, [None, ["2", "1"]]), covariates="lot")
    assert history_of(sample).covariates[0].levels == ("2", "1")


def test_an_error_names_the_row_in_the_data_and_not_among_those_kept():
    rows, time = sent(np.array([4, 9])), sent(np.array([1.0, -1.0]))
    reply = reply_to("samples.components", sent(1), sent(None), rows=rows, time=time)
    assert reply["error"].startswith("time at row 9")


def test_warnings_are_replied_on_every_call():
    sample = request("sosc.Sample", sent(np.array([[1.0], [2.0]])), sent(2), end=sent(3))
    for _ in range(2):
        assert reply_to("sosc.fit", sample, sent("exponential"))["warnings"].startswith("Stage 2")


@pytest.mark.parametrize(
    ("arguments", "condition", "start"),
    [
        ([-1.0], "sosc_data_error", "times at row 1"),
        ([np.arange(1.0, 4.0)], "sosc_estimation_error", "the free load"),
        ([], "sosc_python_error", "TypeError: "),
    ],
)
def test_errors_are_replied(arguments, condition, start):
    reply = reply_to("sosc.fit", *map(sent, arguments))
    assert reply["condition"] == condition
    assert reply["error"].startswith(start)


def test_an_interrupt_in_an_r_function_ends_the_call():
    cdf = {"kind": "function", "data": lambda node: {"kind": "interrupt"}}
    with pytest.raises(KeyboardInterrupt):
        call(request("sosc.baseline_test", sent(TIMES), cdf))


@pytest.mark.parametrize(
    ("python", "r"),
    [
        ("use sosc.fit_many", "use sosc_fit_many()"),
        ("use Sample.from_components", "use sosc_components()"),
        ('pass log=False or time=["a", "b"]', 'pass log=FALSE or time=c("a", "b")'),
        ("Try covariates=[] or frailty=False", "Try covariates=character() or frailty=FALSE"),
        ("n is nan", "n is NA"),
        ("the column 'True' of sosc.fits.csv", "the column 'True' of sosc.fits.csv"),
    ],
)
def test_messages_use_r_words(python, r):
    assert in_r(python) == r


def test_both_packages_have_one_version():
    description = (Path(__file__).parents[2] / "r" / "DESCRIPTION").read_text()
    assert re.findall(r"^Version: (.*)$", description, re.MULTILINE) == [sosc.__version__]
