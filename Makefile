PYTHON ?= python3
VENV ?= .venv
TSBM = $(VENV)/bin/tsbm
READY = $(VENV)/.ready
LOWEST = $(VENV)-lowest
# Between them, these use every dependency.
QUICK = tests/config tests/reading tests/test_api.py tests/commands/test_check.py \
	tests/commands/test_rank.py tests/runs/test_stored.py tests/engine/samplers/paper/test_formulas.py

.DEFAULT_GOAL := help
.PHONY: help install demo test test-all test-lowest test-windows lint docs bench bench-predict

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z0-9-]+:.*## / {printf "  %-14s %s\n", $$1, $$2}' $(MAKEFILE_LIST)

install: $(READY) ## Install tsbm in .venv

demo: $(READY) ## Rank a small simulated network, then fit the paper's models to it
	$(TSBM) rank configs/demo.yaml --overwrite
	$(TSBM) fit configs/demo.yaml --overwrite

test: $(READY)-test ## Run the tests. Options for pytest go in ARGS
	@# The tests start tsbm hundreds of times, and PYTHONDONTWRITEBYTECODE would slow each.
	@$(VENV)/bin/python -m compileall -q tsbm_cli
	$(VENV)/bin/python -m tests.compiling
	$(VENV)/bin/python -m pytest -n auto --dist loadfile -m "not slow" $(ARGS)

test-all: test ## Run the tests, and then the long ones
	$(VENV)/bin/python -m pytest -n auto --dist loadgroup -m slow $(ARGS)

test-lowest: ## Run the quick tests on the lowest versions of the dependencies
	$(PYTHON) -m venv $(LOWEST)
	$(LOWEST)/bin/pip install --quiet uv
	$(LOWEST)/bin/uv pip compile --quiet --python $(LOWEST) --resolution lowest-direct --no-deps \
		--extra cluster pyproject.toml > $(LOWEST)/pins.txt
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST) --compile-bytecode \
		--constraint $(LOWEST)/pins.txt --editable '.[test]'
	$(LOWEST)/bin/python -m pytest -n auto --dist loadfile $(QUICK) $(ARGS)

test-windows: ## Run the command on Windows Python under Wine. See CONTRIBUTING.md
	PYTHON=$(PYTHON) tests/windows/wine.sh $(ARGS)

lint: $(READY)-lint ## Run ruff, mypy and import-linter
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy
	$(VENV)/bin/lint-imports

docs: $(READY)-docs ## Build the manual into site/, and fail on a broken link
	$(VENV)/bin/mkdocs build --strict

bench: $(READY)-bench ## Measure speed, scale and the peers. ONLY=peer runs one part
	$(VENV)/bin/python -m benchmarks $(ONLY)

bench-predict: $(READY)-bench ## Score held-out wins against Bradley-Terry, Elo, TrueSkill and others
	$(VENV)/bin/python -m benchmarks.prediction
	$(VENV)/bin/python -m benchmarks.outcomes
	$(VENV)/bin/python -m benchmarks.forward
	$(VENV)/bin/python -m benchmarks.event_forecasts

include paper.mk

$(READY): pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("tsbm needs Python 3.11 or newer. Name one, as in: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)
	$(VENV)/bin/pip install --quiet --editable .
	@touch $@

$(READY)-%: $(READY)
	$(VENV)/bin/pip install --quiet --editable '.[$*]'
	@touch $@
