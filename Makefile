PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
INSTALL = $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable
TESTS = -m "not long" --nbval --nbval-current-env tests solutions
SYNC = $(if $(filter output-sync,$(.FEATURES)),--output-sync)
# The test workers already fill every core, and start many interpreters, which share bytecode.
TOGETHER = OPENBLAS_NUM_THREADS=1 $(MAKE) --jobs 2 --keep-going --no-print-directory $(SYNC)
unexport PYTHONDONTWRITEBYTECODE

CONDA ?= micromamba

.PHONY: demo learn lab conda install test test-long quick pytest fresh audit lint audit-long bench

demo: install
	$(BIN)/epicourse demo demo

learn: install
	$(BIN)/epicourse learn

lab: install
	$(BIN)/epicourse lab

conda: .conda/installed
	$(CONDA) run --prefix ./.conda epicourse demo demo

install: $(VENV)/installed

# pytest runs beside the other parts. Each part prints when it ends, and a failure stops no other.
test: $(VENV)/installed-dev
	@$(TOGETHER) pytest lint fresh audit

test-long: $(VENV)/installed-dev
	@$(TOGETHER) pytest TESTS='-m long tests'

quick: $(VENV)/installed-dev
	@$(TOGETHER) pytest lint fresh TESTS='-m "not slow and not long" tests'

pytest: $(VENV)/installed-dev
	$(BIN)/pytest --quiet --numprocesses auto $(TESTS)

fresh: install
	$(BIN)/epicourse build --check

audit: install
	$(BIN)/epicourse audit

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

audit-long: install
	$(BIN)/epicourse audit --mutate --seeds 100

bench: $(VENV)/installed-benchmark
	$(BIN)/python -m benchmarks

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	touch $@

$(VENV)/installed-%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) ".[$*,dask]"
	touch $@ $(VENV)/installed

.conda/installed: environment.yml pyproject.toml
	$(CONDA) env create --yes --prefix "$(CURDIR)/.conda" --file environment.yml
	touch $@
