"""On PYTHONPATH, this makes worker processes die in the solver, for requests whose name asks for it."""

import os
import signal
import sys

if sys.orig_argv[-3:-1] == ["-m", "worker"]:
    from dueline import solving

    real_run = solving.run

    def run(request, *, on_progress, **options):
        def report_then_crash(outcome):
            on_progress(outcome)
            if request.name == "crash in every search":
                os.kill(os.getpid(), signal.SIGKILL)

        if request.name == "raise always" or (request.name == "raise early" and request.algorithm != "dispatch"):
            raise MemoryError
        return real_run(request, on_progress=report_then_crash, **options)

    solving.run = run
