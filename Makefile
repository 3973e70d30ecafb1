PYTHON ?= python3
BIN := .venv/bin
# For each row of `make bench`: the fewest pairs of runs, and the fewest seconds.
PAIRS ?= 5
AT_LEAST ?= 45

.PHONY: demo serve test lint docs translations disclosure bench alarms anomaly-power birth-limits recapture-limits layouts kills wheel installs floors pdf-engine pango chromium

demo: .venv/.installed pdf-engine
	@$(BIN)/registry-audit demo -o demo

serve: .venv/.installed
	@$(BIN)/registry-audit serve

test: .venv/.installed-dev pango chromium
	@$(BIN)/pytest -q -n auto

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/.installed
	$(BIN)/python scripts/generate_docs.py

translations: .venv/.installed
	$(BIN)/python scripts/translations.py

disclosure: .venv/.installed-dev
	REGISTRIES=200 $(BIN)/pytest -q -s tests/report/test_rounding.py

# Compiled first, as an installed package is.
bench: .venv/.installed .venv/peer/.installed .venv/released/.installed pango
	@$(BIN)/python -m compileall -q audit
	@$(BIN)/python -m tests.benchmarks.bench $(ROWS) --repeats $(PAIRS) --seconds $(AT_LEAST) \
		$(if $(RECORD),--record)

alarms: .venv/.installed-dev
	REGISTRIES=2000 $(BIN)/pytest -q -s tests/ascertainment/test_check_power.py

anomaly-power: .venv/.installed-dev
	REGISTRIES=1000 $(BIN)/pytest -q -s tests/anomalies/test_power.py

birth-limits: .venv/.installed-dev
	$(BIN)/python -m tests.prevalence.coverage

recapture-limits: .venv/.installed-dev
	$(BIN)/python -m tests.recapture.coverage

layouts: .venv/.installed-dev
	LAYOUTS=1600 $(BIN)/pytest -q tests/intake/test_random_layouts.py

kills: .venv/.installed-dev
	KILLS=30 $(BIN)/pytest -q -s tests/faults/test_kills.py

wheel: .venv/.installed-dev pango
	$(BIN)/python scripts/try_install.py wheel

installs: .venv/.installed-dev pango
	$(BIN)/python scripts/try_install.py wheel sdist git

# The tests, with the oldest releases that pyproject.toml allows.
floors: .venv/.installed pango chromium
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python .venv/floors
	$(BIN)/uv pip install --quiet --python .venv/floors --resolution lowest-direct -r pyproject.toml
	$(BIN)/uv pip install --quiet --python .venv/floors -e . \
		pytest pytest-xdist hypothesis openpyxl xlwt playwright axe-playwright-python
	.venv/floors/bin/pytest -q -n auto

# An environment of its own, so that pandas cannot change how DuckDB or polars behave.
.venv/peer/.installed: | $(BIN)/python
	@$(PYTHON) -m venv .venv/peer
	@.venv/peer/bin/python -m pip install --quiet --disable-pip-version-check pandas PHStatsMethods
	@touch $@

# The first release, from this repository's history, on the same libraries as today's code.
.venv/released/.installed: | $(BIN)/python
	@git archive --prefix=released/ -o .venv/released.tar.gz 46898cc
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps --upgrade \
		--target .venv/released .venv/released.tar.gz
	@touch $@

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	@$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	@echo "Installing registry-audit into .venv ..."
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check -e .
	@$(BIN)/python -m compileall -q audit
	@touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/python
	@echo "Installing registry-audit and its test tools into .venv ..."
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check -e '.[dev]'
	@$(BIN)/python -m compileall -q audit
	@touch $@ .venv/.installed

# A browser will do. With neither, the demo writes HTML and says how to get one.
pdf-engine: .venv/.installed
	@$(BIN)/python -c 'from audit.report.pdf import choose_engine; choose_engine()' >/dev/null 2>&1 \
		|| sh scripts/system-package.sh pango || true

pango: .venv/.installed
	@$(BIN)/python -c 'import weasyprint' >/dev/null 2>&1 || sh scripts/system-package.sh pango

# Without a browser, the tests that need one skip and say why; in CI, those of the pages fail.
chromium:
	@command -v chromium chromium-browser google-chrome >/dev/null || sh scripts/system-package.sh chromium || true
