# Builds the plugin, build/c2m.so, and the command, build/c2m. Both work in place.

ifeq ($(origin CC),default)
CC := gcc
endif
BUILD ?= build
CFLAGS ?= -O2 -g
CXXFLAGS ?= -O2 -g

WARNINGS := -Wall -Wextra $(WERROR)
COMMON := -fPIC -fvisibility=hidden -Ipasses -MMD -MP $(WARNINGS) $(CPPFLAGS)
C_FLAGS := -std=c11 -D_GNU_SOURCE -Iruntime $(COMMON) $(CFLAGS)
CXX_FLAGS := -fno-rtti -fno-exceptions -isystem $(shell $(CC) -print-file-name=plugin)/include \
	$(COMMON) $(CXXFLAGS)

objects = $(patsubst %,$(BUILD)/obj/%.o,$(sort $(wildcard $(1))))
SHARED := $(call objects,passes/support/*.c passes/msvl/*.c)
PASSES := $(filter-out $(SHARED),$(call objects,passes/*.c passes/*/*.c))
PLUGIN := $(call objects,plugin/*.cc)
# runtime/lib is linked into users' programs, not into the command.
COMMAND := $(filter-out $(BUILD)/obj/runtime/lib/%,$(call objects,runtime/*/*.c))

.PHONY: all clean
all: $(BUILD)/c2m.so $(BUILD)/c2m

$(BUILD)/c2m.so: $(PLUGIN) $(PASSES) $(SHARED)
	$(CXX) -shared $(LDFLAGS) -o $@ $^

$(BUILD)/c2m: $(COMMAND) $(SHARED)
	$(CC) $(LDFLAGS) -o $@ $^ -ljansson -lelf -pthread

$(BUILD)/obj/%.c.o: %.c
	@mkdir -p $(@D)
	$(CC) $(C_FLAGS) -c -o $@ $<

$(BUILD)/obj/%.cc.o: %.cc
	@mkdir -p $(@D)
	$(CXX) $(CXX_FLAGS) -c -o $@ $<

clean:
	rm -rf $(BUILD)

include $(wildcard runtime/*.mk testsuite/*.mk scripts/*.mk)
-include $(patsubst %.o,%.d,$(SHARED) $(PASSES) $(PLUGIN) $(COMMAND))
