PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin

# A strict editable install links each file, so it is redone whenever a folder gains or loses one.
FOLDERS := $(shell find app model analytic sim validation planning examples -type d -not -name '__*__')

.PHONY: run test test-oldest lint docs lab benchmarks pictures clean

run: $(VENV)/installed
	$(BIN)/swapfill validate --engine simpy --out out

test: $(VENV)/installed-dev
	$(BIN)/pytest --numprocesses auto --maxprocesses 4

# In an environment of its own, with every direct dependency at its lower bound.
test-oldest: $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(VENV)/oldest
	$(BIN)/uv pip install --quiet --python $(VENV)/oldest --resolution lowest-direct --editable '.[dev,dask,docs,lab,parquet]'
	$(VENV)/oldest/bin/pytest --numprocesses auto --maxprocesses 4

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --explicit-package-bases benchmarks docs

docs: $(VENV)/installed-docs
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env docs build/docs

lab: $(VENV)/installed-lab
	$(BIN)/swapfill lab

benchmarks: $(VENV)/installed-dev
	-$(BIN)/pip install --quiet --disable-pip-version-check cimba
	$(BIN)/python -m benchmarks

pictures: $(VENV)/installed-dev
	$(BIN)/python -m docs.draw_pictures

clean:
	rm -rf $(VENV) build *.egg-info

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

INSTALL = $(BIN)/pip install --quiet --disable-pip-version-check --config-settings editable_mode=strict --editable

$(VENV)/installed: pyproject.toml $(FOLDERS) | $(BIN)/pip
	$(INSTALL) .
	touch $@

$(VENV)/installed-dev: pyproject.toml $(FOLDERS) | $(BIN)/pip
	$(INSTALL) '.[dev]'
	touch $@ $(addprefix $(VENV)/installed,-docs -lab) $(VENV)/installed

$(VENV)/installed-%: pyproject.toml $(FOLDERS) | $(BIN)/pip
	$(INSTALL) '.[$*]'
	touch $@ $(VENV)/installed
