"""The loops behind every fit, band and test: one module, so that they inline into each other.

Stages count from 0 here and from 1 in Python.
"""

include "workspace.pxi"
include "algebra.pxi"
include "isotonic.pxi"
include "events.pxi"
include "components.pxi"
include "likelihood.pxi"
include "timeline.pxi"
include "risk_sums.pxi"
include "partial.pxi"
include "existence.pxi"
include "curve.pxi"
include "exposure.pxi"
include "weibull.pxi"
include "simulator.pxi"
include "statistics.pxi"
include "brownian.pxi"
include "flow.pxi"
include "batch.pxi"
