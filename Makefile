# Each target installs what it needs into $(VENV). ARGS goes to its command: make run ARGS="--port 9000"

VENV ?= .venv
BIN = $(VENV)/bin
NEW_ENOUGH = -c 'import sys; sys.exit(sys.version_info < (3, 11))'
ifndef PYTHON
PYTHON := $(shell for name in $(BIN)/python python3 python3.14 python3.13 python3.12 python3.11 python; do \
	$$name $(NEW_ENOUGH) 2>/dev/null && echo $$name && exit; done; echo python3)
endif
# An environment cannot be moved, nor used with another Python, so its stamp files are named after both.
STAMP := $(VENV)/stamp-$(shell { pwd; echo $(VENV); $(PYTHON) --version; } 2>/dev/null | cksum | cut -d ' ' -f 1)
APT_GET = $(if $(filter 0,$(shell id -u)),,sudo) env DEBIAN_FRONTEND=noninteractive apt-get
# uv installs no bytecode, so with this set every process would compile each library that it imports.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: help run test test-tools kernels lint format bench bench-quick pins install install-bench install-all
.NOTPARALLEL:

help:
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "make %-12s %s\n", $$1, $$2 }' Makefile

run: install ## Serve the API and the page on http://127.0.0.1:8000
	@exec $(BIN)/dueline serve $(ARGS)

test: test-tools kernels ## Run every test, on real Postgres, Redis and Chromium
	$(BIN)/pytest --numprocesses 3 --dist loadfile --no-loadscope-reorder $(ARGS)

test-tools: install-all
	@$(BIN)/python -m tests.support.programs
	@command -v "$${DUELINE_TEST_BROWSER:-chromium-headless-shell}" || { $(APT_GET) update && $(APT_GET) install --yes --no-install-recommends chromium-headless-shell; } || { \
		echo "The page's tests need Chromium. Install it, or name it or Chrome in DUELINE_TEST_BROWSER." >&2; exit 1; }

kernels: install
	@echo "Loading the solver; the first time, it is compiled."
	@$(BIN)/python -c "from dueline.solving import warm_up; warm_up()"

lint: install-all ## Check style, types and the layers
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo
	$(BIN)/python -m tests.support.biome lint --error-on-warnings

format: install-all ## Format the code and sort its imports
	$(BIN)/ruff check --select I --fix
	$(BIN)/ruff format
	$(BIN)/python -m tests.support.biome format --write

bench: install-bench ## Compare Dueline with the published algorithm, CP-SAT and PyJobShop (hours)
	$(BIN)/python -m benchmarks compare $(ARGS)

bench-quick: install-bench ## The same on a sample (minutes)
	$(BIN)/python -m benchmarks compare --quick $(ARGS)

pins: install ## Bring constraints.txt in line with pyproject.toml; ARGS=--upgrade takes the newest releases
	$(BIN)/python -m uv pip compile pyproject.toml --all-extras --group setup --universal --python-version 3.11 \
		--no-annotate --quiet --custom-compile-command "make pins" --output-file constraints.txt $(ARGS)

install: $(STAMP)-run ## Only install; the command is then .venv/bin/dueline
install-bench: $(STAMP)-bench
install-all: $(STAMP)-all

$(STAMP)-bench: EXTRAS = [bench]
$(STAMP)-all: EXTRAS = [bench,test]
$(STAMP)-run $(STAMP)-bench $(STAMP)-all: $(STAMP) pyproject.toml constraints.txt
	@echo "Installing Dueline and what it needs into $(VENV)"
	@$(BIN)/uv pip install --quiet --python $(BIN)/python --constraint constraints.txt --build-constraint constraints.txt \
		--editable ".$(EXTRAS)" uv
	@touch $@ $(STAMP)-run

$(STAMP):
	@$(PYTHON) $(NEW_ENOUGH) 2>/dev/null || { \
		echo "Dueline needs Python 3.11 or later, but $(PYTHON) is $$($(PYTHON) --version 2>&1 | grep ^Python || echo missing)."; \
		echo "Install a newer one, or name one that you have: make $(MAKECMDGOALS) PYTHON=/path/to/python3.12"; \
		exit 1; } >&2
	@[ -f $(VENV)/pyvenv.cfg ] || [ -z "$$(ls -A $(VENV) 2>/dev/null)" ] || { \
		echo "$(VENV) is not a Python environment. Name another folder with VENV=." >&2; exit 1; }
	@$(PYTHON) -m venv --clear $(VENV)
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt uv
	@touch $@
