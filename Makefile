PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
DEMO := build/demo
DEMO_PROBLEM := --demand-layer buildings --demand-column flats --source-at -25,0 --dig-price 45 \
	--catalogue examples/catalogues/fibre.csv --feeder-catalogue examples/catalogues/feeder.csv \
	--facility-sizes examples/catalogues/cabinets.csv --spacing 120 --split 16 --reach 400
CHROMIUM ?= chromium

.PHONY: demo picture test test-long test-browser test-qgis test-notebook test-simulators forecast plugin lint install check-install check-lowest

demo: $(INSTALLED)
	$(BIN)/python examples/town_map.py $(DEMO)/town.gpkg 220
	$(BIN)/trunkline solve $(DEMO)/town.gpkg $(DEMO_PROBLEM) --gap 0.01 --time-limit 10 \
		--currency € --title 'Fibre for a generated town' -o $(DEMO)/report.html \
		-o $(DEMO)/bill.xlsx -o $(DEMO)/plan.gpkg -o $(DEMO)/plan.png -o $(DEMO)/plan.json
	$(BIN)/trunkline verify $(DEMO)/town.gpkg $(DEMO)/plan.json $(DEMO_PROBLEM)
	@echo "Open the report in a browser: $(CURDIR)/$(DEMO)/report.html"

picture: demo
	cp $(DEMO)/plan.png docs/images/town.png

test: $(INSTALLED)
	$(BIN)/python -m pytest -q --ignore=tests/browser --ignore=tests/plugin --ignore=tests/notebook \
		--ignore=tests/simulators

LONG_SECONDS ?= 3600
FIRST_SEED ?= 0
test-long: $(INSTALLED)
	$(BIN)/python tests/differential/run.py --first $(FIRST_SEED) --seconds $(LONG_SECONDS)

test-browser: $(INSTALLED)
	@command -v "$(CHROMIUM)" >/dev/null || \
		{ echo "Install Chromium (apt-get install chromium), or set CHROMIUM to its path."; exit 1; }
	CHROMIUM="$(CHROMIUM)" $(BIN)/python -m pytest -q tests/browser

forecast: $(INSTALLED)
	$(BIN)/python scripts/record_forecast.py

plugin:
	$(PYTHON) scripts/build_plugin.py dist/trunkline_qgis.zip

test-qgis: $(INSTALLED)
	@command -v qgis_process >/dev/null || \
		{ echo "Install QGIS: apt-get install qgis python3-qgis qgis-providers"; exit 1; }
	$(BIN)/python -m pytest -q tests/plugin

test-notebook: $(INSTALLED)
	$(BIN)/python -m pytest -q tests/notebook

# pandapipes pins older versions of pandas and SciPy, so the simulators get their own environment.
SIMULATORS := build/simulators
test-simulators: $(SIMULATORS)/.installed
	$(SIMULATORS)/bin/python -m pytest -q tests/simulators

$(SIMULATORS)/.installed: pyproject.toml
	test -x $(SIMULATORS)/bin/pip || $(PYTHON) -m venv $(SIMULATORS)
	$(SIMULATORS)/bin/python -m pip install --quiet --disable-pip-version-check \
		--editable '.[maps,pandapower,pandapipes]' pytest
	touch $@

FUZZ_SECONDS ?= 600
.PHONY: fuzz
fuzz: $(INSTALLED)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check atheris
	$(BIN)/python -m fuzz --seconds $(FUZZ_SECONDS)

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy src

install: $(INSTALLED)

check-install:
	$(PYTHON) scripts/check_install.py

check-lowest:
	$(PYTHON) scripts/check_lowest.py

$(INSTALLED): pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "Trunkline needs Python 3.11 or later. Try: make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@
