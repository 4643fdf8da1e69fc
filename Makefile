PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt -e

.PHONY: run test lint bench faults

run: .venv/.run
	$(BIN)/marktgate serve --demo $(ARGS)

test: .venv/.test
	$(BIN)/pytest -n 3 --dist worksteal $(ARGS)

lint: .venv/.test .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/marktgate mappings lint

bench: .venv/.test .venv/.bench
	$(BIN)/python -m benchmarks $(ARGS)

faults: .venv/.test
	MARKTGATE_FAULT_MESSAGES=10000 $(BIN)/pytest tests/faults $(ARGS)

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/.run: setup.cfg constraints.txt | $(BIN)/pip
	$(INSTALL) .
	@$(BIN)/python -m compileall -q gateway
	@touch $@

.venv/.%: setup.cfg constraints.txt | $(BIN)/pip
	$(INSTALL) '.[$*]'
	@$(BIN)/python -m compileall -q gateway
	@touch $@ .venv/.run
