"""`sosc report`."""

import argparse
import shlex
from functools import partial

from .._api.fit import fit
from .._api.report import write_report
from .._base.summary import Summary
from . import arguments as flags
from . import effects, models, source
from .model_flags import add_model, model_options
from .output import Output
from .wording import for_shell

SUMMARY = "write the whole analysis as one HTML file"
EXAMPLES = """examples:
  sosc report failures.csv --out report.html
  sosc report failures.csv --baseline weibull --load stress --needed 2 --out report.html
  sosc report tests.csv --baseline weibull --covariates 'log(voltage)' --at voltage=120 \\
      --title 'Capacitors at 120 V' --out report.html
"""


def configure(parser: argparse.ArgumentParser) -> None:
    source.add_source(parser, [*source.SAMPLES])
    group = parser.add_argument_group("report")
    group.add_argument("--out", dest="page", required=True, metavar="FILE", help="an .html file")
    group.add_argument("--title", help="its heading")
    models.add_needed(group)
    flags.add_level(group)
    flags.add_seed(group)
    effects.add_at(add_model(parser))
    source.add_columns(parser)
    parser.set_defaults(json=False)


def run(arguments: argparse.Namespace) -> Output:
    condition = effects.one_condition(arguments, "a report is for one")
    fitted = fit(source.read_sample(arguments), **model_options(arguments))
    findings = write_report(
        effects.fit_at(fitted, condition),
        arguments.page,
        arguments.needed,
        arguments.level or 0.95,
        arguments.title,
        arguments.rng,
        shlex.join(["sosc", *arguments.words]),
        partial(for_shell, command="report"),
    )
    text = str(Summary(f"Wrote {arguments.page}", verdict=" ".join(findings)))
    return Output(lambda: text, dict, {}, [], {})
