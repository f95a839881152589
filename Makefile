PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed

LOWEST := .venv-lowest

.PHONY: setup demo test test-lowest lint bench wheel-check

setup: $(INSTALLED)

$(INSTALLED): pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Exergon needs Python 3.11 or newer: make PYTHON=python3.11")'
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile --editable ".[dev]"
	$(BIN)/python -m compileall -qq -j 0 .venv/lib src || true  # on all cores, which pip does not do
	touch $@

demo: $(INSTALLED)
	$(BIN)/exergon run studies/cgam-design.yaml --out out/demo

test: $(INSTALLED)
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4

$(LOWEST)/.installed: pyproject.toml tools/lowest_versions.py
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python tools/lowest_versions.py > $(LOWEST)/constraints.txt
	$(LOWEST)/bin/python -m pip install --quiet --disable-pip-version-check --no-compile \
		--constraint $(LOWEST)/constraints.txt --editable ".[test]"
	touch $@

# With the lowest versions that pyproject.toml allows, which have wheels for Python 3.11. TESTS chooses some.
test-lowest: $(LOWEST)/.installed
	$(LOWEST)/bin/python -m pytest -k "not pandapipes" $(TESTS)

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(INSTALLED)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[bench]"
	$(BIN)/python benchmarks/run.py

wheel-check: $(INSTALLED)
	$(BIN)/python tools/check_install.py
