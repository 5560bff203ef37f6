PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin

# A strict editable install links each file, so it is redone whenever a folder gains or loses one.
FOLDERS := $(shell find app model analytic sim validation planning examples -type d -not -name '__*__')

.PHONY: run test lint lab benchmarks clean

run: $(VENV)/installed
	$(BIN)/swapfill validate --engine simpy --out out

test: $(VENV)/installed-dev
	$(BIN)/pytest --numprocesses auto --maxprocesses 4

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy benchmarks

lab: $(VENV)/installed-lab
	$(BIN)/swapfill lab

benchmarks: $(VENV)/installed-dev
	-$(BIN)/pip install --quiet --disable-pip-version-check cimba
	$(BIN)/python -m benchmarks

clean:
	rm -rf $(VENV) build *.egg-info

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

INSTALL = $(BIN)/pip install --quiet --disable-pip-version-check --config-settings editable_mode=strict --editable

$(VENV)/installed: pyproject.toml $(FOLDERS) | $(BIN)/pip
	$(INSTALL) .
	touch $@

$(VENV)/installed-%: pyproject.toml $(FOLDERS) | $(BIN)/pip
	$(INSTALL) '.[$*]'
	touch $@ $(VENV)/installed
