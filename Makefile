PYTHON ?= python3
CORES ?= 8
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: run test lint bench install
.NOTPARALLEL:

run: install
	$(BIN)/snakemake --cores $(CORES)

# The default workflow runs in a folder of its own, so that the short budget leaves results/ alone.
test: .venv/dev.stamp
	rm -rf build/default && mkdir -p build/default
	$(BIN)/snakemake --cores $(CORES) --directory build/default --config budget=16s
	$(BIN)/pytest --numprocesses auto

lint: .venv/dev.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/pyright
	$(BIN)/lint-imports --no-cache
	$(BIN)/snakefmt --check Snakefile

# Run this while the machine does nothing else. One topic: make bench TOPICS=reading
TOPICS ?= $(patsubst benchmarks/bench_%.py,%,$(wildcard benchmarks/bench_*.py))
bench: .venv/bench.stamp
	@for topic in $(TOPICS); do $(BIN)/python benchmarks/bench_$$topic.py || exit; done

install: .venv/install.stamp

.venv/install.stamp: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "cardlab needs Python 3.11 or later: make PYTHON=/path/to/python")'
	$(PYTHON) -m venv .venv
	$(PIP) --editable .
	@$(PIP) --only-binary :all: exact 2>/dev/null || echo "The optional solver Exact has no wheel for this platform."
	@$(PIP) --only-binary :all: pindakaas 2>/dev/null || echo "The optional pindakaas, for PySAT's weighted encodings, has no wheel for this platform."
	@touch $@

.venv/dev.stamp: .venv/install.stamp
	$(PIP) --editable '.[dev,proofs]'
	@touch $@

.venv/bench.stamp: .venv/install.stamp
	$(PIP) --editable '.[bench]'
	@touch $@
