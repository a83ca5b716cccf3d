# make run                                        the bundled example, to its report
# make particles SET=particles.behaviour=passive  one stage, after any it needs
# make run STUDY=my/study.yaml SET="seed=2 population.years=20"
# make validate CASES="theory pamlico"            some of the proofs; make bench likewise
# make serve OPTIONS=--demo                       the survey portal

PYTHON ?= python3
STUDY ?= configs/example.yaml
SET ?=
CASES ?=
OPTIONS ?=
AMID_SLURM ?= $(wildcard ../shared/tools/with-slurm)

BIN := .venv/bin
PEERS := build/peers
PAPER := configs/validation/great-wicomico.yaml
INSTALLED := .venv/installed
RUN = $(BIN)/spatfall run "$(STUDY)" $(foreach setting,$(SET),--set '$(setting)')
PACKAGES := core formats hydro particles population pipeline portal

FETCHED := validation-data
AT_HAND := $(firstword $(wildcard ../shared/data $(FETCHED)))
ifneq ($(AT_HAND),)
export SPATFALL_DATA ?= $(abspath $(AT_HAND))
endif

.PHONY: data serve run hydro particles population report test test-long test-slurm lint paper validate bench reference example-inputs

run: $(INSTALLED)
	@$(RUN)

hydro particles population report: $(INSTALLED)
	@$(RUN) --until $@

serve: $(INSTALLED)
	@$(BIN)/spatfall serve $(OPTIONS)

test: $(INSTALLED)
	$(BIN)/pytest --numprocesses 2 --dist loadfile

test-long: $(INSTALLED)
	$(BIN)/pytest --numprocesses 2 --dist loadfile -m long

test-slurm: $(INSTALLED)
	$(AMID_SLURM) $(BIN)/pytest -m slurm tests/pipeline/test_queues.py

# mypy and import-linter cannot follow an editable install's mapping, so they get a tree of links.
lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	@rm -rf build/lint && mkdir -p build/lint/spatfall
	@for part in $(PACKAGES) src/spatfall/__init__.py; do ln -s ../../../$$part build/lint/spatfall/; done
	cd build/lint && ../../$(BIN)/mypy --config-file ../../pyproject.toml --cache-dir ../../.mypy_cache -p spatfall
	cd build/lint && ../../$(BIN)/lint-imports --config ../../pyproject.toml --no-cache

data: $(INSTALLED)
	$(BIN)/python benchmarks/fetch_data.py $(FETCHED)

paper: $(INSTALLED)
	$(BIN)/spatfall run $(PAPER)
	$(BIN)/spatfall reproduce kjelland --study $(PAPER)

validate: $(INSTALLED) $(PEERS)/installed
	$(BIN)/python benchmarks/validate.py $(CASES)

bench: $(INSTALLED) $(PEERS)/installed
	$(BIN)/python benchmarks/bench.py $(CASES)

# The models that we are compared with get an environment of their own.
$(PEERS)/installed: benchmarks/speed/peers.txt
	@test -x $(PEERS)/bin/pip || $(PYTHON) -m venv $(PEERS)
	$(PEERS)/bin/pip install --quiet --disable-pip-version-check --requirement $<
	@touch $@

reference: $(INSTALLED)
	$(BIN)/python docs/reference.py

example-inputs: $(INSTALLED)
	$(BIN)/python data/draw_example.py

$(INSTALLED): pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "spatfall needs Python 3.11 or later: make PYTHON=python3.11")'
	@echo "Installing spatfall into .venv" >&2
	@test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	@$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[cluster,mesh,portal,dev]'
	@touch $@
