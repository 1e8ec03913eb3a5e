import sys

from cardlab.harness.planning.workflow import print_summary, schedule_for

schedule = schedule_for(workflow)
# -P keeps a user's files from shadowing the modules that cardlab imports.
PYTHON = [sys.executable, "-P", "-m"]


wildcard_constraints:
    job="[0-9a-f]+",
    experiment="[^/]+",


onstart:
    schedule.start()


onsuccess:
    print_summary()


onerror:
    print_summary()


rule all:
    """Fail if any answer was wrong, once everything is written."""
    input:
        report="results/report.html",
        summary="results/.work/summary.txt",
    output:
        touch("results/.work/no-wrong-answers"),
    localrule: True
    shell:
        "{PYTHON:q} cardlab.harness.steps conclude"


rule measure:
    """Run some series of one experiment, leaving out what the journal holds."""
    input:
        earlier_part=schedule.earlier_part,
    output:
        rows="results/.work/rows/{job}.json",
    resources:
        solver_slots=1,
        runtime=lambda wildcards: schedule.job(wildcards).minutes,
        mem_mb=lambda wildcards: schedule.job(wildcards).memory_mb,
    shell:
        "exec {PYTHON:q} cardlab.harness.steps measure {wildcards.job}"


rule collect:
    """Compare the verdicts of one experiment, and write its records."""
    input:
        rows=lambda wildcards: schedule.rows[wildcards.experiment],
    output:
        records="results/{experiment}/{records,runs|records}.csv",
    localrule: True
    params:
        order=lambda wildcards: schedule.orders[wildcards.experiment],
    shell:
        "{PYTHON:q} cardlab.harness.steps collect {params.order}"


rule analyse:
    """Turn the records of one experiment into tables and figures."""
    input:
        records=lambda wildcards: schedule.records[wildcards.experiment],
    output:
        index="results/{experiment}/analysis.json",
        description="results/{experiment}/experiment.json",
    localrule: True
    resources:
        solver_slots=1,
    params:
        order=lambda wildcards: schedule.orders[wildcards.experiment],
    shell:
        "{PYTHON:q} cardlab.harness.steps analyse {params.order}"


rule write_report:
    """Judge the claims of the papers, and put everything on one page."""
    input:
        indexes=expand("results/{experiment}/analysis.json", experiment=schedule.orders),
    output:
        report="results/report.html",
        summary="results/.work/summary.txt",
    localrule: True
    params:
        order=schedule.report_order,
    shell:
        "{PYTHON:q} cardlab.harness.steps report {params.order}"
