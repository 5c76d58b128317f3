PYTHON ?= python3
VENV ?= .venv
TSBM = $(VENV)/bin/tsbm
READY = $(VENV)/.ready

.DEFAULT_GOAL := help
.PHONY: help install demo test lint bench bench-predict

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z0-9-]+:.*## / {printf "  %-14s %s\n", $$1, $$2}' $(MAKEFILE_LIST)

install: $(READY) ## Install tsbm in .venv

demo: $(READY) ## Fit a small simulated network
	$(TSBM) fit configs/demo.yaml --overwrite

test: $(READY)-test ## Run the tests. Options for pytest go in ARGS
	$(VENV)/bin/python -m pytest -n auto --dist loadfile $(ARGS)

lint: $(READY)-lint ## Run ruff, mypy and import-linter
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy
	$(VENV)/bin/lint-imports

bench: $(READY) ## Measure speed, scale and the peer. ONLY=peer runs one part
	$(VENV)/bin/python -m benchmarks $(ONLY)

bench-predict: $(READY)-bench ## Score held-out wins against Bradley-Terry and SpringRank
	$(VENV)/bin/python -m benchmarks.prediction

include paper.mk

$(READY): pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("tsbm needs Python 3.11 or newer. Name one, as in: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)
	$(VENV)/bin/pip install --quiet --editable .
	@touch $@

$(READY)-%: $(READY)
	$(VENV)/bin/pip install --quiet --editable '.[$*]'
	@touch $@
