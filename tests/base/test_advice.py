"""Advice in Python's terms is put into those of the shell and of R, and users' text is not."""

import errno
import shlex
import sys
import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st
from plain_r import returned

import sosc
from sosc._base.advice import spell, verbatim
from sosc._base.summary import Summary
from sosc._bridge import call
from sosc._bridge.wire import unpack
from sosc._bridge.wording import in_r
from sosc._cli import _parser, compare, main
from sosc._cli.wording import for_shell, summary_for_shell

TEXTS = st.text("an=1 ,'\"()[]-\\é$", min_size=1, max_size=10).filter(lambda t: t == t.strip())


@pytest.mark.parametrize(
    ("python", "command", "shell", "r"),
    [
        ('fit load="power".', "fit", "fit --load power.", None),
        ("give end=, or n=4", "fit", "give --end, or --n 4", None),
        ("give needed=k or needed=...", "fit", "give --needed k or --needed...", None),
        ("n=4, failed=1, failures=3", "predict", "--components 4, --failed 1, --failures 3", None),
        ("see fit.lifetime(n=4, age=2.5)", "fit", "see sosc predict --components 4 --age 2.5",
         "see sosc_lifetime(n=4, age=2.5)"),
        ('failed="a b" and failed_value=-1', "fit", "--status 'a b' and --failed-value=-1", None),
        ('time=["a,b", 2]', "fit", """--time '"a,b",2'""", 'time=c("a,b", 2)'),
        ("log=False, rng=1", "precedence", "--no-log, --seed 1", "log=FALSE, seed=1"),
        ('method="exact"', "fit", "--band exact", None),
        ('method="exact"', "test", "--method exact", None),
        ('covariates=["log(v)", "a,b"], frailty=False', "fit",
         """--covariates 'log(v),"a,b"', --no-frailty""",
         'covariates=c("log(v)", "a,b"), frailty=FALSE'),
        ('by="lot"', "compare", "sosc fit --by lot", None),
        ("the system's end= isn't 'n=4'", "fit", "the system's --end isn't 'n=4'", None),
        ('ignore="log=False"', "fit", "--ignore 'log=False'", None),
    ],
)  # fmt: skip
def test_options_in_each_language(python, command, shell, r):
    assert for_shell(python, command) == for_shell(shell, command) == shell
    assert in_r(python) == (r or python)


@given(st.lists(TEXTS, min_size=1, max_size=3))
def test_the_shell_gets_the_names_that_python_would(names):
    flags = shlex.split(for_shell(spell("ignore", names)))
    assert _parser().parse_args(["fit", "a.csv", *flags]).ignore == names


@given(TEXTS | st.sampled_from(["n=4", 'load="power"', "is nan", "confint()", "sosc.fit"]))
def test_users_text_is_left_alone(text):
    start = f"the column {verbatim(text)} of {text!r}: give "
    assert for_shell(start + "gaps=True") == start + "--gaps"
    assert in_r(start + "gaps=True") == start + "gaps=TRUE"


@pytest.mark.parametrize("indent", range(60, 90, 3))
def test_a_printed_note_is_reworded_wherever_its_lines_break(indent):
    note = "x" * indent + ' give time=["Pump one", "Pump two"] or load="power-increasing".'
    text = summary_for_shell(str(Summary("Title", ["n=4  0.5"], [note])), "fit")
    assert "  n=4  0.5\n" in text
    assert " ".join(text.split()).endswith("--time 'Pump one,Pump two' or --load power-increasing.")


def test_in_predict_the_readers_n_is_not_the_lifetimes(tmp_path, capsys):
    (path := tmp_path / "n=4.csv").write_text("system,time\n1,2\n1,3\n2,4\n")
    assert main(["predict", str(path), "--baseline", "exponential", "--load", "none"]) == 0
    shown = "".join(capsys.readouterr())
    assert "Give --n if" in " ".join(shown.split())
    assert "n=4.csv" in shown


def test_another_librarys_warning_is_no_note(monkeypatch, capsys):
    def warning(*_, **__):
        warnings.warn("old", FutureWarning, stacklevel=1)
        return real(sosc.datasets.kim_kvam(1))

    real = sosc.compare
    monkeypatch.setattr(compare, "compare", warning)
    monkeypatch.setattr(sosc, "compare", warning)
    with pytest.warns(FutureWarning, match="old"):
        assert main(["compare", "--dataset", "kim_kvam_1"]) == 0
    assert "sosc: note: old" not in capsys.readouterr().err
    with pytest.warns(FutureWarning, match="old"):
        reply = call({"name": "sosc.compare", "arguments": [], "keywords": {}})
    assert unpack(returned(reply)["data"][-1] | {"dim": [0]}) == []


@pytest.mark.parametrize(("platform", "status"), [("win32", 141), ("linux", 1)])
def test_a_closed_pipe_on_windows_is_einval(platform, status, monkeypatch):
    def closed(_):
        monkeypatch.setattr(sys, "platform", platform)
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr("sosc._cli._run", closed)
    monkeypatch.setattr("os.dup2", lambda *_: None)
    assert main([]) == status
