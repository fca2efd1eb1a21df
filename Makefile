PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --editable

.PHONY: run test lint bench screenshots

run: $(VENV)/run.installed
	$(BIN)/crossfix demo bridge

test: $(VENV)/dev.installed
	$(BIN)/python -m pytest -q -n 2 --dist loadfile

lint: $(VENV)/dev.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# `make bench ONLY="radar tracking"` runs those alone.
bench: $(VENV)/bench.installed
	$(BIN)/python -m benchmarks $(ONLY)

screenshots: $(VENV)/run.installed
	$(BIN)/python -m benchmarks.screenshots

$(VENV)/pyvenv.cfg:
	$(PYTHON) -m venv $(VENV)

$(VENV)/run.installed: pyproject.toml | $(VENV)/pyvenv.cfg
	$(INSTALL) .
	@touch $@

$(VENV)/dev.installed: pyproject.toml | $(VENV)/pyvenv.cfg
	$(INSTALL) ".[dev]"
	@touch $@

$(VENV)/bench.installed: pyproject.toml | $(VENV)/pyvenv.cfg
	$(INSTALL) ".[bench,camera]"
	@touch $@
