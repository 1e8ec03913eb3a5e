"""`recommend --program`, on small real programs."""

import shlex
import subprocess
import sys

import pytest

import cardlab

# It notes the size of each formula, and wastes time on PySAT's own, which has 14 clauses.
PROGRAM = """
import sys, time
from pysat.card import CardEnc
clauses = CardEnc.atmost(list(range(1, 7)), 1).clauses
with open("seen", "a") as file:
    print(len(clauses), *sys.argv[1:], sep="|", file=file)
while len(clauses) == len(CardEnc.atmost(list(range(1, 7)), 1, encoding=1).clauses):
    if time.process_time() > 1.5:
        break
"""
PYTHON = shlex.quote(sys.executable)


def recommend(lab, source, inputs=(), **options):
    (lab.folder / "mine.py").write_text(source)
    command = f"{PYTHON} mine.py" + " {input}" * bool(inputs)
    return cardlab.recommend(inputs, program=command, **{"budget": 10, "seconds": 5} | options)


def test_the_advised_line_makes_the_program_do_what_was_measured(lab):
    advice = recommend(lab, PROGRAM, ["a b; $(c)"], encoding="binomial", budget=16)
    assert advice.encoding == "binomial" and advice.baseline.speedup > 1
    assert "than the untouched program" in str(advice) and advice.python in str(advice)
    assert set((lab.folder / "seen").read_text().splitlines()) == {"14|a b; $(c)", "15|a b; $(c)"}
    subprocess.run([sys.executable, "-c", f"{advice.python}\n{PROGRAM}"], check=True)
    assert (lab.folder / "seen").read_text().splitlines()[-1] == "15"


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("print('nothing to encode')", "never calls PySAT's CardEnc or PBEnc"),
        ("from pysat.card import CardEnc\nCardEnc.atmost([1, 2, 3], encoding=1)", "names its enc"),
        ("1 / 0", r"(?s)mine.py` ended with exit code 1:.*line 1.*ZeroDivisionError"),
        ("while True: pass", "reached its limit before it called"),
    ],
)
def test_a_program_that_cannot_gain_is_told_why(lab, source, message):
    with pytest.raises(cardlab.CardlabError, match=message):
        recommend(lab, source, seconds=1)


@pytest.mark.parametrize(
    ("inputs", "command", "message"),
    [
        (["a"], "python mine.py", "has no {input}"),
        ([], "python mine.py {input}", "give one or more"),
        ([], "no-such-program", "is missing"),
        ([], " ", "is empty"),
    ],
)
def test_a_bad_command_is_named(inputs, command, message):
    with pytest.raises(cardlab.CardlabError, match=message):
        cardlab.recommend(inputs, program=command)
