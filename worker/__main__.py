"""`python -m worker ID`, as the supervisor runs it."""

import signal
import sys

if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("Start a worker with `dueline worker`.")
    # Ctrl-C reaches the whole process group, and it is the parent that acts on it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    from worker.process import main

    main(sys.argv[1])
