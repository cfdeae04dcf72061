# The fuzz targets, and the reader's test tools. `make fuzz` needs clang and its libFuzzer.

FUZZ_CC ?= clang
FUZZ_SECONDS ?= 1200
READER := $(wildcard passes/support/*.c passes/msvl/*.c runtime/source/*.c runtime/read/*.c)
FUZZ_SANITIZE := -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all
FUZZ_REDIRECTED := load_regular_source on_large_stack header_declare
FUZZ_OBJECTS := $(patsubst %,$(BUILD)/fuzz/%.o,$(READER) testsuite/fuzz/reader.c)
REREAD_OBJECTS := $(call objects,$(READER) testsuite/fuzz/reread.c testsuite/fuzz/round-trip.c)

PROPERTY_OBJECTS := $(patsubst %,$(BUILD)/fuzz/%.o,$(READER) testsuite/fuzz/property.c \
	$(wildcard $(patsubst %,runtime/%/*.c,analyse compile property monitor)) \
	runtime/report/legend.c runtime/report/json-values.c)

.PHONY: fuzz fuzz-reader fuzz-property
fuzz: fuzz-reader fuzz-property

fuzz-reader: $(BUILD)/fuzz/reader
	testsuite/fuzz/run $< $(FUZZ_SECONDS) testsuite/read/texts testsuite/golden

fuzz-property: $(BUILD)/fuzz/property
	testsuite/fuzz/run $< $(FUZZ_SECONDS) testsuite/fuzz/properties runtime/property/checks

$(BUILD)/fuzz/%.c.o: %.c
	@mkdir -p $(@D)
	$(FUZZ_CC) $(C_FLAGS) -O1 -g $(FUZZ_SANITIZE) -D__SANITIZE_ADDRESS__ -c -o $@ $<

$(BUILD)/fuzz/reader: $(FUZZ_OBJECTS)
	$(FUZZ_CC) $(FUZZ_SANITIZE) $(FUZZ_REDIRECTED:%=-Wl,--wrap=%) -o $@ $^

$(BUILD)/fuzz/property: $(PROPERTY_OBJECTS)
	$(FUZZ_CC) $(FUZZ_SANITIZE) -o $@ $^ -ljansson

check-pytest: $(BUILD)/reread
$(BUILD)/reread: $(REREAD_OBJECTS)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ -pthread

-include $(FUZZ_OBJECTS:.o=.d) $(PROPERTY_OBJECTS:.o=.d) $(wildcard $(BUILD)/obj/testsuite/fuzz/*.d)
