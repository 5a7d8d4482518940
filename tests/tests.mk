# make test           the core and HTTP tests
# make test-all       those, and all that need a browser, a server or a packaging tool
# make test-asan      the core, HTTP and PostgreSQL tests under AddressSanitizer and UBSan
# make test-tsan      the concurrent tests under ThreadSanitizer
# make test-cross     the property tests on NEON and on older x86-64, and gzip on arm64, in qemu
# make test-debian13  the HTTP tests in a Debian 13 root (needs root)
# make test-bare      the package, make run and make test in a bare Debian (needs root)
# make coverage       the lines that the core, HTTP and PostgreSQL tests leave unrun
# make fuzz           each fuzz target for FUZZ_SECONDS
# make lint           formatters, linters and type checkers; `make format` rewrites the C
# make soak           a minute of mixed requests
# make bench          the engine and service benchmarks; also bench-engine and bench-service

PYTHON ?= /usr/bin/python3
PYTEST := $(PYTHON) -B -m pytest -q -p no:cacheprovider
export TEST_BUILD ?= $(abspath $(BUILD))
# Each program or file of tests is a job of make's, so that all cores are used.
RUN_JOBS = +$(COUNTED) --sum $(PARALLEL_MAKE) -s --keep-going --output-sync=target
COUNTED := tests/count-tests.sh
FUZZ_SECONDS ?= 5
ASAN := -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
WRAP_ALLOCATORS := -Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=posix_memalign

objects_of = $(patsubst %.c,$(BUILD)/%.o,$(1))
# Every file of tests/core that is no program is a helper, such as an oracle.
PROPERTY_OBJECTS := $(call objects_of,$(filter-out tests/core/test_% tests/core/cross.c,\
	$(wildcard tests/core/*.c)))
CORE_TESTS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/core/test_*.c))
FUZZERS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/fuzz/fuzz_*.c))
$(BUILD)/tests/%.o: FILE_FLAGS = -Iserver -Itests

.PHONY: test test-all test-asan test-tsan test-cross test-debian13 test-bare coverage fuzz lint format \
	soak bench bench-engine bench-service build-asan build-tsan build-fuzzers build-benchmarks \
	daemons test-programs core-tests http-tests usage-tests fuzzers run-fuzzers

test:
	@$(NEED) build test
	@$(call build_with_progress,test-programs)
	@$(RUN_JOBS) http-tests core-tests

test-all:
	@$(NEED) build test test-all postgres
	@$(RUN_JOBS) usage-tests http-tests core-tests

WITH_ASAN = BUILD=$(BUILD)/asan INSTRUMENT='$(ASAN)' CFLAGS='-O1 -g' TEST_SANITIZER=asan
INSTRUMENTED_TESTS := tests/usage/test_postgres.py.run http-tests core-tests

build-asan:
	@$(NEED) build test
	@$(SUBMAKE) -s $(WITH_ASAN) test-programs

test-asan: build-asan
	@$(NEED) postgres
	@$(RUN_JOBS) $(WITH_ASAN) $(INSTRUMENTED_TESTS)

build-tsan:
	@$(NEED) build test
	@$(SUBMAKE) -s BUILD=$(BUILD)/tsan INSTRUMENT=-fsanitize=thread CFLAGS='-O1 -g' \
		$(BUILD)/tsan/kmpd $(BUILD)/tsan/tests/core/test_cache

test-tsan: build-tsan
	setarch -R $(BUILD)/tsan/tests/core/test_cache
	TEST_SANITIZER=tsan $(PYTEST) tests/http/test_concurrency.py

# The report comes also if a test fails. Vector code that this CPU cannot run shows as unrun.
coverage:
	@$(NEED) build test postgres coverage
	@mkdir -p $(BUILD)/coverage/report && find $(BUILD)/coverage -name '*.gcda' -delete
	-@$(RUN_JOBS) BUILD=$(BUILD)/coverage INSTRUMENT=--coverage CFLAGS='-O1 -g' \
		TEST_BUILD=$(abspath $(BUILD))/coverage $(or $(ARGS),$(INSTRUMENTED_TESTS))
	gcovr --filter core/ --filter server/ --gcov-ignore-parse-errors --txt - \
		--html-details $(BUILD)/coverage/report/index.html $(BUILD)/coverage

test-cross:
	@$(NEED) build cross
	@$(SUBMAKE) -s BUILD=$(BUILD)/arm64 CC=aarch64-linux-gnu-gcc $(BUILD)/arm64/tests/cross/gzip \
		$(BUILD)/arm64/tests/core/cross
	@$(SUBMAKE) -s --keep-going neon.emulated portable.emulated sse.emulated gzip.emulated

EMULATE_neon = qemu-aarch64 $(BUILD)/arm64
EMULATE_portable = qemu-x86_64 -cpu qemu64 $(BUILD)
EMULATE_sse = qemu-x86_64 -cpu core2duo $(BUILD)

%.emulated: $(BUILD)/tests/core/cross
	$(EMULATE_$*)/tests/core/cross $*

gzip.emulated:
	qemu-aarch64 -L /usr/aarch64-linux-gnu $(BUILD)/arm64/tests/cross/gzip

# The headers of these are the same for all architectures.
$(BUILD)/libraries:
	tests/cross/unpack-arm64.sh $@ libisal2 zlib1g

$(BUILD)/tests/cross/gzip: $(call objects_of,tests/cross/gzip.c server/input/gzip.c) | $(BUILD)/libraries
	$(LINK) $^ $$(find $| -name libisal.so.2 -o -name libz.so.1) -o $@ \
		$(foreach top,lib usr/lib,-Wl,-rpath,$(abspath $|)/$(top)/aarch64-linux-gnu)

daemons: $(BUILD)/kmpd $(BUILD)/tests/kmpd-faulty
test-programs: daemons $(CORE_TESTS)
core-tests: $(CORE_TESTS:%=%.run)
http-tests: $(addsuffix .run,$(wildcard tests/http/test_*.py))
usage-tests: $(addsuffix .run,$(wildcard tests/usage/test_*.py))

$(BUILD)/tests/core/%.run: $(BUILD)/tests/core/%
	UNICODE_DATA=$(UNICODE_DATA) $(COUNTED) tests/core/$*.c $<

%.py.run: daemons
	$(COUNTED) $*.py $(PYTEST) $*.py

$(BUILD)/tests/core/test_%: $(BUILD)/tests/core/test_%.o $(BUILD)/tests/failing_allocator.o \
		$(PROPERTY_OBJECTS) $(CORE_OBJECTS)
	$(LINK) $(WRAP_ALLOCATORS) $^ $(CORE_LIBS) -lcmocka -o $@

$(BUILD)/tests/core/cross: $(BUILD)/tests/core/cross.o $(PROPERTY_OBJECTS) \
		$(filter-out %/hash.o %/cache.o,$(CORE_OBJECTS))
	$(LINK) -static $^ -o $@

$(BUILD)/tests/kmpd-faulty: $(BUILD)/tests/failing_allocator.o $(SERVER_OBJECTS) $(CORE_OBJECTS)
	$(LINK) $(WRAP_ALLOCATORS) $^ $(SERVER_LIBS) -o $@

WITH_FUZZER = BUILD=$(BUILD)/fuzz CC=clang CFLAGS='-O1 -g' INSTRUMENT='$(ASAN) -fsanitize=fuzzer-no-link'

build-fuzzers:
	@$(NEED) build fuzz
	@$(SUBMAKE) -s $(WITH_FUZZER) fuzzers

fuzz: build-fuzzers
	@$(SUBMAKE) -s $(WITH_FUZZER) run-fuzzers

fuzzers: $(FUZZERS)
run-fuzzers: $(FUZZERS:%=%.run)

$(BUILD)/tests/fuzz/%.run: $(BUILD)/tests/fuzz/%
	@mkdir -p $<.corpus
	@$< -max_total_time=$(FUZZ_SECONDS) -timeout=20 -dict=tests/fuzz/words.dict \
		-artifact_prefix=$<. $<.corpus 2> $<.log || { tail -n 60 $<.log; exit 1; }
	@echo "$*: $$(tail -n 1 $<.log)"

$(BUILD)/tests/fuzz/fuzz_%: $(BUILD)/tests/fuzz/fuzz_%.o $(PROPERTY_OBJECTS) \
		$(filter-out %/main.o,$(SERVER_OBJECTS)) $(CORE_OBJECTS)
	$(LINK) -fsanitize=fuzzer $^ $(SERVER_LIBS) -lz -o $@

C_FILES = $(shell find core server tests -name '*.[ch]')
TIDY_FLAGS_neon := --target=aarch64-linux-gnu -isystem /usr/aarch64-linux-gnu/include

format:
	clang-format -i $(C_FILES)

lint:
	@$(NEED) build cross lint
	tests/check-includes.sh
	clang-format --dry-run -Werror $(C_FILES)
	@$(SUBMAKE) -s $(addsuffix .tidy,$(filter %.c,$(C_FILES)))
	$(PYTHON) -m flake8 --max-line-length 110 tests
	shellcheck .ci/run $(NEED) config/make-deb tests/*.sh tests/*/*.sh
	NODE_PATH=/usr/share/nodejs eslint -f unix --no-eslintrc -c .eslintrc.json server/web
	tsc --allowJs --checkJs --noEmit --strict --target es2020 --lib es2020,dom,dom.iterable \
		server/web/*.js
	tidy -quiet -errors --drop-empty-elements no server/web/index.html

%.c.tidy: %.c
	clang-tidy --quiet $< -- $(LANGUAGE) -Iserver -Itests $(FLAGS_$(*F)) $(TIDY_FLAGS_$(*F)) \
		2>/dev/null

soak:
	@$(NEED) build test
	@$(SUBMAKE) -s all
	$(PYTEST) -s tests/soak

bench:
	@$(MAKE) --no-print-directory bench-engine
	@$(MAKE) --no-print-directory bench-service

build-benchmarks:
	@$(NEED) build lint
	@$(SUBMAKE) -s $(BUILD)/tests/bench/engine $(BUILD)/tests/bench/bare_server

bench-engine:
	@$(NEED) build bench
	@$(SUBMAKE) -s $(BUILD)/tests/bench/engine $(BUILD)/texts
	$(BUILD)/tests/bench/engine $(BUILD)/texts $(ARGS)

bench-service:
	@$(NEED) build bench postgres
	@$(SUBMAKE) -s all $(BUILD)/tests/bench/bare_server $(BUILD)/texts
	$(PYTHON) -B tests/bench/service.py $(BUILD) $(ARGS)

$(BUILD)/texts: tests/bench/make_texts.sh
	$< $@

$(BUILD)/tests/bench/engine: $(call objects_of,$(filter-out %/bare_server.c, \
		$(wildcard tests/bench/*.c))) $(BUILD)/libkmp.a
	$(LINK) $^ $(CORE_LIBS) -lhs -lm -o $@

$(BUILD)/tests/bench/bare_server: $(BUILD)/tests/bench/bare_server.o
	$(LINK) $^ -lmicrohttpd -o $@

test-bare:
	@$(NEED) build image
	tests/image/check.sh $(BUILD) bare

test-debian13:
	@$(NEED) image
	tests/image/in-debian.sh trixie $(BUILD) \
		sh -c '$(NEED) build test && make -sk -Otarget -j"$$(nproc)" $(or $(ARGS),http-tests)'
