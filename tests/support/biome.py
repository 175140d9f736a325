"""Runs Biome, which `make lint` uses on the page's scripts: `python -m tests.support.biome lint`."""

import subprocess
import sys

from tests.support.programs import node_environment, node_modules, program

if __name__ == "__main__":
    command = [program("node"), node_modules("@biomejs/biome") / ".bin/biome", *sys.argv[1:]]
    sys.exit(subprocess.run(command, env=node_environment()).returncode)
