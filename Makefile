# Everything installs into .venv on first use. PYTHON must be 3.11 or later.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
BENCHMARKS := $(sort $(basename $(notdir $(wildcard benchmarks/[a-z]*.py))))

.PHONY: demo test lint bench clean

demo: $(VENV)/with-
	$(BIN)/battuta demo

test: $(VENV)/with-test
	$(BIN)/python -m pytest

lint: $(VENV)/with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# SCORE=FILE gives the benchmarks of opening and drawing a score of your own.
bench: $(VENV)/with-bench
	@status=0; for name in $(BENCHMARKS); do \
	  case $$name in engraving | reading | stand) score="$(SCORE)" ;; *) score= ;; esac; \
	  echo "== $$name"; $(BIN)/python -m benchmarks.$$name $${score:+"$$score"} || status=1; \
	done; exit $$status

clean:
	rm -rf $(VENV) build dist

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/with-: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --editable .
	touch $@

$(VENV)/with-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --editable '.[$*]'
	touch $@
