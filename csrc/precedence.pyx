"""The loops behind residual precedence. Samples and times arrive in ascending order.

Every loop runs from the largest value down, so that what lies past t is a running total.
"""

include "workspace.pxi"
include "precedence_counts.pxi"
include "precedence_sweep.pxi"
include "precedence_criterion.pxi"
