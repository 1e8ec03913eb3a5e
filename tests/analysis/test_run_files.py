"""`cardlab analyse`, on cardlab's own files and on files from elsewhere."""

import csv
import gzip
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from made_up_runs import SWEPT, race, run, write_experiment
from made_up_studies import redescribe

import cardlab
from cardlab.analysis import experiment
from cardlab.formula.errors import InputError
from cardlab.harness.commands.analyse import analyse

STORED = Path(__file__).parents[1] / "harness/measuring/stored/format-1/runs.csv"
HEADER = "instance,encoding,status,cpu_seconds,cpu_limit\n"
CLEAN = (
    HEADER + "01,a,solved,0.5,1800\n1,a,solved,1200.5,1800\n01,b,sat,2,1800\n1,b,timeout,,1800\n"
)


@pytest.fixture
def tables(tmp_path, monkeypatch):
    """The CSV tables of a file, or of a file with the given text."""
    monkeypatch.chdir(tmp_path)

    def of(runs, keys="tables: [time, par2]"):
        if not isinstance(runs, Path):
            Path("mine.csv").write_bytes(runs if isinstance(runs, bytes) else runs.encode())
            runs = Path("mine.csv")
        Path("keys.yaml").write_text(f"analysis: {{figures: none, {keys}}}")
        analyse(runs, Path("out"), Path("keys.yaml"))
        return written(Path("out"))

    return of


def written(folder):
    texts = {path.stem: path.read_text() for path in folder.glob("tables/*.csv")}
    return {name: list(csv.reader(text.splitlines())) for name, text in texts.items()}


def test_five_columns_give_tables_figures_and_a_report(tmp_path):
    lines = [
        f"f{i},{e},solved,{t * (1 + i / 9)},600\n"
        for e, t in (("a", 1), ("b", 9))
        for i in range(20)
    ]
    (tmp_path / "mine.csv").write_text(HEADER + "".join(lines))
    command = [sys.executable, "-P", "-m", "cardlab.harness.cli", "analyse", "mine.csv"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stderr) == (0, "") and "Use a" in done.stdout
    folder = tmp_path / "mine-analysis"
    header, _, second = written(folder)["ranking"][:3]
    assert float(second[header.index("factor")]) == pytest.approx(9)
    assert (folder / "figures/cactus.pdf").exists() and "mine" in (
        folder / "report.html"
    ).read_text()


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN,
        gzip.compress(CLEAN.encode()),
        CLEAN.replace("\n", "\r\n").replace(",", "\t").encode("utf-16"),
        "sep=;\n" + CLEAN.replace(",", ";").replace(".", ",").replace("1800", "1.800"),
        CLEAN.replace("1800", '"1,800"').replace("1200.5", '"1,200.50"'),
        "My runs,,,,\n\n" + CLEAN.replace("cpu_s", "CPU S").replace("\n", ",,\n") + ",,,,\n",
        CLEAN.replace(",", " , ").replace("solved", "Solved").replace(" ,  , ", " , N/A , "),
        CLEAN.replace("01,b", HEADER + "01,b"),
    ],
    ids=["clean", "gzip", "utf-16", "german", "thousands", "title", "spaces", "joined"],
)
def test_a_file_is_read_as_people_save_it(tables, saved):
    assert [row[1:] for row in tables(saved)["time"]] == [
        ["encoding", "01", "1"],
        ["a", "0.5", "1200.5"],
        ["b", "2", "TO"],
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        (HEADER, "no runs"),
        (HEADER.replace("\n", ",cost\n") + "1,a,sat,1,9,cheap", "line 2: a cost is a plain number"),
        ("\n" + CLEAN.replace("cpu_limit", "limit"), "line 2: .* lacks the column cpu_limit"),
        (CLEAN.replace("sat", "maybe"), "line 4: unknown status 'maybe'"),
        (CLEAN + "\n01,b,unsat,3,1800\n", "line 7: the run of b on 01 repeats line 4"),
        (CLEAN.replace("0.5,", ",", 1), "line 2: .* no cpu_seconds"),
        (CLEAN.replace("sat,2", "sat,-2"), "line 4: cpu_seconds is '-2'"),
        (CLEAN.replace("sat,2", "sat,2,5"), "line 4: this row has 6 cells"),
        (CLEAN.replace("sat,2,1800", "sat,2,0"), "line 4: .* cpu_limit above 0"),
        (CLEAN.replace("01,b", ",b"), "line 4: this run has no instance"),
        (CLEAN.replace("01,b", '"01,b'), "line 4: "),
        (HEADER + '1,a,sat,"1,200",1800', "line 2: .* decimals or thousands"),
    ],
)
def test_a_mistake_is_named_with_its_line(tables, text, message):
    with pytest.raises(InputError, match=message):
        tables(text)
    assert not Path("out").exists()


def test_doubtful_runs_are_pointed_out(tables, capsys):
    found = tables(HEADER + "x,a,sat,1,10\ny,a,sat,11,10\nx,b,unsat,1,10\n")
    assert found["time"][1][2:] == ["1", "TO"]
    said = capsys.readouterr().out
    assert "both sat and unsat: x" in said and "line 3" in said and "lacks runs of b" in said


def test_further_columns_are_used_and_their_names_stay_text(tables):
    lines = [
        f"f,a,sat,{time},10,{solver},{group},5.0,{repetition}\n"
        for solver in ("1.1", "1.10")
        for group in ("01", "1")
        for repetition, time in enumerate([1, 4])
    ]
    header = HEADER.replace("\n", ",solver,group,size,repetition\n")
    found = tables(header + "".join(lines), "tables: [by-group, median]")
    assert found["median"] == [
        ["solver", "encoding", "size 5"],
        ["1.1", "a", "2.5"],
        ["1.10", "a", "2.5"],
    ]
    assert [row[1:] for row in found["by-group"][1:4]] == [
        ["01", "1", "2", "2", "2"],
        ["1", "1", "2", "2", "2"],
        ["total", "2", "4", "4", "2"],
    ]


def raced(folder, climbing):
    """`late` is slow at the small size, and the fastest at the large one."""
    speeds = {5: {"early": 1, "late": 20, "slow": 90}, 6: {"early": 5, "late": 1}}
    runs = [
        run(label, f"{holes}-{capacity}-{seed}", speed * (5 + seed) / 1000, holes=holes, seed=seed)
        | {"capacity": capacity, "cpu_limit": holes if climbing else 6}
        | {"round": holes if climbing else 1 + seed // 4}
        for capacity in (1, 2)
        for holes, line in speeds.items()
        for label, speed in line.items()
        for seed in range(8)
    ]
    write_experiment(folder, runs, **SWEPT, figures=[])
    return redescribe(folder, races=[{"solver": "minisat", "size": 6 if climbing else None}])


@pytest.mark.parametrize("climbing", [True, False])
def test_own_runs_give_the_workflows_tables_with_or_without_experiment_json(tables, climbing):
    folder = raced(Path("results/race"), climbing)
    experiment.analyse(folder)
    expected = written(folder)
    assert expected["ranking-capacity-2"][1][1] == ("late" if climbing else "early")
    assert tables(folder / "runs.csv", "") == expected
    assert tables(Path(shutil.copy(folder / "runs.csv", "alone.csv")), "") == expected
    assert tables(cardlab.load_runs("results").to_csv(), "") == expected


def test_an_earlier_releases_search_for_a_size_counts_in_no_verdict(tables):
    runs = list(race({"a": (1, 16), "b": (3, 8)}))
    runs.append(runs[-1] | {"round": 0, "cpu_seconds": 0.001})  # listed in the search as well
    folder = write_experiment(Path("e"), runs, **SWEPT, figures=[])
    experiment.analyse(redescribe(folder, races=[{"solver": "minisat", "size": 9}]))
    assert tables(Path(shutil.copy(folder / "runs.csv", "alone.csv")), "") == written(folder)


def test_the_keys_in_experiment_json_hold_unless_the_file_sets_them(tables):
    runs = [run("a", 1, 3.0, solve_seconds=1.0)]
    file = write_experiment(Path("e"), runs, time="solve") / "runs.csv"
    assert tables(file)["time"][1][2] == "1"
    assert tables(file, "time: total")["time"][1][2] == "3"
    with pytest.raises(InputError, match="keys.yaml, line 1: analysis.tables: unknown table"):
        tables(file, "tables: tiem")


def test_the_runs_of_the_first_release_are_read(tables):
    with STORED.open() as file:
        solved = sum(row["status"] in ("sat", "unsat") for row in csv.DictReader(file))
    found = tables(STORED, "tables: solved")["solved"]
    assert found[0][2].startswith("holes ")
    assert sum(int(cell) for row in found[1:] for cell in row[2:] if cell.isdigit()) == solved


def test_files_of_the_users_own_are_never_replaced_or_removed(tables):
    tables(CLEAN)
    own = [Path("out/tables/mine.csv"), Path("out/tables/par2.tex"), Path("out/analysis.json")]
    for path in own:
        path.write_text("mine")
    assert set(tables(CLEAN, "tables: time")) == {"time", "mine"}
    with pytest.raises(InputError, match="nothing was written.*tables/par2.tex"):
        tables(CLEAN.replace("0.5,", "0.7,", 1))
    assert written(Path("out"))["time"][1][2] == "0.5"
    assert [path.read_text() for path in own] == ["mine"] * 3
