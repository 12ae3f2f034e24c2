PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
INSTALL = $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint requirements.lock
PYTEST = -m pytest --dist loadfile

.PHONY: run quick test coverage compiled lint benchmarks lock

## Solve the paper's case with 8 seeds on a temporary Celery cluster.
run: $(VENV)/installed
	@echo "The paper's eight wall panels. It gives no mould counts; 2 of each type is inferred from its tables."
	$(BIN)/precast solve precast_workers/examples/paper.json --embedded --algorithm mode --seeds 8

## The tests that need no server, browser or long search, with a fifth of the property tests' examples.
quick: compiled
	$(BIN)/python $(PYTEST) --numprocesses 2 -m 'not slow' --hypothesis-profile quick $(ARGS)

# Three processes keep two cores busy, since the tests of the cluster often wait.
test: compiled
	$(BIN)/python $(PYTEST) --numprocesses 3 $(ARGS)

## Every test, with the lines that it and its child processes run.
coverage: compiled
	$(BIN)/coverage erase
	$(BIN)/coverage run $(PYTEST) --numprocesses 2 $(ARGS)
	$(BIN)/coverage combine --quiet
	$(BIN)/coverage report

# The tests start many processes, which must not each compile the source or the kernels.
compiled: $(VENV)/installed-dev
	@$(BIN)/python -m compileall -q precast_workers
	@$(BIN)/python -c 'from precast_workers.jobs.kinds import warm_up; warm_up()'

## Needs luacheck, which is not on PyPI; .ci/run installs it.
lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python tools/lint_javascript.py
	$(BIN)/python tools/lint_lua.py

## Pass suites and files as ARGS="kernel --books march.json".
benchmarks: $(VENV)/installed-benchmarks
	$(BIN)/python -m benchmarks $(ARGS)

## Pin the dependencies anew, for every platform. Needs uv.
lock:
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 --no-header --no-annotate \
		--output-file requirements.lock

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml requirements.lock | $(BIN)/python
	$(INSTALL) --editable .
	@touch $@

$(VENV)/installed-%: pyproject.toml requirements.lock | $(BIN)/python
	$(INSTALL) --editable '.[$*]'
	@touch $@ $(VENV)/installed
