"""Python runs this file before a program that `recommend --program` measures.

It does what the line that `recommend` advises would do, or else reports the program's calls. Its
folder is first on PYTHONPATH for that, so nothing else may lie there.
"""

import json
import os
import sys
import traceback
from contextlib import suppress
from importlib import import_module
from typing import Any


def _obey(order: dict[str, Any]) -> None:
    def report(line: dict[str, object]) -> None:
        with open(order["calls"], "a") as file:
            print(json.dumps(line), file=file)

    try:
        dropin = import_module("cardlab.dropin")
    except ImportError:  # harmless in a Python that only starts the one with PySAT
        with suppress(ImportError, KeyError):
            import_module("pysat")
            report({"python": sys.executable})
        return
    if "calls" in order:
        import_module("cardlab.dropin.installing").observe(lambda call: report(call._asdict()))
    else:
        dropin.install(order["install"])
    vars(dropin)["install"] = lambda *_, **__: None  # or the program's own call would undo ours


def _start() -> None:
    # Hand over to the sitecustomize that this one hides, if there is one.
    sys.path.remove(os.path.dirname(__file__))
    this = sys.modules.pop(__name__)
    with suppress(ImportError):
        import_module(__name__)
    sys.modules.setdefault(__name__, this)
    try:
        _obey(json.loads(os.environ["CARDLAB_ORDER"]))
    except Exception:  # Python would go on, and the untouched program would be timed instead
        traceback.print_exc()
        os._exit(1)


if __name__ == "sitecustomize" and "CARDLAB_ORDER" in os.environ:
    _start()
