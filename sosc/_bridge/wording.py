"""Messages name the mend in Python's words. These are R's."""

from functools import partial

from .._base.summary import reworded

_PHRASES = [
    (r"(sosc\.)?Sample\.from_(\w+)", r"sosc_\2()"),
    (r"sosc\.Sample\b", "sosc_sample()"),
    (r"sosc\.shapes\.(\w+)\(", r'sosc_shape("\1", '),
    (r"(sosc\.|(?<=call ))(fit_many|fit|read)\b", r"sosc_\2()"),
    (r"a frozen (continuous )?SciPy distribution", 'sosc_shape("scipy.stats.<name>")'),
    (r"(?<=\w=)True\b", "TRUE"),
    (r"(?<=\w=)False\b", "FALSE"),
    (r"\bTrue or False\b", "TRUE or FALSE"),
    (r"\b(or|be|not) None\b", r"\1 NULL"),
    (r"\b(is|use|or|with|not) (NaN|nan)\b", r"\1 NA"),
    (r"\b(is|not) (-?)inf\b", r"\1 \2Inf"),
    (r"(?<=\w=)\[([^\]]*)\]", r"c(\1)"),
    (r"(?<=not )array\(\[([^\]]*)\][^)]*\)", r"c(\1)"),
    (r"^(the value of )?function(?= must)", r"\1fun"),
    (r"^params(?= must be one of)", "parm"),
    (r"^p (?=must|is|at row)", "probs "),
]

in_r = partial(reworded, _PHRASES)
