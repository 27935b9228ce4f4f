"""`Fit.report`: what goes into it, and in which order."""

import os
import warnings
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import Any

import numpy as np

from .._base.advice import our_notes, spell
from .._base.checks import as_count, as_flag, as_level
from .._base.errors import DataError, EstimationError, SoscWarning, import_extra
from .._base.files import check_target, write_whole
from .._base.hints import Columns, FilePath, Rng
from .._base.summary import Block, blocks_as_html, counted, element, number, percent, span, table
from .._base.version import VERSION
from .._data.sample import Sample, description, history_of, log_blocks
from .._estimators.usual import at_a_usual_system
from .._hypotheses.clusters import MARK as CLUSTER_MARK
from .._models.families import FAMILIES
from .._models.setting import terms_of
from .._plots import page
from .._plots.conditions import life_picture
from .._plots.fits import load_picture, probability_picture
from .._plots.gaps import gaps_picture
from .._plots.layers import Picture
from .._plots.residuals import residuals_picture
from .._plots.schedules import schedule_picture
from .._uncertainty.choice import as_sampling
from .._uncertainty.sides import Confidence
from .contrast import MARK, fit_contrast
from .describe import ALIKE
from .estimates import estimate_blocks, summary_intervals
from .findings import checks_of, load_sentences, verdict
from .intervals import Intervals
from .lifetime import Lifetime
from .modelled import Modelled
from .modes import MEANINGS, modes_table
from .notes import distinct
from .report_lead import Lead, as_included, brief_page, included_sections, lead_of
from .residuals import make_residuals
from .timeline import failures_of, timeline_of

_MOST_MODES = 20
_MOST_ROWS = 200  # of the data
_OF_LIMITS = (
    "The true value lies between the lower and the upper limit with {level} confidence, if the "
    "model is right. Calibrated limits were found by simulating samples like this one. Adjusted "
    "limits are those of the likelihood, corrected for a small sample."
)
_OF_CREDIBLE_LIMITS = (
    "The true value lies between the lower and the upper limit with {level} probability, if the "
    "model and the priors are right."
)
_OF_CONDITIONS = (
    "These lives are for the conditions of a usual system in the data. at() sets others."
)
_OF_SUSPENSIONS = "A suspension is a component that still worked when it was last seen."
_OF_MODELS = (
    "A hazard is a rate of failure. The baseline is a component's life while all others work. A "
    "stage lasts from one failure in a system to the next. AIC is a score of fit, in which lower "
    "is better."
)


def write_report(
    fit: Modelled,
    path: FilePath,
    needed: int | None,
    level: float,
    title: str | None,
    rng: Rng | None,
    call: str | None = None,
    worded: Callable[[str], str] = str,
    include: object = None,
    brief: object = False,
) -> list[str]:
    """Write the report, and return its findings.

    The shell and R give their own `call` to show, and `worded` to put advice into their terms.
    """
    if not isinstance(path, str | os.PathLike) or "\0" in (name := os.fsdecode(path)) or not name:
        raise DataError(f'path must be the name of a file, such as "report.html", not {path!r:.60}')
    if not (title is None or isinstance(title, str)):
        raise DataError(f"title must be text, not {title!r:.60}")
    check_target(name)
    import_extra("matplotlib", "plot", "A report")
    confidence, seed = as_level(level), as_sampling(rng=rng).seed
    results, is_brief = as_included(include), as_flag(brief, "brief")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", SoscWarning)
        usual = fit._replace(_estimate=at_a_usual_system(fit._estimate))
        analysis = _Analysis(usual, needed, confidence, None if rng is None else seed, worded)
        findings, notes = analysis.findings, analysis.notes
        if usual._estimate is not fit._estimate:
            findings.append(worded(_OF_CONDITIONS))
        lead = lead_of(results, analysis.lead, worded)
        parts = [] if is_brief else included_sections(results, lead, worded)
        parts += [] if is_brief else analysis.sections(has_life_picture=lead.is_decision)
        notes += [note for each in results for note in each.notes]
        notes += [] if is_brief else analysis.notes_on_checks
    if call is None:
        given: dict[str, object] = {"needed": needed and as_count(needed, "needed"), "title": title}
        given |= {"level": None if confidence == 0.95 else confidence}
        given |= {"include": results or None, "brief": is_brief or None}
        call = _python_call(fit, given | {"rng": rng if isinstance(rng, int) else None}, name)
    notes = list(dict.fromkeys(map(worded, [*notes, *our_notes(caught)])))
    heading, data = title or "Load-sharing analysis", description(fit._estimate.data)
    if is_brief:
        model = f"Model: {usual._estimate.title}. Made with sosc {VERSION}."
        write_whole(name, brief_page(heading, lead, findings, notes, f"Data: {data}. {model}"))
        return [*dict.fromkeys([*lead.sentences, *findings])]
    if notes:
        findings.append(f"Read the {counted(len(notes), 'caveat')} below before you act on this.")
    sections = [
        element("p", data),
        *[page.box("Decision", lead.sentences)] * lead.is_decision,
        page.figures([lead.picture], css_class="lead"),
        page.box("Findings", findings),
        page.section("Caveats", page.bullets(notes) if notes else element("p", "There are none.")),
        *parts,
        page.section(
            "The data, as it was read", _data(fit._estimate.data, worded), css_class="data"
        ),
        page.section(
            "How this was made", element("p", f"With sosc {VERSION}:"), element("pre", call)
        ),
    ]
    write_whole(name, page.page(heading, sections))
    return [*lead.sentences] * lead.is_decision + findings


class _Analysis:
    """Of the fit itself: the findings, their caveats, and the sections that back them."""

    def __init__(
        self,
        fit: Modelled,
        needed: int | None,
        level: float,
        rng: int | None,
        worded: Callable[[str], str],
    ) -> None:
        self._fit, self._level, self._worded = fit, level, worded
        estimate = fit._estimate
        is_of_one_mode = estimate.model.effects.mode is not None and needed is None
        self._lives = lives = [
            fit.lifetime(needed=needed, n=1 if is_of_one_mode else None, rng=rng)
        ]
        if (
            lives[0].n > 1
            and estimate.setting.components == 1
            and estimate.design.kind != "records"
        ):
            lives.append(fit.lifetime(n=1, rng=rng))
        self._intervals = intervals = (
            summary_intervals(estimate, level, rng) if fit.params else None
        )
        # The tests keep their notes.
        with warnings.catch_warnings(action="ignore", category=SoscWarning):
            self._checks = sharing, *checks = checks_of(estimate, level, rng or 0)
        tables = [life._table(Confidence(level)) for life in lives]
        self._summaries = [
            life._summary_of(columns, life.prediction_interval(level), Confidence(level))
            for life, columns in zip(lives, tables, strict=True)
        ]
        contrasts = distinct(*([n for n in life._early_notes if MARK in n] for life in lives))
        self._doubts = [
            f"The model fails a check, so these figures may be wrong. {check.sentence(level)}"
            for check in checks
            if check.fails(level)
        ]
        self.findings = [
            worded(verdict(estimate, sharing, level)),
            *load_sentences(estimate, intervals, sharing, level),
            *(_life_sentence(*pair, level) for pair in zip(lives, tables, strict=True)),
            "The B10 life is the age by which 10% have failed.",
            *map(worded, [*contrasts, *fit_contrast(estimate)]),
            *self._doubts,
        ]
        self.notes = [*fit.notes, *(intervals.notes if intervals else ())]
        self.notes += [note for summary in self._summaries for note in summary.notes]
        self.notes_on_checks = [
            f'Of the check "{check.question}": {note}'
            for check in self._checks
            for note in (check.test.notes if check.test else ())
            if note not in self.notes
        ]

    @cached_property
    def lead(self) -> Lead:
        """What comes first if no included result gives a decision."""
        caption = "The share of systems that still run at each age."
        picture = self._lives[0]._picture(self._level), caption
        return Lead(self.findings[:1], picture, doubts=self._doubts)

    def sections(self, has_life_picture: bool) -> list[str]:
        estimate, level = self._fit._estimate, self._level
        blocks = estimate_blocks(estimate, self._intervals)
        model = [block for block in blocks if not str(block).startswith(ALIKE)]
        how, of_limits = "by maximum likelihood", _OF_LIMITS
        if estimate.model.prior:
            how, of_limits = "by Bayes' rule", _OF_CREDIBLE_LIMITS
        pictures = [self.lead.picture] if has_life_picture else []
        pictures += _pictures(self._fit, self._intervals, level)
        parts = [
            page.section(
                "Life",
                element("p", of_limits.format(level=percent(level))),
                *(element("h3", s.title) + blocks_as_html(s.blocks[1:]) for s in self._summaries),
            ),
            page.section("Plots", page.figures(pictures)),
            page.section(
                "The model",
                element("p", f"Fitted {how}: {estimate.model.title}."),
                blocks_as_html([_OF_MODELS, *model]),
            ),
            page.section(
                "Checks", page.bullets(self._worded(each.sentence(level)) for each in self._checks)
            ),
        ]
        if 1 < len(estimate.data.modes) <= _MOST_MODES:
            columns, notes = modes_table(estimate.data_until, estimate.spec.estimating_all)
            parts.append(page.section("Modes", blocks_as_html([MEANINGS, table(columns), *notes])))
        return parts


def _life_sentence(life: Lifetime, columns: Columns, level: float) -> str:
    unit = f" {life._estimate.unit}" if life._estimate.unit else ""

    def with_limits(row: int) -> str:
        centre, lower, upper = (columns[name][row] for name in ("estimate", "lower", "upper"))
        if np.isnan(centre):
            return "later than the data reaches"
        limits = f"at least {number(lower)}" if upper == np.inf else span(lower, upper)
        value = "infinite" if centre == np.inf else number(centre) + unit
        return f"{value} ({percent(level)} limits: {limits})"

    mean = "mean life" + ", as far as the data reaches," * life._life.curve.is_stepped
    return f"{life._title}: the B10 life is {with_limits(0)}, and the {mean} is {with_limits(2)}."


def _pictures(
    fit: Modelled, intervals: Intervals | None, level: float
) -> Iterator[tuple[Picture, str]]:
    estimate = fit._estimate

    def residuals() -> Picture:
        stages = make_residuals(estimate)
        return residuals_picture(stages.stage, stages.residual, stages.failed)

    makers: dict[str, Callable[[], Picture]] = {}
    if estimate.model.stages > 1:
        caption = "How many times faster a survivor fails in each stage. 1 is no load sharing."
        makers[caption] = lambda: load_picture(estimate, intervals)
    caption = "A component's life at the initial load. Points near the line support the model."
    makers[caption] = lambda: probability_picture(estimate, level)
    makers["If the model is right, each stage's steps follow the diagonal."] = residuals
    if estimate.model.effects.has_common or any(CLUSTER_MARK in each for each in fit.notes):
        caption = "Failures that follow each other sooner than expected point to a common cause."
        makers[caption] = lambda: gaps_picture(estimate)
    if estimate.design.watch == "log":
        makers["The log. A gap in a lane is a downtime."] = lambda: timeline_of(estimate.data)
    if estimate.design.watch == "log" and not estimate.model.effects.by_cause:
        caption = "If the model is right, the observed count stays mostly within the shade."
        makers[caption] = lambda: failures_of(estimate, level)
    for each in [each for each in history_of(estimate.data).covariates if each.schedules][:4]:
        caption = f"The steps of {each.name}, with each failure at its time."
        makers[caption] = partial(schedule_picture, estimate.data, each)
    for term in [term for term in terms_of(estimate.model) if term.least < term.most][:4]:
        caption = f"How a component's life depends on {term.column}."
        makers[caption] = partial(life_picture, estimate, term.column, level)
    for caption, make in makers.items():
        try:
            yield make(), caption
        except (DataError, EstimationError) as error:
            warnings.warn(f"A plot was left out: {error}.", SoscWarning, stacklevel=1)


def _data(sample: Sample, worded: Callable[[str], str]) -> str:
    columns: Any = sample.to_table()
    count, labels = len(columns["time"]), sample.labels
    columns = {name: column[:_MOST_ROWS].tolist() for name, column in columns.items()}
    columns["system"] = [labels[system - 1] for system in columns["system"]]
    other = "suspension" if "count" in columns else "other stop"
    columns["failed"] = ["failure" if each else other for each in columns["failed"]]
    for name, values in columns.items():
        columns[name] = [number(v, 10) if isinstance(v, float) else v for v in values]
    lines: list[Block] = [*map(worded, sample.source.splitlines())]
    lines += log_blocks(sample) or [_OF_SUSPENSIONS]
    rows = table(columns, _MOST_ROWS)._replace(more=max(count - _MOST_ROWS, 0))
    return blocks_as_html(lines) + page.folded("Its rows", rows.html())


def _python_call(fit: Modelled, options: dict[str, object], path: str) -> str:
    estimate, model = fit._estimate, fit._estimate.model
    baseline = f'"{fit.baseline}"' if fit.baseline in FAMILIES else fit.baseline
    load = str(model.alpha.tolist()) if fit.load == "known" else f'"{fit.load}"'
    kept = fit._estimate.spec.options
    if not fit._estimate.data.covariates:
        del kept["covariates"]
    lines = [f"fit = sosc.fit({', '.join(['sample', baseline, load, *_spelled(kept)])})"]
    if values := estimate.setting.given(model):
        lines.append(f"fit = fit.at({values!r})")
    given = _spelled({name: value for name, value in options.items() if value is not None})
    return "\n".join([*lines, f"fit.report({', '.join([repr(os.path.basename(path)), *given])})"])


def _spelled(options: dict[str, object]) -> list[str]:
    def spelled(name: str, value: object) -> str:
        if name == "include":  # its results were made by calls that it does not know
            return "include=[...]"
        return spell(name, value) if isinstance(value, str | list) else f"{name}={value}"

    return [spelled(*each) for each in options.items()]
