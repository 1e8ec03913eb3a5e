import signal
import subprocess
import sys

from cardlab.harness.orphans import ending_with_parent

BUILDS_EVERY_ENCODING = """
import sys
import cardlab.harness.measure
from cardlab.encoders.catalogue import CATALOGUE
from cardlab.harness.measuring.building import build, preload
from cardlab.harness.specs import EncodingSpec, ExperimentSpec, RunLimits, Task
from cardlab.instances.family import Case

preload(EncodingSpec(name, {}) for name in CATALOGUE)
before = set(sys.modules)
case = Case("a", {"size": 5, "density": 0.5, "seed": 1})
for name in CATALOGUE:
    encodings, limits = {name: EncodingSpec(name, {})}, RunLimits(9, 9, 999)
    experiment = ExperimentSpec(name="", family="tomography", encodings=encodings, limits=limits)
    build(experiment, Task(case, name, "none", None, 1), False)
print(sorted(set(sys.modules) - before), sorted({"pandas", "matplotlib"} & set(sys.modules)))
"""


def test_no_import_counts_as_encoding_time_and_no_plotting_library_is_loaded():
    output = subprocess.check_output([sys.executable, "-P", "-c", BUILDS_EVERY_ENCODING], text=True)
    assert output.strip() == "[] []"


def test_no_alarm_is_left_to_kill_a_job_that_has_finished():
    handler = signal.getsignal(signal.SIGALRM)
    with ending_with_parent():
        assert signal.getitimer(signal.ITIMER_REAL)[1] > 0
    signal.signal(signal.SIGALRM, handler)
    assert signal.getitimer(signal.ITIMER_REAL) == (0, 0)
