# The tests. They need Debian's Python, which sees the python3-* packages.

PYTHON ?= /usr/bin/python3
TEST_ENV = BUILD='$(BUILD)' CC='$(CC)' CXX='$(CXX)'
PYTEST = $(TEST_ENV) $(PYTHON) -m pytest -q -n 2 $(PYTESTFLAGS)
TESTS ?= testsuite

.PHONY: check check-unit check-pytest golden
check: check-unit check-pytest

check-pytest: all
	$(PYTEST) $(TESTS)

golden: all
	C2M_UPDATE_GOLDEN=1 $(PYTEST) testsuite/translation/test_golden.py \
	    testsuite/verify/test_manual.py

# Each testsuite/unit/NAME.c is a cmocka program. It takes what it needs from an archive of all the
# C code, once as that is shipped and once under ASan and UBSan.
UNIT_TESTS := $(patsubst testsuite/unit/%.c,%,$(wildcard testsuite/unit/*.c))
UNIT_OBJECTS = $(SHARED) $(PASSES) $(filter-out %/main.c.o,$(COMMAND))
UNIT_LIBRARIES := -lcmocka -ljansson -lelf -lm -pthread
SANITIZE := -O0 -fsanitize=address,undefined -fno-sanitize-recover=all
SANITIZED_OBJECTS = $(UNIT_OBJECTS:$(BUILD)/obj/%.c.o=$(BUILD)/sanitized/%.c.o)
PLAIN_UNITS := $(UNIT_TESTS:%=$(BUILD)/unit/%)
SANITIZED_UNITS := $(UNIT_TESTS:%=$(BUILD)/sanitized/unit/%)

check-unit: $(PLAIN_UNITS) $(SANITIZED_UNITS)
	@for test in $^; do \
	    if $$test >$$test.log 2>&1; then echo "passed $$test"; else cat $$test.log; exit 1; fi; \
	done

$(BUILD)/sanitized/%.c.o: %.c | $(BUILD)/obj/%.c.o
	@mkdir -p $(@D)
	$(CC) $(C_FLAGS) $(SANITIZE) -c -o $@ $<

$(BUILD)/obj/all.a: $(UNIT_OBJECTS)
$(BUILD)/sanitized/all.a: $(SANITIZED_OBJECTS)
$(BUILD)/obj/all.a $(BUILD)/sanitized/all.a:
	@rm -f $@ && $(AR) qcs $@ $^

$(PLAIN_UNITS): $(BUILD)/unit/%: $(BUILD)/obj/testsuite/unit/%.c.o $(BUILD)/obj/all.a
	@mkdir -p $(@D)
	$(CC) $(LDFLAGS) -o $@ $^ $(UNIT_LIBRARIES)

$(SANITIZED_UNITS): $(BUILD)/sanitized/unit/%: $(BUILD)/sanitized/testsuite/unit/%.c.o \
		$(BUILD)/sanitized/all.a
	@mkdir -p $(@D)
	$(CC) $(LDFLAGS) $(SANITIZE) -o $@ $^ $(UNIT_LIBRARIES)

-include $(SANITIZED_OBJECTS:.o=.d) $(wildcard $(BUILD)/*/testsuite/unit/*.d)
