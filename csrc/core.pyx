"""The loops behind every fit, band and test: one module, so that they inline into each other.

Stages count from 0 here and from 1 in Python.
"""

include "workspace.pxi"
include "events.pxi"
