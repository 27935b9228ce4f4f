"""Every kind of result gives its notes by every route. R's routes are in its test-notes.R."""

import csv
import html
import json
import pickle
import re
import shlex
import warnings

import numpy as np
import pytest

import sosc
from sosc._base.summary import Result
from sosc._cli import main
from sosc._cli.wording import for_shell
from sosc._uncertainty import calibration, choice

pytestmark = pytest.mark.filterwarnings("ignore::sosc.SoscWarning")

# Words of a note on the sample, on the fit, on a lifetime's tail, and on limits.
UNUSED, CELSIUS, TAIL, LIMITS = "bench", "as degrees Celsius", "mean is infinite", "cover only 75%"
TERMS = {"covariates": "arrhenius(heat)"}
DRAWS = {"draws": 99, "rng": 1}
READ = "rigs.csv --covariates 'arrhenius(heat)'"
MODEL = f"{READ} --baseline loglogistic --load power"
OF_FIT, OF_LIFE = [UNUSED, CELSIUS], [UNUSED, CELSIUS, TAIL, LIMITS]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Few failures of a law without a mean, at what may be kelvin."""
    shares = np.random.default_rng(3).random((12, 2))
    times = np.sort(30 * (shares / (1 - shares)) ** 2.5)
    rows = [f"{a:.6f},{b:.6f},{300 + 50 * (row % 3)},x" for row, (a, b) in enumerate(times)]
    folder = tmp_path_factory.mktemp("notes")
    (folder / "rigs.csv").write_text("\n".join(["t1,t2,heat,bench", *rows]))
    (folder / "lives.csv").write_text("new,old\n1.5,1\n,2.5\n6.5,3\n9,7.5\n12,8\n")
    return folder


@pytest.fixture(scope="module")
def fit(folder):
    with warnings.catch_warnings(action="ignore", category=sosc.SoscWarning):
        sample = sosc.read(folder / "rigs.csv", covariates=["heat"])
        return sosc.fit(sample, "loglogistic", "power", **TERMS)


@pytest.fixture(autouse=True)
def no_time_to_calibrate_or_adjust(monkeypatch):
    """So limits are asymptotic, and have a note that says so."""
    monkeypatch.setattr(calibration, "_MOST_WORK", 0)
    monkeypatch.setattr(choice, "_MOST_ADJUSTED", 0)


RESULTS = {
    "Sample": (lambda fit: fit.sample, [UNUSED]),
    "Fit": (lambda fit: fit, OF_FIT),
    "Model": (lambda fit: fit.model, OF_FIT),
    "Intervals": (lambda fit: fit.confint(), [*OF_FIT, LIMITS]),
    "Derived": (lambda fit: fit.derive(lambda shape: shape), [*OF_FIT, LIMITS]),
    "Region": (lambda fit: fit.region(method="wald"), OF_FIT),
    "Band": (lambda fit: fit.band(0.5, **DRAWS), OF_FIT),
    "Residuals": (lambda fit: sosc.fit(fit.sample, "weibull", **TERMS).residuals(), OF_FIT),
    "Lifetime": (lambda fit: fit.lifetime(), OF_LIFE),
    "Lifetime assumed": (lambda fit: fit.model.lifetime(), [*OF_FIT, TAIL]),
    "Designs": (lambda fit: fit.designs([(2, 2), (1, 2)]), OF_LIFE),
    "Forecast": (lambda fit: fit.forecast(5, age=[1, 2]), [*OF_FIT, LIMITS]),
    "Availability": (lambda fit: fit.availability(5, needed=1, repair=1), [*OF_FIT, LIMITS]),
    "Policies": (lambda fit: fit.policies(5, {"a": {}}, needed=1, repair=1), [*OF_FIT, LIMITS]),
    "Plan": (lambda fit: sosc.plan(fit, 8, draws=20), OF_FIT),
    "Demonstration": (lambda _: sosc.demonstration(0.9, 9, shape=2, units=3), ["on the shape"]),
    "Comparison": (lambda fit: sosc.compare(fit.sample, **TERMS), OF_FIT),
    "Batch": (lambda fit: sosc.fit_many([fit.sample], "weibull", **TERMS), OF_FIT),
    "Precedence": (lambda fit: sosc.residual_precedence(fit.sample, [1, 5, 9], 0), [UNUSED]),
    "HypothesisTest of the load": (
        lambda fit: sosc.load_sharing_test(fit.sample, "weibull", **TERMS, **DRAWS),
        OF_FIT,
    ),
    "HypothesisTest by its limit": (
        lambda fit: sosc.load_sharing_test(fit.sample, method="asymptotic", **TERMS),
        OF_FIT,
    ),
    "HypothesisTest of a family": (
        lambda fit: sosc.baseline_test(fit.sample, "weibull", **TERMS, **DRAWS),
        OF_FIT,
    ),
    "HypothesisTest of a cdf": (
        lambda fit: sosc.baseline_test(fit.sample, sosc.shapes.weibull(0.2), **TERMS, **DRAWS),
        OF_FIT,
    ),
    "HypothesisTest of proportionality": (
        lambda fit: sosc.proportionality_test(fit.sample, **TERMS, **DRAWS),
        OF_FIT,
    ),
    "HypothesisTest without the term": (
        lambda fit: sosc.nested_test(
            sosc.fit(fit.sample, "loglogistic", "power", covariates=[]), fit, **DRAWS
        ),
        OF_FIT,
    ),
}


def squeezed(notes):
    """Since printing breaks lines, also at hyphens."""
    return ["".join(note.split()) for note in notes]


def printed_notes(text):
    return squeezed(match[1] for match in re.finditer(r"(?m)^  Note: (.*(\n {8}.*)*)", text))


def assert_each_once(notes, expected):
    assert [sum(words in note for note in notes) for words in expected] == [1] * len(expected)


def test_no_kind_of_result_is_left_out():
    public = (getattr(sosc, name) for name in sosc.__all__)
    kinds = {each.__name__ for each in public if isinstance(each, type) and Result in each.__mro__}
    assert kinds == {name.split()[0] for name in RESULTS} | {"Schedule"}  # which has no sample


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_prints_and_stores_just_its_notes(name, fit):
    make, expected = RESULTS[name]
    notes = make(fit).notes
    assert_each_once(notes, expected)
    # Each route gets a new result, so that none can lean on what another has worked out.
    assert printed_notes(repr(make(fit))) == squeezed(notes)
    paragraphs = re.findall(r"<p>Note: (.*?)</p>", make(fit)._repr_html_())
    assert tuple(map(html.unescape, paragraphs)) == notes
    stored = json.loads(json.dumps(make(fit).to_dict()))
    assert tuple(stored["notes"]) == notes
    for restored in (sosc.from_dict(stored), pickle.loads(pickle.dumps(make(fit)))):
        assert type(restored).__name__ == name.split()[0]
        assert restored.notes == notes
        assert printed_notes(repr(restored)) == squeezed(notes)


COMMANDS = {
    f"fit {MODEL} --band none": OF_FIT,
    f"test {READ} --baseline weibull --draws 99 --seed 1": OF_FIT,
    f"compare {READ}": OF_FIT,
    f"predict {MODEL}": OF_LIFE,
    f"predict {MODEL} --level 0.99": OF_LIFE,
    f"designs {MODEL} --designs 2/2,1/2": OF_LIFE,
    f"forecast {MODEL} --within 5 --age 1,2": [*OF_FIT, LIMITS],
    f"availability {MODEL} --within 5 --needed 1 --repair 1": [*OF_FIT, LIMITS],
    f"plan {MODEL} --systems 8 --draws 20": OF_FIT,
    "precedence lives.csv --time new,old --t 0 --bandwidth rule": ["left out"],
}


@pytest.fixture
def shell(folder, monkeypatch, capsys):
    def run(command):
        assert main(shlex.split(command)) == 0
        return capsys.readouterr().out

    monkeypatch.chdir(folder)
    return run


def written_notes(name):
    with open(name, newline="") as stream:
        return [row["notes"] for row in csv.DictReader(stream)]


@pytest.mark.parametrize(("command", "expected"), COMMANDS.items())
def test_a_command_prints_and_writes_its_results_notes(command, expected, shell):
    stored = json.loads(shell(f"{command} --json --out table.json"))
    notes = [for_shell(note, command.split()[0]) for note in stored["notes"]]
    assert_each_once(notes, expected)
    assert printed_notes(shell(f"{command} --out table.csv")) == squeezed(notes)
    of_table = stored.get("intervals", stored)["notes"]
    cell = " ".join(for_shell(note, command.split()[0]) for note in of_table)
    with open("table.json") as stream:
        assert set(written_notes("table.csv")) == set(json.load(stream)["notes"]) == {cell}


def test_each_row_of_a_written_table_has_its_own_notes(shell):
    shell(f"predict {MODEL} --at heat=350 --at heat=20 --out table.csv")
    assert ["outside" in cell for cell in written_notes("table.csv")] == [False] * 3 + [True] * 3

    times = sosc.simulate(24, 2, [1, 2], rng=1).times
    heat = np.resize([20, 60, 40], 24) + np.repeat([0, 300], 12)
    rows = [f"{'AB'[j // 12]},{a},{b},{heat[j]},x" for j, (a, b) in enumerate(times)]
    with open("lots.csv", "w") as stream:
        stream.write("\n".join(["lot,t1,t2,heat,bench", *rows]))
    flags = "--covariates 'arrhenius(heat)' --band-out bands.csv --draws 99 --out table.csv"
    shell(f"fit lots.csv --by lot --baseline weibull {flags}")
    for name in ("table.csv", "bands.csv"):
        first, *_, last = written_notes(name)
        assert [cell.count("Not used: bench") for cell in (first, last)] == [1, 1]
        assert [cell.count(CELSIUS) for cell in (first, last)] == [0, 1]


def test_a_table_without_notes_has_no_column_for_them(shell):
    assert "notes" not in shell("compare --dataset kim_kvam_1 --out -")


def test_a_report_lists_each_note_once(fit, tmp_path):
    fit.report(tmp_path / "report.html")
    bullets = re.findall(r"<li>(.*?)</li>", (tmp_path / "report.html").read_text())
    assert_each_once(bullets, OF_LIFE)


def test_a_fit_prints_its_intervals_notes_as_theirs(fit):
    (own,) = set(fit.confint().notes) - set(fit.notes)
    assert squeezed([f"Intervals: {own}"])[0] in squeezed([repr(fit)])[0]


def test_a_lifetime_whose_limits_are_refused_still_has_its_notes(fit):
    life = fit.lifetime(method="calibrated", draws=9)
    with pytest.raises(sosc.DataError, match="needs 39 or more"):
        life.mean_interval()
    assert_each_once(life.to_dict()["notes"], [*OF_FIT, TAIL])


def test_a_note_on_some_of_the_models_says_which():
    ended = sosc.Sample([[1, 4], [2, 2.5], [3, 6]], 3, end=7)
    (note,) = (note for note in sosc.compare(ended).notes if "its alpha is 0" in note)
    assert note.startswith("For the loads linear, free: Stage 3")
    alike = sosc.Sample([[1, 9], [2, 8], [3, 7], [4, 6], [1.5, 10]])
    test = sosc.load_sharing_test(alike, "exponential", frailty=True, method="asymptotic")
    assert test.notes[0].startswith("Under the null: The frailty's variance is estimated as 0")
