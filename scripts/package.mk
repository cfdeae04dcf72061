# Installing and packaging. The products stay together in one folder, where they find each other
# without knowing its path, so an installed tree can be moved.

PREFIX ?= /usr/local
DEB_FOLDER ?= $(BUILD)
VERSION = $(shell sed -n 's/.*C2M_VERSION "\(.*\)"/\1/p' passes/support/version.h)
PRODUCTS += $(BUILD)/c2m-config.cmake $(BUILD)/c2m-config-version.cmake
PROGRAMS = $(BUILD)/c2m $(BUILD)/c2m-gcc
PRODUCTS += $(BUILD)/c2m-gcc

HOME_FOLDER = $(DESTDIR)$(PREFIX)/lib/c2m
BIN_FOLDER = $(DESTDIR)$(PREFIX)/bin
INSTALLED_MANUAL = $(DESTDIR)$(PREFIX)/share/man/man1/c2m.1

# Only a system-wide install writes outside PREFIX. -fplugin=c2m.so is found by dlopen, which does
# not look for it in /usr/local/lib, and -fplugin=c2m is found in GCC's own folder. That folder gets
# a copy, which stays right when c2m is installed again for another version of GCC.
IS_SYSTEM_WIDE = $(filter /usr /usr/local,$(PREFIX:%/=%))
PLUGIN_FOR_DLOPEN = $(DESTDIR)/usr/lib/$(shell $(CC) -print-multiarch)/c2m.so
PLUGIN_FOR_GCC = $(DESTDIR)$(abspath $(GCC_PLUGINS))/c2m.so

.PHONY: install uninstall deb
install: all
	install -d "$(HOME_FOLDER)"
	install -m 644 $(filter-out $(PROGRAMS),$(PRODUCTS)) "$(HOME_FOLDER)"
	install $(PROGRAMS) "$(HOME_FOLDER)"
	umask 022 && mkdir -p "$(BIN_FOLDER)"
	ln -sfr $(PROGRAMS:$(BUILD)/%="$(HOME_FOLDER)/%") "$(BIN_FOLDER)"
	install -D -m 644 docs/c2m.1 "$(INSTALLED_MANUAL)"
ifneq ($(IS_SYSTEM_WIDE),)
	install -D -m 644 $(BUILD)/c2m.so "$(PLUGIN_FOR_GCC)"
	umask 022 && mkdir -p "$$(dirname "$(PLUGIN_FOR_DLOPEN)")"
	ln -sfnr "$(HOME_FOLDER)/c2m.so" "$(PLUGIN_FOR_DLOPEN)"
endif

uninstall:
	rm -f $(PROGRAMS:$(BUILD)/%="$(BIN_FOLDER)/%") "$(INSTALLED_MANUAL)"
	rm -f $(PRODUCTS:$(BUILD)/%="$(HOME_FOLDER)/%")
	if [ -d "$(HOME_FOLDER)" ]; then rmdir --ignore-fail-on-non-empty "$(HOME_FOLDER)"; fi
ifneq ($(IS_SYSTEM_WIDE),)
	rm -f "$(PLUGIN_FOR_GCC)" "$(PLUGIN_FOR_DLOPEN)"
endif

deb: all
	rm -rf $(BUILD)/deb
	$(MAKE) install PREFIX=/usr DESTDIR=$(BUILD)/deb
	CC='$(CC)' scripts/package/make-deb $(BUILD)/deb $(VERSION) "$(DEB_FOLDER)"

$(addprefix $(BUILD)/,c2m-config.cmake c2m-config-version.cmake c2m-gcc): $(BUILD)/%: \
		scripts/package/% passes/support/version.h $(BUILD)/obj/compiler
	sed -e 's|@VERSION@|$(VERSION)|' -e 's|@CC@|$(CC)|' $< >$@
	@chmod --reference=$< $@
