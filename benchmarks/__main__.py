"""`python -m benchmarks`. Reports go to standard output as Markdown, and progress to standard error."""

import sys

from benchmarks.cli import main

if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
