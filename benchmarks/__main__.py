"""`python -m benchmarks`. Reports go to standard output as Markdown, and progress to standard error."""

import sys
from io import TextIOWrapper

from benchmarks.cli import main

if __name__ == "__main__":
    if isinstance(sys.stdout, TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # Markdown is UTF-8 whatever the locale.
    sys.exit(main(sys.argv[1:]))
