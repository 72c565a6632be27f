PYTHON ?= python3
BIN := .venv/bin
FOLDERS := app analysis config core instruments procedures records reports sim
EDITABLE := --config-settings editable_mode=strict

.PHONY: demo test quick pins test-windows lint bench mutants install install-test links

demo: install
	$(BIN)/virialab demo

test: lint
	$(BIN)/pytest -n auto

# The units, the safety code, the log, and whole campaigns against their pinned results.
QUICK := tests/test_pins.py tests/core tests/config tests/procedures/safety tests/records/test_log*.py
quick: lint
	$(BIN)/pytest -q -n auto $(QUICK)

pins: install-test
	$(BIN)/python tests/support/pinned.py

# Windows' Python under wine: the demo, then these tests. For all of them: make test-windows TESTS="-n 2"
TESTS ?= -m platform
test-windows:
	tests/wine.sh test $(TESTS)

lint: install-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy -p virialab
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/windows -p virialab.core.system
	$(BIN)/lint-imports

# The peers are optional: without them, their rows are not compared.
bench: install
	-$(BIN)/pip install --quiet --editable ".[peers]" $(EDITABLE)
	$(BIN)/python benchmarks/speed.py

mutants: install-test
	$(BIN)/python benchmarks/planted_bugs.py
	$(BIN)/python benchmarks/mutants.py

install: .venv/installed links
install-test: .venv/installed-test links

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable . $(EDITABLE)
	@$(LIST_FILES) > .venv/files
	@touch $@

.venv/installed-test: .venv/installed
	$(BIN)/pip install --quiet --editable ".[test]" $(EDITABLE)
	@touch $@

# The editable install is a tree of links, one a file, so it is rebuilt when files come or go.
LIST_FILES := find $(FOLDERS) -type f -not -name '*.pyc' | sort
links: .venv/installed
	@$(LIST_FILES) | cmp -s - .venv/files && test -d build/__editable__.* || { \
		$(BIN)/pip install --quiet --no-deps --editable . $(EDITABLE) && $(LIST_FILES) > .venv/files; }
