# The ready-made properties of --check lie beside the command.
CHECKS := $(patsubst runtime/property/checks/%,$(BUILD)/%,$(wildcard runtime/property/checks/*))
PRODUCTS += $(CHECKS)

$(CHECKS): $(BUILD)/%: runtime/property/checks/%
	@mkdir -p $(@D)
	cp $< $@
