"""The kernels behind every fit, band and test, under one name.

Those that a plain fit does without are loaded on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from .exposure import Exposure, Weibull, rising_rates
from .families import (
    CalledFormulas,
    Formulas,
    GammaFormulas,
    LoglogisticFormulas,
    LognormalFormulas,
    RateFormulas,
    WeibullFormulas,
)
from .lanes import LARGEST_SAMPLE, LAST_STAGE, MOST_LANE_TERMS
from .likelihood import Caveat, Likelihood, Link, SampleList, Status, TermWriter, fit_arrays
from .partial import Partial, trace_curve, trace_shifts
from .paths import lanes_for
from .samples import (
    RowFault,
    RunFault,
    copy_floats,
    events_from_components,
    events_from_rows,
    has_close_failures,
    order_runs,
    outline_of,
    rows_of_events,
    stages_of_runs,
    summary_of,
)

if TYPE_CHECKING:
    from .chain import Lattice, pass_graph, pass_stage, read_cubics, tabulate_paths, time_shares
    from .limits import BatchLimits, CalledTarget, Contour, Ending, Lives, Quotients, Target
    from .simulation import (
        EventSource,
        LogSource,
        Plant,
        PooledSource,
        RowSource,
        Source,
        Stopping,
        Tallied,
        brownian_suprema,
    )
    from .spells import (
        LARGE_SYSTEMS,
        MOST_LARGE_TERMS,
        LargeSpellPartial,
        SpellAgeing,
        SpellGaps,
        SpellLikelihood,
        SpellParametric,
        SpellPartial,
        Spells,
        spells_of,
    )
    from .statistics import (
        AcrossLanes,
        CubeRootSupremum,
        DriftScore,
        GridSupremum,
        LikelihoodRatio,
        Matcher,
        Misfit,
        ProductLimit,
        StairsSupremum,
        Statistic,
        TimeOnTest,
        WaldSupremum,
    )
else:

    def __getattr__(name: str) -> object:
        if name in __all__:
            for module in ("chain", "limits", "spells", "simulation", "statistics"):
                if hasattr(kernels := import_module(f".{module}", __package__), name):
                    return globals().setdefault(name, getattr(kernels, name))
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


__all__ = [
    "LARGEST_SAMPLE",
    "LARGE_SYSTEMS",
    "LAST_STAGE",
    "MOST_LANE_TERMS",
    "MOST_LARGE_TERMS",
    "AcrossLanes",
    "BatchLimits",
    "CalledFormulas",
    "CalledTarget",
    "Caveat",
    "Contour",
    "CubeRootSupremum",
    "DriftScore",
    "Ending",
    "EventSource",
    "Exposure",
    "Formulas",
    "GammaFormulas",
    "GridSupremum",
    "LargeSpellPartial",
    "Lattice",
    "Likelihood",
    "LikelihoodRatio",
    "Link",
    "Lives",
    "LogSource",
    "LoglogisticFormulas",
    "LognormalFormulas",
    "Matcher",
    "Misfit",
    "Partial",
    "Plant",
    "PooledSource",
    "ProductLimit",
    "Quotients",
    "RateFormulas",
    "RowFault",
    "RowSource",
    "RunFault",
    "SampleList",
    "Source",
    "SpellAgeing",
    "SpellGaps",
    "SpellLikelihood",
    "SpellParametric",
    "SpellPartial",
    "Spells",
    "StairsSupremum",
    "Statistic",
    "Status",
    "Stopping",
    "Tallied",
    "Target",
    "TermWriter",
    "TimeOnTest",
    "WaldSupremum",
    "Weibull",
    "WeibullFormulas",
    "brownian_suprema",
    "copy_floats",
    "events_from_components",
    "events_from_rows",
    "fit_arrays",
    "has_close_failures",
    "lanes_for",
    "order_runs",
    "outline_of",
    "pass_graph",
    "pass_stage",
    "read_cubics",
    "rising_rates",
    "rows_of_events",
    "spells_of",
    "stages_of_runs",
    "summary_of",
    "tabulate_paths",
    "time_shares",
    "trace_curve",
    "trace_shifts",
]
