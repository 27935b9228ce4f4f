"""The conditions of one of a sample's own systems. Their mean is often those of none."""

import numpy as np

from .._models.setting import Setting, setting_of_group
from .estimate import Estimate

_MOST_KINDS = 6  # of components. With more, a life takes long, and all are given the median


def at_a_usual_system(estimate: Estimate) -> Estimate:
    """The commonest conditions, and of those the nearest to the mean. What `at` has set stays."""
    model, history, given = estimate.model, estimate.history, estimate.setting
    terms = [term for term in model.effects.simple_terms if term.text not in given.values]
    if not terms:
        return estimate
    by_name = history.covariates_by_name
    values = np.column_stack([by_name[term.column].values for term in terms])[history.group]
    sums = np.add.reduceat(values * history.count[:, None], history.start[:-1])
    means = sums / np.add.reduceat(history.count, history.start[:-1])[:, None]
    scaled = ((means - means.mean(axis=0)) / (values.std(axis=0) + 1e-300)).round(9)
    _, kind, counts = np.unique(scaled, return_inverse=True, return_counts=True, axis=0)
    system = np.lexsort((np.sum(scaled**2, axis=1), -counts[kind.ravel()]))[0]

    rows = slice(history.start[system], history.start[system + 1])
    groups = np.sort(np.repeat(history.group[rows], history.count[rows].clip(max=1_000)))
    setting = setting_of_group(model, history, int(groups[groups.size // 2]))
    own = {term.text: setting.values[term.text] for term in terms}
    is_whole = history.log is None and groups.size == model.n and given.components == 1
    if is_whole and not setting.schedules and np.unique(groups).size <= _MOST_KINDS:
        lists = {term.text: by_name[term.column].at_start[groups] for term in terms}
        own |= {text: each for text, each in lists.items() if np.ptp(each)}
    schedules = {text: each for text, each in setting.schedules.items() if text in own}
    usual = Setting(own | given.values, schedules | given.schedules, given.remarks)
    return estimate._replace(setting=usual)
