PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint pango chromium

demo: .venv/.installed pango
	@$(BIN)/registry-audit demo -o demo

test: .venv/.installed-dev pango chromium
	$(BIN)/pytest -n auto

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	@$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	@echo "Installing registry-audit into .venv ..."
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check -e .
	@touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/python
	@echo "Installing registry-audit and its test tools into .venv ..."
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check -e '.[dev]'
	@touch $@ .venv/.installed

pango: .venv/.installed
	@$(BIN)/python -c 'import weasyprint' >/dev/null 2>&1 || sh scripts/system-package.sh pango

# Without a browser, the tests of the HTML report skip and say why.
chromium:
	@command -v chromium chromium-browser google-chrome >/dev/null || sh scripts/system-package.sh chromium || true
