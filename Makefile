PYTHON ?= python3
BIN := .venv/bin
FAMILIES := starter/sokoban:9 starter/pushworld:11 random/cube random/tiles random/int
SHORT_BENCHMARKS := optimal sokoban_microban model_free sts ksubs_int ksubs_sokoban deepcubea_sokoban

.PHONY: demo test lint bench

demo: .venv/.installed
	@for source in $(FAMILIES); do \
	    $(BIN)/gym-puzzles show $$source && $(BIN)/gym-puzzles solve $$source && echo || exit 1; \
	done

# Kernels do not check bounds, so their tests run a second time with the checks on.
test: .venv/.installed-dev
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist loadfile
	NUMBA_BOUNDSCHECK=1 $(BIN)/pytest -q -n auto --maxprocesses 4 --dist loadfile -m kernels

# The tables of the manual that take a few minutes at most. The others are in benchmarks/ too.
bench: .venv/.installed-dev
	@for name in $(SHORT_BENCHMARKS); do \
	    $(BIN)/gym-puzzles bench benchmarks/$$name.toml && echo || exit 1; \
	done

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/pip install --quiet -c constraints.txt -e .
	@touch $@

.venv/.installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/pip install --quiet -c constraints.txt -e '.[dev]'
	@touch $@ .venv/.installed
