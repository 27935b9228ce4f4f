"""The limit on the coefficients of a model's terms, by every route."""

import re
import tracemalloc

import numpy as np
import pytest

import sosc
from sosc._cli import main

pytestmark = pytest.mark.filterwarnings("ignore::sosc.SoscWarning")


def lots(levels, systems=None):
    """The last lot has no failure, so that a fit within the limit ends at once."""
    lot = np.arange(systems or levels) % levels
    times = np.where(lot == levels - 1, np.nan, 1.0 + lot)[:, None]
    return sosc.Sample(times, end=1e6, covariates={"lot": np.char.mod("L%05d", lot)})


def assumed(coefficients):
    values = {f"lot[{level}]": 0.1 for level in range(coefficients)}
    return sosc.Model(1, "exponential", "none", rate=1, reference={"lot": "first"}, **values)


def test_a_thousand_coefficients_are_allowed_and_no_more():
    with pytest.raises(sosc.EstimationError, match="L01000"):
        sosc.fit(lots(1001), "exponential", "none")
    with pytest.raises(sosc.DataError, match=r"1,001 of them from 'lot'.* is 1,000:"):
        sosc.fit(lots(1002), "exponential", "none")
    assert assumed(1000).at(lot="999").cumhaz(1) == pytest.approx(np.exp(0.1))
    with pytest.raises(sosc.DataError, match="1,001 coefficients"):
        assumed(1001)


def test_columns_of_numbers_count_too():
    rng = np.random.default_rng(0)
    columns = {f"x{column}": rng.random(9) for column in range(1001)}
    with pytest.raises(sosc.DataError, match="1,001 coefficients, but"):
        sosc.fit(sosc.Sample(rng.random((9, 2)), covariates=columns), "weibull")


def test_many_rows_allow_fewer_coefficients():
    with pytest.raises(sosc.EstimationError, match="L01000"):
        sosc.fit(lots(1001, 500_000), "exponential", "none")
    with pytest.raises(sosc.DataError, match="for 500,001 rows of covariates is 999:"):
        sosc.fit(lots(1001, 500_001), "exponential", "none")


@pytest.fixture(scope="module")
def serials():
    times = sosc.simulate(20_000, 2, [1, 2], rng=0).times
    return sosc.Sample(times, covariates={"serial": np.char.mod("S%d", np.arange(20_000))})


@pytest.mark.parametrize(
    "route",
    [
        sosc.fit,
        sosc.compare,
        sosc.load_sharing_test,
        sosc.proportionality_test,
        lambda sample: sosc.baseline_test(sample, "weibull"),
        lambda sample: sosc.fit_many([sample])[0],
    ],
)
def test_every_route_refuses_before_it_takes_memory(route, serials):
    tracemalloc.start()
    try:
        with pytest.raises(sosc.DataError, match=r"19,999 coefficients.*frailty=True"):
            route(serials)
        assert tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()


def test_the_advice_works(serials):
    fit = sosc.fit(serials, "exponential", covariates=[], frailty=True)
    assert fit.params["alpha2"] == pytest.approx(2, rel=0.05)


def test_the_shell_refuses_in_its_own_words(tmp_path, capsys):
    rows = "".join(f"S{row},{row + 1},{row + 2}\n" for row in range(1002))
    (path := tmp_path / "lots.csv").write_text("lot,t1,t2\n" + rows)
    assert main(["fit", str(path), "--covariates", "lot"]) == 1
    assert re.search("1,001 coefficients.*--frailty", capsys.readouterr().err)
