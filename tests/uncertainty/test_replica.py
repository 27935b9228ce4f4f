import numpy as np
import pytest

import sosc
from sosc._uncertainty.bootstrap import replicas

pytestmark = pytest.mark.filterwarnings("ignore::sosc.SoscWarning")

HEAT = np.tile([0.0, 1], 1500)
TIMES = sosc.simulate(3000, 3, [1, 2, 4], sosc.shapes.weibull(2), rng=1).times / (1 + HEAT[:, None])
SEEN = np.where(TIMES > 0.8, np.nan, TIMES)


@pytest.mark.parametrize("baseline", ["nonparametric", "weibull"])
@pytest.mark.parametrize(
    "sample",
    [
        sosc.Sample(TIMES[:, :2], 3, covariates={"heat": HEAT}),
        sosc.Sample(SEEN, end=0.8, entry=0.1, covariates={"heat": HEAT}),
        sosc.Sample(np.ceil(SEEN * 10) / 10, end=0.8, inspected=0.1, covariates={"heat": HEAT}),
    ],
)
def test_a_replica_has_the_design_and_gives_back_the_estimates(sample, baseline):
    fit = sosc.fit(sample, baseline)
    (drawn,) = replicas(fit._estimate, 1, np.random.default_rng(2))
    again = sosc.fit(drawn, baseline)
    assert drawn.failures == pytest.approx(sample.failures, rel=0.02)
    assert drawn.to_table().keys() == sample.to_table().keys()
    assert sample.stages == 2 or drawn.end.max() == sample.end.max()
    for name, value in fit.params.items():
        assert abs(again.params[name] - value) < 4 * fit.stderr[name]
