# The corpora and the benchmarks. ARGS goes to the script: try ARGS=--help.

.PHONY: check-corpus bench
check-corpus: all
	$(TEST_ENV) scripts/check-corpus $(ARGS)

bench: all $(BUILD)/stopwatch.so
	$(TEST_ENV) scripts/benchmark $(ARGS)

$(BUILD)/stopwatch.so: $(BUILD)/obj/scripts/bench/stopwatch.cc.o
	$(CXX) -shared $(LDFLAGS) -o $@ $^
