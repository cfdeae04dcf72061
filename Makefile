# Builds the plugin, build/c2m.so, and the command, build/c2m. Both work in place.

ifeq ($(origin CC),default)
CC := gcc
endif
ifeq ($(origin CXX),default)
CXX := $(if $(filter gcc%,$(CC)),$(CC:gcc%=g++%),g++)
endif
BUILD ?= build
CFLAGS ?= -O2 -g
CXXFLAGS ?= -O2 -g

GCC_PLUGINS := $(shell $(CC) -print-file-name=plugin)
WARNINGS := -Wall -Wextra $(WERROR)
COMMON := -fPIC -fvisibility=hidden -Ipasses -MMD -MP $(WARNINGS) $(CPPFLAGS)
C_FLAGS := -std=c11 -D_GNU_SOURCE -Iruntime $(COMMON) $(CFLAGS)
CXX_FLAGS := -Iplugin -fno-rtti -fno-exceptions -fno-threadsafe-statics -isystem $(GCC_PLUGINS)/include \
	$(COMMON) $(CXXFLAGS) -fno-lto

objects = $(patsubst %,$(BUILD)/obj/%.o,$(sort $(wildcard $(1))))
SHARED := $(call objects,passes/support/*.c passes/msvl/*.c)
PASSES := $(filter-out $(SHARED),$(call objects,passes/*.c passes/*/*.c))
PLUGIN := $(call objects,plugin/*.cc plugin/*/*.cc plugin/*.c)
# runtime/lib is linked into users' programs, not into the command.
COMMAND := $(filter-out $(BUILD)/obj/runtime/lib/%,$(call objects,runtime/*/*.c))

# The files that c2m needs beside itself. A folder's own makefile may add to them.
PRODUCTS := $(BUILD)/c2m.so $(BUILD)/c2m

.PHONY: all clean FORCE
.DELETE_ON_ERROR:
all:

# Every compile loads the plugin, so it is linked as C: libstdc++ would double the cost.
$(BUILD)/c2m.so: $(PLUGIN) $(PASSES) $(SHARED)
	$(CC) -shared -Wl,-z,defs,--as-needed $(CFLAGS) $(LDFLAGS) -o $@ $^ -lgmp

$(BUILD)/c2m: $(COMMAND) $(SHARED)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ -ljansson -lelf -pthread

$(BUILD)/obj/%.c.o: %.c $(BUILD)/obj/compiler
	@mkdir -p $(@D)
	$(CC) $(C_FLAGS) -c -o $@ $<

# A reference to GCC is weak, so that the plugin loads into cc1plus, lto1 and other versions of
# GCC, which lack some of cc1's symbols. There it stays idle, or says what is wrong.
$(BUILD)/obj/%.cc.o: %.cc $(BUILD)/obj/cc1-symbols
	@mkdir -p $(@D)
	$(CXX) $(CXX_FLAGS) -c -o $@ $<
	@objcopy --weaken-symbols=$(BUILD)/obj/cc1-symbols $@

$(BUILD)/obj/cc1-symbols: $(BUILD)/obj/compiler
	@test -f $(GCC_PLUGINS)/include/gcc-plugin.h || { echo "$(CC) has no plugin headers:" \
	    "install gcc-$$($(CC) -dumpversion)-plugin-dev" >&2; exit 1; }
	@nm -D --defined-only "$$($(CC) -print-prog-name=cc1)" | awk '!/@/ { print $$3 }' >$@

# Changes only when the compiler does, and then everything is built again.
$(BUILD)/obj/compiler: FORCE
	@mkdir -p $(@D)
	@{ $(CC) -v; $(CXX) -v; } 2>&1 | grep -i -e ' version ' -e '^Target' >$@.new || true
	@if cmp -s $@.new $@; then rm $@.new; else mv $@.new $@; fi

clean:
	rm -rf $(BUILD)

include $(wildcard runtime/*.mk testsuite/*.mk scripts/*.mk)
all: $(PRODUCTS)
-include $(patsubst %.o,%.d,$(SHARED) $(PASSES) $(PLUGIN) $(COMMAND))
