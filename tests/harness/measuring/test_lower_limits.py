"""A race gives a run a CPU limit below the configured one."""

from cardlab.harness.measuring.job import Job
from cardlab.harness.measuring.runs import run_result
from cardlab.harness.planning import plan
from cardlab.harness.specs import RunLimits, Task

BUSY = "import time\nstart = time.process_time()\nwhile time.process_time() < start + 0.4: pass\n"
PAIRS = "    return [[-a, -b] for a in x for b in x if a < b]\n"
TEXT = """
solvers: {}
experiments:
  test: {{family: pigeonhole, parameters: {{holes: 2}}, encodings: {}}}
"""


def runner(lab, solvers, encodings):
    experiment = lab.load(TEXT.format(solvers, encodings)).experiments[0]
    job = Job(experiment, plan.current_context())
    task = Task(experiment.cases[0], *experiment.encodings, "none", *experiment.solvers, 0)
    return lambda cpu_limit: run_result(job, task, cpu_limit)


def test_building_keeps_the_configured_limit(lab):
    slow = "".join(f"    {line}\n" for line in BUSY.splitlines())
    (lab.folder / "slow.py").write_text(f"def at_most(x, k, new_variable):\n{slow}{PAIRS}")
    result = runner(lab, "[minisat22]", "{file: slow.py}")(0.2)
    assert (result.status, result.cpu_limit) == ("unsat", 0.2)
    assert result.encode_seconds >= 0.4


def test_a_run_that_is_repeated_with_a_higher_limit_is_charged_twice_and_replays(lab):
    slow = lab.script("slow.py", BUSY + "print('s UNSATISFIABLE')")
    run = runner(lab, f"{{slow: {slow}}}", "sequential")
    short, full = run(0.1), run(99)
    assert [(r.status, r.cpu_limit) for r in (short, full)] == [("timeout", 0.1), ("unsat", 10)]
    assert len(short.costs | full.costs) == 3  # the formula and two runs
    assert run(0.1) == short
    between = run(0.3)
    assert (between.status, len(lab.solver_runs())) == ("timeout", 2)
    assert sum(between.costs.values()) <= sum(full.costs.values()) - 0.1


def test_new_scoring_code_repeats_race_jobs_and_a_new_library_rebuilds_formulas(lab, monkeypatch):
    text = "budget: 0.5s" + TEXT.format("[minisat22]", "bdd")
    lab.run(text)
    jobs, libraries = set(lab.plan(text).jobs), plan.current_context().libraries
    digest = plan.source_digest
    monkeypatch.setattr(plan, "source_digest", lambda *f: digest(*f) + "x" * ("scores" in f[0]))
    assert jobs.isdisjoint(lab.plan(text).jobs)
    lab.run(text)
    assert lab.new == 0
    monkeypatch.setattr(plan, "version", lambda name: "0" * (name == "pindakaas"))
    assert plan.current_context().libraries["pindakaas"] == "0" != libraries.get("pindakaas")


def test_the_wall_limit_follows_a_lowered_cpu_limit():
    assert RunLimits(10, 35, 999).lowered(0.25).wall_seconds == 5.75
    assert RunLimits(10, 2, 999).lowered(0.25).wall_seconds == 2
    assert RunLimits(10, 35, 999, encode_seconds=20).building.wall_seconds == 65
