# No rule names a conda environment or a container, as `snakemake --lint` would like: every job is
# cardlab itself, and runs in the Python that planned it.
import sys

from cardlab.harness.planning.workflow import WorkflowRun

this_run = WorkflowRun(workflow)
# Without the first variable, NumPy starts idle threads whose CPU time would be measured. The second
# makes a user's code walk a set of strings in the same order in every job. -P keeps a user's files
# from shadowing the modules that cardlab imports.
STEP = [
    "env",
    "OPENBLAS_NUM_THREADS=1",
    "PYTHONHASHSEED=0",
    sys.executable,
    "-P",
    "-m",
    "cardlab.harness.steps",
]


wildcard_constraints:
    job="[0-9a-f]+",
    experiment="[^/]+",


onstart:
    this_run.start()


onsuccess:
    this_run.finish()


onerror:
    this_run.finish()


rule all:
    input:
        tickets=this_run.tickets(),
        verdict="results/.work/no-wrong-answers",


rule ticket:
    """A new ticket makes a step run again. See harness/receipts.py."""
    output:
        touch("results/.work/tickets/{ticket}"),
    log:
        "results/.work/logs/ticket-{ticket}.log",
    localrule: True


rule measure:
    """Measure a part of one experiment, reusing the runs that are in the journal."""
    input:
        earlier=this_run.earlier_jobs,
    output:
        rows="results/.work/rows/{job}.json",
    log:
        "results/.work/logs/measure-{job}.log",
    threads: lambda wildcards: this_run.needs(wildcards).cores
    resources:
        solver_slots=lambda wildcards, threads: threads,
        runtime=lambda wildcards: this_run.needs(wildcards).minutes,
        mem_mb=lambda wildcards: this_run.needs(wildcards).memory_mb,
    params:
        step=STEP,
    shell:
        "exec {params.step:q} measure {wildcards.job} {resources.solver_slots} 2>{log:q}"


rule collect:
    """Check that the answers of one experiment agree, and write its records."""
    input:
        rows=lambda wildcards: this_run.step(wildcards).inputs,
        ticket=lambda wildcards: this_run.step(wildcards).ticket,
    output:
        records="results/{experiment}/{records,runs|records}.csv",
    log:
        "results/.work/logs/{records}-{experiment}.log",
    localrule: True
    params:
        step=STEP,
        spec=lambda wildcards: this_run.step(wildcards).spec,
    shell:
        "{params.step:q} collect {params.spec} 2>{log:q}"


rule analyse:
    """Turn the records of one experiment into tables and figures."""
    input:
        records=lambda wildcards: this_run.step(wildcards).records,
        ticket=lambda wildcards: this_run.step(wildcards).ticket,
    output:
        index="results/{experiment}/analysis.json",
    log:
        "results/.work/logs/analyse-{experiment}.log",
    localrule: True
    resources:
        solver_slots=1,
    params:
        step=STEP,
        spec=lambda wildcards: this_run.step(wildcards).spec,
    shell:
        "{params.step:q} analyse {params.spec} {input.ticket} 2>{log:q}"


rule write_report:
    """Judge the claims of the papers, and put everything on one page."""
    input:
        indexes=this_run.schedule.report.inputs,
        ticket=this_run.schedule.report.ticket or [],
    output:
        report="results/report.html",
        summary="results/.work/summary.txt",
    log:
        "results/.work/logs/report.log",
    localrule: True
    params:
        step=STEP,
        spec=this_run.schedule.report.spec,
    shell:
        "{params.step:q} report {params.spec} {input.ticket} 2>{log:q}"


rule conclude:
    """Fail if any answer was wrong, once everything is written."""
    input:
        report="results/report.html",
        summary="results/.work/summary.txt",
    output:
        touch("results/.work/no-wrong-answers"),
    log:
        "results/.work/logs/conclude.log",
    localrule: True
    params:
        step=STEP,
    shell:
        "{params.step:q} conclude 2>{log:q}"
