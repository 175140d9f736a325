"""Kernels are compiled once: a later process loads them all, and no solve's clock pays for another."""

import json
import subprocess
import sys

from dueline.solving import warm_up

SECOND_PROCESS = """
import gc, json, pathlib
from numba.core.dispatcher import Dispatcher
import dueline, dueline.solving

def kernels():
    found = [each for each in gc.get_objects() if issubclass(type(each), Dispatcher)]
    return {f"{each.__module__}.{each.__name__}": each for each in found if each.__module__.startswith("dueline")}

dueline.solving.warm_up()
loaded = {name: len(kernel.signatures) for name, kernel in kernels().items()}
compiled = [name for name, kernel in kernels().items() if kernel.stats.cache_misses]
requests = [json.loads(path.read_text()) for path in sorted(pathlib.Path("examples").rglob("*.json"))]
requests = [each for each in requests if "jobs" in each]
jobs = [{"id": job, "processing_times": [2 + job, 9 - job], "due_date": 16} for job in range(6)]
for request in [*requests, {"algorithm": "choi-lee", "stages": [{"machines": 2}] * 2, "jobs": jobs}]:
    dueline.solve({**request, "time_limit_seconds": 0.2})
late = [name for name, kernel in kernels().items() if len(kernel.signatures) != loaded.get(name, 0)]
print(json.dumps({"kernels": len(loaded), "solves": len(requests), "compiled": compiled, "in_a_solve": late}))
"""


def test_a_second_process_compiles_nothing_and_warm_up_covers_every_solve(pytestconfig):
    warm_up()
    command = [sys.executable, "-c", SECOND_PROCESS]
    done = subprocess.run(command, cwd=pytestconfig.rootpath, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    report = json.loads(done.stdout)
    assert report.pop("kernels") > 10
    assert report.pop("solves") > 0
    assert report == {"compiled": [], "in_a_solve": []}
