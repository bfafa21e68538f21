BIN := .venv/bin
READY := .venv/ready

.PHONY: demo test lint

demo: $(READY)
	$(BIN)/vsfmo demo demo --overwrite

# Hundreds of processes import vsfmo. Compiled first, it is quick to import also where Python may not write bytecode.
test: $(READY)
	$(BIN)/python -m compileall -q vsfmo
	$(BIN)/python tests/warm.py
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal

lint: $(READY) node_modules
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PATH="$(CURDIR)/$(BIN):$$PATH" npm run --silent lint

node_modules: package.json | $(READY)
	PATH="$(CURDIR)/$(BIN):$$PATH" npm install --silent --no-package-lock --no-audit --no-fund
	touch $@

$(READY): pyproject.toml scripts/setup.sh
	sh scripts/setup.sh
	touch $@
