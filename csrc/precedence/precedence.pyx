"""The loops behind residual precedence. Samples and times arrive in ascending order.

Every loop runs from the largest value down, so that what lies past t is a running total.
"""

include "workspace.pxi"
include "counts.pxi"
include "sweep.pxi"
include "criterion.pxi"
