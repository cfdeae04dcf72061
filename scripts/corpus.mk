# The long runs. ARGS goes to the script: try ARGS=--help.

.PHONY: check-corpus
check-corpus: all
	$(TEST_ENV) scripts/check-corpus $(ARGS)
