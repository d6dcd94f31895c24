PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test lint

demo: $(VENV)/.installed
	"$(BIN)/klp" analyze ooa -q 2 -n 3 -r 2 -t 3

test: $(VENV)/.installed-test
	OPENBLAS_NUM_THREADS=1 "$(BIN)/python" -m pytest -n auto

lint: $(VENV)/.installed-dev
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"

$(BIN)/pip:
	@"$(PYTHON)" -c 'import sys; sys.exit(sys.version_info < (3, 11))' || { \
	  echo "klp_exact needs Python 3.11 or later, and $(PYTHON) is older or missing." >&2; \
	  echo "Name another one, as in: make demo PYTHON=python3.12" >&2; exit 1; }
	"$(PYTHON)" -m venv "$(VENV)"

$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	"$(BIN)/python" -m pip install --quiet --editable .
	@touch "$@"

$(VENV)/.installed-%: pyproject.toml | $(BIN)/pip
	"$(BIN)/python" -m pip install --quiet --editable ".[$*]"
	@touch "$@"
