# make            build the daemon and the library
# make run        install missing Debian packages, build, and serve (ARGS='--listen ...')
# make test       install what the tests need, and run them
# make install    into PREFIX, under DESTDIR; also uninstall, dist, deb, image
# tests/tests.mk has the other checks.

BUILD ?= build
CFLAGS ?= -O2 -g
UNICODE_DATA ?= /usr/share/unicode
OBJCOPY ?= objcopy
VERSION := $(shell sed -n 's/^\#define KMP_VERSION "\(.*\)"/\1/p' core/kmp.h)
SONAME := libkmp.so.$(firstword $(subst ., ,$(VERSION)))
ARCH := $(firstword $(subst -, ,$(shell $(CC) -dumpmachine 2>/dev/null)))
NEED := config/install-packages
PARALLEL_MAKE = $(MAKE) --no-print-directory $(if $(findstring -j,$(MAKEFLAGS)),,-j$(shell nproc))
SUBMAKE = +$(PARALLEL_MAKE)

# A quiet build that says how far it is, at each tenth. A dry run counts the files first.
build_with_progress = $(SUBMAKE) -s $(1) \
	FILES_TO_COMPILE=$$($(MAKE) -n $(1) 2>/dev/null | grep -cE ' -c (core|server|tests)/')
SHOW_PROGRESS = $(if $(filter-out 0,$(FILES_TO_COMPILE)),$(eval COMPILED += x)nth=$(words $(COMPILED)); \
	[ $$(((nth - 1) * 10 % $(FILES_TO_COMPILE))) -ge 10 ] || \
	echo "Compiling file $$nth of $(FILES_TO_COMPILE)")

LANGUAGE := -std=c11 -D_GNU_SOURCE -Icore -isystem /usr/include/postgresql
WARNINGS := -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wvla $(WERROR)
COMPILE = $(CC) $(LANGUAGE) $(WARNINGS) $(CPPFLAGS) $(CFLAGS) $(FILE_FLAGS) $(INSTRUMENT) \
	-pthread -fPIC -fvisibility=hidden -fstack-protector-strong -MMD -MP -c $< -o $@
LINK = $(CC) $(CFLAGS) $(INSTRUMENT) $(LDFLAGS) -pthread -Wl,-z,relro,-z,now
CORE_LIBS := -lsodium
SERVER_LIBS := -lmicrohttpd -lcjson -lisal -lzstd -llzma -lbz2 -larchive -lgnutls -lpq $(CORE_LIBS)

# Only a kernel's own file is built for its instructions, so one binary runs on any x86-64.
KERNELS_x86_64 := core/simd/sse.c core/simd/avx2.c core/simd/avx512.c
KERNELS_aarch64 := core/simd/neon.c
FLAGS_sse := -mssse3
FLAGS_avx2 := -mavx2 -mbmi -mbmi2 -mpopcnt
FLAGS_avx512 := $(FLAGS_avx2) -mavx512bw
# Unrolled kernels would take the sanitizers minutes to compile.
$(BUILD)/core/simd/%.o: FILE_FLAGS = $(if $(INSTRUMENT),-DUNROLLED=,-O3) $(FLAGS_$(basename $(@F)))
$(BUILD)/server/%.o: FILE_FLAGS = -Iserver

CORE_SOURCES := $(KERNELS_$(ARCH)) \
	$(filter-out $(KERNELS_x86_64) $(KERNELS_aarch64),$(wildcard core/*.c core/*/*.c))
SERVER_SOURCES := $(wildcard server/*.c server/*/*.c)
CORE_OBJECTS := $(CORE_SOURCES:%.c=$(BUILD)/%.o) $(BUILD)/unicode_tables.o
SERVER_OBJECTS := $(SERVER_SOURCES:%.c=$(BUILD)/%.o)

.PHONY: all run clean
.DELETE_ON_ERROR:
.SECONDARY:

all: $(BUILD)/kmpd $(BUILD)/libkmp.a $(BUILD)/libkmp.so

run:
	@$(NEED) build
	@$(call build_with_progress,$(BUILD)/kmpd)
	@KMPD_CONFIG="$${KMPD_CONFIG:-config/kmpd.conf}" exec $(BUILD)/kmpd $(ARGS)

clean:
	rm -rf $(BUILD)

$(BUILD)/%.o: %.c
	@mkdir -p $(@D)
	@$(SHOW_PROGRESS)
	$(COMPILE)

$(BUILD)/unicode_tables.o: $(BUILD)/unicode_tables.c
	$(COMPILE)

$(BUILD)/unicode_tables.c: core/text/unicode_tables.awk core/text/reading_tables.awk \
		$(addprefix $(UNICODE_DATA)/,CaseFolding.txt extracted/DerivedGeneralCategory.txt \
		Scripts.txt ScriptExtensions.txt UnicodeData.txt DerivedNormalizationProps.txt \
		PropList.txt DerivedCoreProperties.txt)
	@mkdir -p $(@D)
	awk $(addprefix -f ,$(filter %.awk,$^)) $(filter %.txt,$^) > $@

$(UNICODE_DATA)/%:
	@echo "$@ is missing. '$(NEED) build' installs what the build needs." >&2; exit 1

$(BUILD)/server/routes/assets.o: $(wildcard server/web/*)

$(BUILD)/kmpd: $(SERVER_OBJECTS) $(CORE_OBJECTS)
	$(LINK) $^ $(SERVER_LIBS) -o $@

# One object with its inner symbols made local, so that the archive too shows only kmp_ names.
$(BUILD)/libkmp.a: $(CORE_OBJECTS)
	$(CC) -r -nostdlib $^ -o $(BUILD)/libkmp.o
	$(OBJCOPY) --wildcard --keep-global-symbol='kmp_*' $(BUILD)/libkmp.o
	$(AR) rcs $@ $(BUILD)/libkmp.o

$(BUILD)/libkmp.so: $(CORE_OBJECTS)
	$(LINK) -shared -Wl,-soname,$(SONAME) $^ $(CORE_LIBS) -o $@
	ln -sf libkmp.so $(BUILD)/$(SONAME)

-include config/install.mk tests/tests.mk
-include $(wildcard $(BUILD)/*.d $(BUILD)/*/*.d $(BUILD)/*/*/*.d)
