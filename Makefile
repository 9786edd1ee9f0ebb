# Each target sets up what it needs in .venv, at the versions in requirements.lock.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --no-compile --constraint requirements.lock --editable
# Only what is imported gets compiled, on first use. That must be kept, or every process would repeat it.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: example test lint gate reports example-report real-report lock pango

example: .venv/installed
	$(BIN)/tropocert run --out dossier

test: .venv/installed-dev pango
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal --quiet

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# These two need the real data in ../shared/data.
gate: .venv/installed
	$(BIN)/tropocert check ../shared/data/full.toml --against reports/real/bounds.json

real-report: .venv/installed
	$(BIN)/python scripts/real_study.py
	$(BIN)/tropocert run build/real-data/real.toml --out build/real
	cp build/real/dossier.pdf build/real/bounds.json reports/real
	$(BIN)/python scripts/picture_pages.py

example-report: .venv/installed
	$(BIN)/tropocert run --out build/example
	cp build/example/dossier.pdf build/example/bounds.json reports/example

reports: example-report real-report

lock:
	$(PYTHON) -m venv --clear build/lock
	build/lock/bin/python -m pip install --quiet --no-compile --editable '.[dev]'
	build/lock/bin/python -m pip freeze --exclude-editable --all --exclude pip > requirements.lock

pango: .venv/installed-dev
	@$(BIN)/python scripts/require_pango.py

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info < (3, 11) and sys.exit("Needs Python 3.11+: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml requirements.lock | $(BIN)/python
	$(INSTALL) .
	@touch $@

.venv/installed-dev: pyproject.toml requirements.lock | $(BIN)/python
	$(INSTALL) '.[dev]'
	@touch $@ .venv/installed
