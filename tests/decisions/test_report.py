import os
import re

import numpy as np
import pytest
from browser import Page, opened, printed_pages

import sosc
from sosc._base.summary import number
from sosc._cli import main
from sosc._plots import page

pytestmark = pytest.mark.filterwarnings("ignore::sosc.SoscWarning")

SCRIPT = "<script>document.body.remove()</script>"
IMAGE = "<img src=x onerror=document.body.remove()> $a^$"
MODEL = sosc.Model(3, "weibull", "stress", shape=2, scale=62490, exponent=2, unit="hours")


@pytest.fixture
def reported(tmp_path, monkeypatch):
    """The text of a fit's report, without the time that its plots take."""
    monkeypatch.setattr(page, "_figure", lambda picture, caption: picture["heading"])

    def text(fit, **options):
        fit.report(tmp_path / "report.html", **options)
        return Page((tmp_path / "report.html").read_text(encoding="utf-8")).text

    return text


@pytest.mark.skipif(os.name != "posix", reason="needs < in a file's name")
def test_a_browser_shows_users_text_as_text_and_loads_nothing(tmp_path, capsys):
    times = MODEL.simulate(12, rng=1).times
    rows = [
        f"{SCRIPT}{system},{time:.0f},{[SCRIPT, IMAGE][system % 2]}"
        for system, own in enumerate(times)
        for time in own
    ]
    data, path = tmp_path / "<b>.csv", tmp_path / "report.html"
    data.write_text("\n".join(["system,time,<i>lot</i>", *rows]))
    flags = ["--baseline", "weibull", "--load", "stress", "--covariates", "<i>lot</i>"]
    flags += ["--unit", "</td><u>", "--title", f"</title>{SCRIPT}", "--out", str(path)]
    assert main(["report", str(data), *flags]) == 0
    assert "Load is shared" in capsys.readouterr().out

    shown = opened(path)
    assert not {"script", "b", "i", "u", "link", "a"} & set(shown.tags)
    sources = [value for name, value in shown.attributes if name in ("src", "href")]
    assert len(sources) == shown.tags.count("img") == 5
    assert all(source.startswith("data:image/png;base64,iVBOR") for source in sources)
    assert {f"{SCRIPT}11", IMAGE, f"</title>{SCRIPT}"} <= set(shown.texts)
    for words in ("sosc report '", f"With sosc {sosc.__version__}", "</td><u>", "<b>.csv"):
        assert words in shown.text

    # Were a label to get through as markup, this browser would have run it.
    (tmp_path / "unsafe.html").write_text(f"<body><p>here</p>{SCRIPT}</body>")
    assert "here" not in opened(tmp_path / "unsafe.html").text


def test_it_holds_the_fits_own_figures_and_a_call_that_makes_it_again(
    reported, tmp_path, monkeypatch
):
    sample = MODEL.simulate(20, end=60000, rng=2)
    fit = sosc.fit(sample, "weibull", "stress").at(stress=0.8)
    text, life = reported(fit, needed=2, level=0.9), fit.lifetime(needed=2)
    for value, (lower, upper) in [
        (life.quantile(0.1), life.quantile_interval(0.1, 0.9)),
        (life.mean(), life.mean_interval(0.9)),
    ]:
        assert f"{number(value)} hours (90% limits: {number(lower)} to {number(upper)})" in text
    for words in (
        "Load is shared",
        "2-out-of-3 system",
        "baseline fit?",
        "Reliability",
        *fit.notes,
    ):
        assert words in text
    assert text.count(" failure ") > sample.failures

    first = (tmp_path / "report.html").read_bytes()
    monkeypatch.chdir(tmp_path)
    (tmp_path / "report.html").unlink()
    exec(re.search(r"fit = sosc.*", text, re.DOTALL)[0], {"sosc": sosc, "sample": sample})
    assert (tmp_path / "report.html").read_bytes() == first


@pytest.mark.parametrize(
    ("alpha", "load", "words"),
    [
        ([1, 1, 1], "free", "does not show load sharing"),
        ([1, 0.3, 0.1], "free", "That is not load sharing"),
        ([1, 0.3, 0.1], "none", "That is not load sharing"),
        ([1, 4, 9], "none", "Yet this model assumes no load sharing"),
        ([1, 6, 30], "equal", "fails a check, so these figures may be wrong. Does the equal load"),
    ],
)
def test_the_verdict_follows_the_data(reported, alpha, load, words):
    assert words in reported(sosc.fit(sosc.simulate(40, 3, alpha, rng=1), "exponential", load))


def test_a_wrong_baseline_is_among_the_findings(reported):
    text = reported(sosc.fit(MODEL.simulate(80, rng=1), "exponential"))
    assert "Does the exponential baseline fit?" in text.partition("Caveats")[0]


@pytest.mark.parametrize(
    "make",
    [
        lambda: sosc.fit(sosc.datasets.kim_kvam(1), until=12),
        lambda: sosc.fit(sosc.datasets.cracks()),
        lambda: sosc.fit(sosc.datasets.aircraft(), "weibull", "power"),
        lambda: sosc.fit(sosc.Sample.records([1, 3, 4])),
        lambda: sosc.fit(sosc.Sample.progressive([1, 2, 5], [1, 0, 2]), "exponential"),
        lambda: sosc.fit(sosc.Sample([[1, 4], [2, 2.5], [3, 6]], 3, end=7), "exponential"),
        lambda: sosc.fit(np.arange(1.0, 9).reshape(4, 2), [sosc.shapes.weibull(2), "exponential"]),
        lambda: sosc.fit(sosc.datasets.diabetic(True), "exponential").at(treated=[0, 1]),
    ],
)
def test_every_kind_of_fit_has_one(reported, make):
    fit = make()
    text = reported(fit)
    assert all(words in text for words in ("B10 life is", "as it was read", *fit.notes))


def test_a_bad_path_is_refused_before_the_work(tmp_path):
    fit = sosc.fit(sosc.datasets.kim_kvam(1))
    for path, words in [(tmp_path, "a folder"), (tmp_path / "no" / "r.html", "does not exist")]:
        with pytest.raises(sosc.DataError, match=words):
            fit.report(path)


def test_a_stress_law_that_the_shifts_of_load_contradict_fails_its_check(reported):
    kn = np.repeat([1.0, 2.0], 25)
    times = sosc.simulate(50, 3, [1, 1, 1], rng=1).times / kn[:, None] ** 5
    fit = sosc.fit(sosc.Sample(times, covariates={"kn": kn}), "exponential", "stress", stress="kn")
    findings = reported(fit).partition("Caveats")[0]
    assert "Does the stress load fit? At the 5% level, a free load fits better" in findings
    assert "the shifts of load do not confirm" in findings


PUMPS = sosc.fit(sosc.datasets.pump_log(), "weibull", "power")


def test_a_decision_comes_first_and_any_result_can_be_included(reported):
    ways = {"as now": {}, SCRIPT: {"repair": 2}}
    ranking = PUMPS.policies(900, ways, needed=2, costs={"downtime": 9})
    others = [PUMPS.forecast([30, 60], needed=2), PUMPS.confint(), sosc.demonstration(0.9, 10)]
    text = reported(PUMPS, needed=2, include=[*others, ranking])
    assert text.index(ranking.verdict) < text.index("Cost of each policy") < text.index("Findings")
    assert all(each._summary().title in text for each in others)
    assert all(note in text for each in (ranking, *others) for note in each.notes)
    with pytest.raises(sosc.DataError, match="include must be a list of results"):
        reported(PUMPS, include=["forecast"])


def test_the_brief_is_one_page_however_much_there_is_to_say(tmp_path):
    ways = {f"{age} Wide Words " * 9: {"replace_at": age} for age in range(300, 1200, 100)}
    ranking = PUMPS.model.policies(900, ways, needed=2, repair=9, costs={"downtime": 9e9})
    wordy = ranking._replace(notes=tuple(f"Caveat {i} is long. " * (3 + i) for i in range(30)))
    for name, include in (("plain", []), ("wordy", [wordy, wordy[wordy.best]])):
        path = tmp_path / f"{name}.html"
        PUMPS.report(path, needed=2, include=include, brief=True, title="A Long Title " * 20)
        assert printed_pages(path) == 1
    text = Page(path.read_text(encoding="utf-8")).text
    shown, more = (
        len({*re.findall(r"Caveat \d+", text)}),
        re.search(r"has (\d+) more caveats", text),
    )
    assert shown + int(more[1]) == 30


def test_the_full_report_of_a_log_is_short(tmp_path):
    PUMPS.report(tmp_path / "full.html", needed=2)
    assert 2 < printed_pages(tmp_path / "full.html") <= 4


def test_it_is_for_conditions_that_a_system_has(reported):
    volts = np.repeat([100, 200, 400], [5, 9, 6])
    sample = sosc.Sample(MODEL.simulate(20, rng=1).times, covariates={"volts": volts})
    fit = sosc.fit(sample, "weibull", "power")
    b10 = number(fit.at(volts=200).lifetime(needed=2).quantile(0.1))
    assert f"at volts 200: the B10 life is {b10}" in reported(fit, needed=2)
    assert "at volts 300:" in reported(fit.at(volts=300), needed=2)
    eyes = sosc.fit(
        sosc.datasets.diabetic(covariates=True), "weibull", "none", covariates="treated"
    )
    assert re.search(r"at treated \((0, 1|1, 0)\)", reported(eyes))
