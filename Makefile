PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
QUICK := -m pytest -n 2 -m "not (slow or browser or cluster)"

.PHONY: install demo app classroom quick test lowest newest lint bench docs

install: $(VENV)/.core

demo: $(VENV)/.core
	$(BIN)/herders demo

app: $(VENV)/.app
	$(BIN)/herders app

# Flags go in ARGS: make classroom ARGS="--port 9000"
classroom: $(VENV)/.classroom
	$(BIN)/herders classroom $(ARGS)

quick: $(VENV)/.dev
	$(BIN)/python $(QUICK)

test: $(VENV)/.dev
	$(BIN)/python -m pytest -n 2 --dist loadfile

# The quick tests at either end of the declared ranges. The newest Mesa needs a newer Python than
# 3.11, so give one: make newest PYTHON=python3.13
lowest newest: %: .venv-%/.resolved
	.venv-$@/bin/python $(QUICK)

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	@rm -rf build/typecheck && mkdir -p build/typecheck/herders
	@ln -s "$(CURDIR)"/src/herders/*.py* "$(CURDIR)"/abm "$(CURDIR)"/analysis \
		"$(CURDIR)"/experiments "$(CURDIR)"/inputs build/typecheck/herders
	$(BIN)/mypy

bench: $(VENV)/.dev
	$(BIN)/python bench/speed.py
	$(BIN)/python bench/app.py
	$(BIN)/python bench/classroom.py

docs: $(VENV)/.core
	$(BIN)/python docs/write_parameters.py
	$(BIN)/python docs/write_python.py

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"herders needs Python 3.11 or later: run make with PYTHON=/path/to/python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.core: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

$(VENV)/.app $(VENV)/.classroom $(VENV)/.dev: $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	@touch $@ $(VENV)/.core

.venv-lowest/.resolved: RESOLUTION := lowest-direct
.venv-newest/.resolved: RESOLUTION := highest
.venv-lowest/.resolved .venv-newest/.resolved: pyproject.toml
	$(PYTHON) -m venv --clear $(@D)
	$(@D)/bin/python -m pip install --quiet uv
	$(@D)/bin/uv pip install --quiet --python $(@D) --resolution $(RESOLUTION) --editable ".[dev]"
	@touch $@
