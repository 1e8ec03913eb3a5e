"""A mistake in YAML is reported at the line that must change."""

import pytest

from cardlab.formula.errors import InputError
from cardlab.harness.config.configuration import load_configuration
from cardlab.harness.config.yaml_file import load_yaml

CLEAN = """\
limits:
  cpu_seconds: 5
solvers:
  minisat: {pysat: minisat22}

experiments:
  small:
    family: pigeonhole
    # a remark
    parameters: {holes: [3, 4]}
    encodings:
      - sequential
      - {name: commander, group_size: 3}
      - totalizer
  other:
    family: pigeonhole
    encodings: [sequential, totalizer]
    parameters:
      holes: 3
"""


@pytest.mark.parametrize(
    ("line", "typed", "cause"),
    [
        (1, "limits", "colon is missing"),
        (2, "  cpu_seconds:5", ""),
        (2, "  cpu_seconds = 5", ""),
        (4, "  minisat: {pysat: minisat22", "closing }"),
        (4, "  minisat: {command: kissat {cnf}}", "single quotes"),
        (4, '  minisat: {command: "C:\\solvers\\kissat {cnf}"}', "backslash"),
        (7, "  small", "colon is missing"),
        (8, "    family pigeonhole", "colon is missing"),
        (8, "    family:pigeonhole", "space must follow the colon"),
        (8, "    family = pigeonhole", "colon must follow"),
        (8, "     family: pigeonhole", "indented by 5"),
        (8, "   family: pigeonhole", "indented by 3"),
        (8, "      family: pigeonhole", "indented by 6"),
        (8, "\tfamily: pigeonhole", "not tabs"),
        (8, '    family: "pigeonhole', 'closing "'),
        (8, "    family: “pigeonhole”", "quotation mark"),
        (8, "    family: pigeon\u200dhole", "zero width joiner"),
        (8, "    family: pigeonhole\x07", "control character .U.0007"),
        (8, "    family: pigeonhole kind: runs", "one key"),
        (10, "    parameters: {holes: [3, 4}", "closing ]"),
        (10, "    parameters: {holes: [3, 4]", "closing }"),
        (10, "    parameters: {holes: 3 capacity: 2}", "comma"),
        (10, "    parameters: {paths: [*.knf]}", "single quotes"),
        (10, "     parameters: {holes: 3}", "indented by 5"),
        (10, "   parameters: {holes: 3}", "indented by 3"),
        (11, "    encodings", "colon is missing"),
        (12, "      -sequential", "space must follow the dash"),
        (12, "       - sequential", "indented by 7"),
        (13, "        - adder", "line up"),
        (15, "   other:", "indented by 3"),
        (17, "    encodings: [sequential, totalizer", "closing ]"),
        (19, "      holes 3", ""),
    ],
)
def test_the_line_that_must_change(tmp_path, line, typed, cause):
    lines = CLEAN.split("\n")
    lines[line - 1] = typed
    (tmp_path / "a.yaml").write_text("\n".join(lines), encoding="utf-8")
    with pytest.raises(InputError, match=f"a.yaml, line {line}: .*{cause}"):
        load_configuration([tmp_path / "a.yaml"], {})


def test_the_first_of_two_mistakes(tmp_path):
    text = CLEAN.replace("family: pigeonhole", "family pigeonhole")
    (tmp_path / "a.yaml").write_text(text)
    with pytest.raises(InputError, match="line 8: a colon is missing"):
        load_yaml(tmp_path / "a.yaml")


@pytest.mark.parametrize("space", ["\xa0", "\u202f", "\u2003", " \u200b", "\ufeff "])
def test_odd_spaces_are_spaces(tmp_path, space):
    (tmp_path / "a.yaml").write_text(CLEAN)
    (tmp_path / "b.yaml").write_text(CLEAN.replace(" ", space), encoding="utf-8")
    assert load_yaml(tmp_path / "b.yaml").content == load_yaml(tmp_path / "a.yaml").content


def test_an_odd_space_inside_a_name_stays(tmp_path):
    (tmp_path / "a.yaml").write_text("paths:\xa0at\u202f9.knf", encoding="utf-8")
    assert load_yaml(tmp_path / "a.yaml").content == {"paths": "at\u202f9.knf"}
