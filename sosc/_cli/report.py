"""`sosc report`."""

import argparse
import shlex
from functools import partial

from .._api.fit import fit
from .._api.report import write_report
from .._base.summary import Summary
from .._estimators.usual import at_a_usual_system
from . import arguments as flags
from . import effects, models, policy_flags, source
from .model_flags import add_model, model_options
from .output import Output
from .wording import for_shell

SUMMARY = "write the whole analysis as one HTML file"
EXAMPLES = """examples:
  sosc report failures.csv --out report.html
  sosc report failures.csv --baseline weibull --load stress --needed 2 --out report.html
  sosc report tests.csv --baseline weibull --covariates 'log(voltage)' --at voltage=120 \\
      --title 'Capacitors at 120 V' --out report.html
  sosc report --dataset pump_log --baseline weibull --load power --needed 2 --within 3650 \\
      --brief --out availability.html

With --within it opens with the availability, and with --policies too, with their ranking.
"""


def configure(parser: argparse.ArgumentParser) -> None:
    source.add_source(parser, [*source.SAMPLES])
    group = parser.add_argument_group("report")
    group.add_argument("--out", dest="page", required=True, metavar="FILE", help="an .html file")
    group.add_argument("--title", help="its heading")
    group.add_argument("--brief", action="store_true", help="for one printed page")
    models.add_needed(group)
    flags.add_level(group)
    flags.add_seed(group)
    policy = policy_flags.add_policy(parser, required=False)
    policy_flags.add_policies_file(policy, required=False)
    effects.add_at(add_model(parser))
    source.add_columns(parser)
    parser.set_defaults(json=False)


def run(arguments: argparse.Namespace) -> Output:
    condition = effects.one_condition(arguments, "a report is for one")
    if arguments.within is None:
        flags.refuse(arguments, f"{policy_flags.FLAGS} components policies", "goes with --within")
    else:
        policy_flags.share_restores(arguments)
    if arguments.policies:
        policy_flags.read_policies(arguments)
    fitted = effects.fit_at(
        fit(source.read_sample(arguments), **model_options(arguments)), condition
    )
    decide = policy_flags.policies_of if arguments.policies else policy_flags.availability_of
    usual = fitted._replace(_estimate=at_a_usual_system(fitted._estimate))
    findings = write_report(
        fitted,
        arguments.page,
        arguments.needed,
        arguments.level or 0.95,
        arguments.title,
        arguments.rng,
        shlex.join(["sosc", *arguments.words]),
        partial(for_shell, command="report"),
        [] if arguments.within is None else [decide(usual, arguments)],
        arguments.brief,
    )
    text = str(Summary(f"Wrote {arguments.page}", verdict=" ".join(findings)))
    return Output(lambda: text, dict, {}, [], {})
