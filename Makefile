PREFIX ?= /usr/local
FUZZ_SECONDS ?= 60
PYTHON := '$(CURDIR)/.venv/bin/python'
C_FILES = $(shell find src tests bench examples -name '*.[ch]')

.PHONY: all demo test fuzz races soak lint format bench product install deb clean
.NOTPARALLEL:

all:
	@tools/setup.sh build
	@test -f build/build.ninja || meson setup build -Dpython=$(PYTHON)
	@test -d build/tests || meson configure build -Dtests=true
	@ninja -C build

demo: all
	@echo '$$ tuff run -- thumbnail'
	@# On Tuff the program's own check fails, and its status wins over that of the findings.
	@build/tuff run -- build/examples/thumbnail; test $$? = 1

test: all
	@tools/setup.sh test
	@test -f build/sanitize/build.ninja || \
		meson setup build/sanitize -Dpython=$(PYTHON) -Db_sanitize=address,undefined -Db_lundef=false -Doptimization=1
	@ninja -C build/sanitize
	meson test -C build --print-errorlogs
	meson test -C build/sanitize --print-errorlogs
	TUFF_BUILD=build/sanitize $(PYTHON) -m pytest -q
	$(PYTHON) -m pytest -q

fuzz:
	@tools/setup.sh fuzz
	@test -f build/fuzz/build.ninja || CC=clang meson setup build/fuzz -Dpython=$(PYTHON) -Dlibfuzzer=true -Dsimd=false \
		-Db_sanitize=address,undefined -Db_lundef=false -Doptimization=1
	@ninja -C build/fuzz fuzzers
	@tools/fuzz.sh build/fuzz $(FUZZ_SECONDS) $(FUZZ_TARGETS)

races:
	@tools/setup.sh build
	@test -f build/races/build.ninja || meson setup build/races -Dpython=$(PYTHON) -Dsimd=false \
		-Db_sanitize=thread -Db_lundef=false -Doptimization=0
	@ninja -C build/races libvulkan_tuff.so tests/robustness/test_threads tests/robustness/test_lost_device
	TSAN_OPTIONS=halt_on_error=1 meson test -C build/races --no-rebuild --print-errorlogs threads lost_device

soak: all
	TUFF_SHADER_CACHE=off VK_DRIVER_FILES=build/tuff_icd.json build/tests/robustness/test_long_runs 1000000
	@tools/setup.sh test
	TUFF_TEST_REPEATS=1000000 $(PYTHON) -m pytest -q tests/cli/test_robustness.py -k repeats

lint: all
	@tools/setup.sh lint
	@echo clang-format; clang-format --dry-run --Werror $(C_FILES)
	run-clang-tidy -p build -quiet '^$(CURDIR)/(src|tests|bench|examples)/' > build/clang-tidy.log 2>&1 || \
		{ grep -A3 -E 'error|warning:' build/clang-tidy.log; false; }
	$(PYTHON) -m ruff check
	$(PYTHON) -m ruff format --check
	$(PYTHON) -m mypy

format:
	@tools/setup.sh lint
	@clang-format -i $(C_FILES)
	@$(PYTHON) -m ruff format

bench: all
	@tools/setup.sh bench
	@# Embree may have been installed just now.
	@test -x build/bench/rays_embree || { meson setup --reconfigure build >/dev/null && ninja -C build; }
	@$(PYTHON) bench/compare.py $(BENCH_OPTIONS)

# Only what is installed.
product:
	@tools/setup.sh install
	@test -f build/build.ninja || meson setup build -Dpython=$(PYTHON) -Dtests=false
	@ninja -C build product

# Through the environment, so that a path may hold any character.
install: export FOLDER = $(DESTDIR)$(PREFIX)
install: product
	@packaging/install.sh build "$$FOLDER"
	@echo "Installed $$FOLDER/bin/tuff"

deb: product
	@tools/setup.sh deb
	@packaging/deb.sh build build

clean:
	rm -rf build
