"""Files of runs and of work orders."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from advice import offers_in
from logs import random_log
from numpy.testing import assert_allclose, assert_equal

import sosc
from sosc._cli import main

pytestmark = pytest.mark.filterwarnings("ignore::sosc.SoscWarning")
FILES, EXAMPLES = Path(__file__).parent / "files", Path(__file__).parents[2] / "examples"
KNOWN = [2.193119, 942.5697, 3.233543]
ORDERS = {
    **{"layout": "outages", "system": "Functional Location", "failed": "Order Type"},
    **{"failed_value": "PM01", "start": "2019-01-01", "end": "2024-12-31"},
    "ignore": ["Order", "Equipment"],
}
SMALL = "unit,position,down,up\nA,L,2,3\nA,R,5,7\nB,L,4,\n"


def read(text, **options):
    return sosc.read(io.StringIO(text), **options)


def test_runs_and_work_orders_give_one_sample_and_the_known_fit():
    runs = sosc.read(FILES / "pump_runs.csv", layout="runs", system="station")
    orders = sosc.read(FILES / "pump_work_orders.csv", **ORDERS)
    assert_equal(orders.to_table(), runs.to_table())
    assert (orders.systems, orders.components, orders.failures) == (40, 391, 274)
    fit = sosc.fit(orders, "weibull", "power")
    assert_allclose(list(fit.params.values()), KNOWN, rtol=1e-6)
    rows = [line.split() for line in str(fit).replace(",", "").splitlines()]
    for stage in (["250743", "243"], ["7638", "30"], ["240", "1"]):
        assert any(set(stage) <= set(row) for row in rows)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"system": "station", "start": "installed", "time": "removed_on", "ignore": "position"},
    ],
)
def test_a_log_of_runs_is_not_read_as_first_lives(options):
    with pytest.raises(sosc.DataError) as caught:
        sosc.read(FILES / "pump_runs.csv", **options)
    offered = next(o for o in offers_in(str(caught.value)).options if o.get("layout") == "runs")
    fit = sosc.fit(sosc.read(FILES / "pump_runs.csv", **options | offered), "weibull", "power")
    assert_allclose(list(fit.params.values()), KNOWN, rtol=1e-6)


def test_downtimes_are_not_read_as_lives():
    with pytest.raises(sosc.DataError, match='layout="outages"'):
        sosc.read(FILES / "pump_work_orders.csv")


def test_the_table_of_a_log_reads_back():
    sample = sosc.Sample.from_runs(**random_log(1))
    frame = pd.DataFrame(sample.to_table())
    for source in (frame, io.StringIO(frame.to_csv(index=False))):
        again = sosc.read(source, covariates=["heat", "lot"])
        assert sosc.fit(again, "weibull").params == pytest.approx(
            sosc.fit(sample, "weibull").params
        )


def test_a_table_of_systems_gives_windows_covariates_and_those_without_an_outage():
    systems = pd.DataFrame({"unit": [*"CBA"], "end": [8, 9, 10], "heat": [1.0, 2.0, 3.0]})
    sample = read(SMALL, system="unit", systems=systems, covariates="heat")
    made = sosc.Sample.from_outages([*"AAB"], [*"LRL"], [2, 5, 4], [3, 7, np.nan], systems=systems)
    assert_equal(sample.to_table(), made.to_table())


def test_each_group_of_a_log_is_fitted_as_alone():
    frame = pd.read_csv(FILES / "pump_runs.csv")
    frame["site"] = np.where(frame["station"] < "PS-021", "east", "west")
    options = {"layout": "runs", "system": "station"}
    batch = sosc.fit_many(sosc.read(frame, by="site", **options), "weibull", "power", intervals=0.9)
    table = batch.to_table()
    for row, (_, own) in enumerate(frame.groupby("site")):
        fit = sosc.fit(sosc.read(own, ignore="site", **options), "weibull", "power")
        limits = fit.confint(0.9, str(table["method"][row]))["a"]
        ours = [table[name][row] for name in ("a", "a_lower", "a_upper")]
        assert_allclose(ours, [fit.params["a"], *limits], rtol=1e-5)


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("A,L,2,3", "line 2 and line 5 are duplicates"),
        ("A,R,6,8", "line 3 and line 5 are of one position"),
        ("B,R,6,5", "line 5 ends at 5, before it begins"),
        ("B,R,12,13", "line 5 is 12, outside"),
        ("B,R,,3", "line 5"),
    ],
)
def test_a_bad_order_is_named_by_its_line(more, message):
    with pytest.raises(sosc.DataError, match=message):
        read(SMALL + more, layout="outages", system="unit", end=10)


def test_the_shell_fits_the_example_as_python_fits_the_bundled_log(capsys, monkeypatch):
    words = (
        "fit pump_orders.csv --systems pump_stations.csv --system station --position pump "
        "--failed type --failed-value breakdown --start commissioned --end 2025-12-31 "
        "--baseline weibull --load power --json"
    )
    monkeypatch.chdir(EXAMPLES)
    assert main(words.split()) == 0
    fit = sosc.from_dict(json.loads(capsys.readouterr().out))
    assert fit.params == sosc.fit(sosc.datasets.pump_log(), "weibull", "power").params
    for name, truth in {"shape": 2.2, "scale": 900, "a": 3}.items():
        lower, upper = fit.confint()[name]
        assert lower < truth < upper


REPLACEMENTS = (
    "engine,days,count,event\n7,5,2,Replacement\n7,8,1,Replacement\n7,9,0,End\n8,6,0,End\n"
)


def test_a_list_of_replacements_has_each_systems_end_in_a_row():
    with pytest.raises(sosc.DataError, match="look like a log of replacements") as caught:
        read(REPLACEMENTS, n=4, system="engine")
    log = read(REPLACEMENTS, n=4, system="engine", **offers_in(str(caught.value)).options[0])
    assert sosc.fit(log, "exponential", "none").params["rate"] == pytest.approx(3 / (4 * 15))
    assert not any("all that there are" in note for note in log.notes)


@pytest.mark.parametrize("ask", [sosc.fit, sosc.load_sharing_test])
def test_repairs_that_take_no_time_say_nothing_of_load(ask):
    options = {"layout": "outages", "failed": "event", "failed_value": "Replacement"}
    with pytest.raises(sosc.DataError, match="says nothing of load sharing"):
        ask(read(REPLACEMENTS, n=4, system="engine", **options))


def test_runs_without_a_start_can_be_left_out():
    text = "system,start,stop,failed\n1,0,4,1\n1,,4,1\n1,5,9,0\n"
    assert read(text, layout="runs", omit_empty="start").failures == 1


def test_a_timeline_has_each_run_in_its_lane_and_labels_as_text(ax):
    log = sosc.Sample.from_outages(["$a^$", "$a^$"], [*"LR"], [2, 5], [3, 7], [1, 0], end=9)
    runs, failures, stops = sosc.plot_timeline(log, ax).lines
    ax.figure.draw_without_rendering()
    lanes = {text.get_text()[-1]: text.get_position()[1] for text in ax.get_yticklabels()}
    assert failures.get_xydata().tolist() == [[2, lanes["L"]]]
    assert stops.get_xydata().tolist() == [[5, lanes["R"]]]
    assert sorted(runs.get_xdata().reshape(-1, 3)[:, :2].tolist()) == [
        [0, 2],
        [0, 5],
        [3, 9],
        [7, 9],
    ]
    assert ax.get_ylim()[0] < min(lanes.values())


def test_the_plot_of_failures_has_nelsons_mean_count(ax):
    log = sosc.Sample.from_outages([1, 1, 2], [*"LRL"], [2, 7, 3], [3, 8, 4], end=[9, 5])
    x, y = sosc.fit(log, "exponential", "none").plot_failures(ax).lines[-1].get_data()
    assert_allclose(y, (x >= 2) / 2 + (x >= 3) / 2 + (x >= 7))
