import pytest

from cardlab.formula.errors import InputError
from cardlab.instances.known_answers import known_answers

NAMES = ["bench/a/one.opb", "bench/b/one.opb", "bench/b/two, more.opb.xz"]


def read(folder, text, encoding="utf-8"):
    for name in (*NAMES, "a/one.opb"):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()
    (folder / "answers.csv").write_bytes(text.encode(encoding))
    files = [folder / name for name in NAMES]
    found = known_answers([folder / "answers.csv"], files)
    return [found.get(file) for file in files]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ('file,answer\nbench/a/one.opb,sat\nb/one.opb,unsat\n"two, more.opb",-7\nx,?!', "utf-8"),
        (
            "sep=;\r\nMy answers;;\r\nAnswer ;note;File\r\n;;\r\nSAT;;bench\\a\\one.opb\r\n"
            "UNSATISFIABLE;;./bench/b/one.opb\r\n-7,0;;two, more\r\n",
            "utf-8-sig",
        ),
        ("file\tanswer\nbench/a/one\tsat\nb/one\tunsat\ntwo, more.opb.xz\t\u22127\n", "utf-16"),
    ],
)
def test_tables_as_people_save_them(tmp_path, text, encoding):
    assert read(tmp_path, text, encoding) == ["sat", "unsat", -7]


def test_a_row_about_another_file_is_not_taken_for_one_that_ends_alike(tmp_path):
    assert read(tmp_path, "file,answer\na/one.opb,sat\nb/one.opb,3") == [None, 3, None]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("one.opb,sat", "line 2: 'one.opb' could be"),
        ("b/one.opb,1.2E+15", "line 2: an answer is sat, unsat, or the optimum"),
        ("b/one.opb,1.000", "line 2: an answer is sat"),
        ("b/one.opb,1,234", "line 2: this row has 3 cells"),
        ("b/one.opb,sat\nbench/b/one.opb,unsat", "line 3: an earlier row gives sat"),
        ("other.opb,sat", "names none of the experiment's files"),
    ],
)
def test_a_doubtful_table_is_refused(tmp_path, rows, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, f"file,answer\n{rows}\n")
