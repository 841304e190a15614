PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
# Each core runs its own tests, so one thread each is quickest. Compiled modules are kept, as many tests start a process.
QUICK := OPENBLAS_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE=
# glibc then keeps freed arrays of up to 32 MB, and 256 MB in all, instead of asking the kernel for each anew.
QUICK += MALLOC_MMAP_THRESHOLD_=33554432 MALLOC_TRIM_THRESHOLD_=268435456

.PHONY: demo test lint serve benchmarks clean

demo: $(READY)
	$(BIN)/planner plan sample_data/fleet.xlsx

test: demo
	$(QUICK) $(BIN)/pytest -q -n auto --dist worksteal

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

serve: $(READY)
	$(BIN)/planner serve

benchmarks: $(READY)
	$(BIN)/python -m pip install --quiet --editable '.[benchmark]'
	for name in optimiser files options workshop year fitting groups advice; do $(BIN)/python -m benchmarks.$$name || exit 1; done

clean:
	rm -rf .venv plan fit audit

$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable '.[test,lint]'
	touch $@
