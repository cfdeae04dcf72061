# Installing and packaging. The products stay together in one folder, where they find each other
# without knowing its path, so an installed tree can be moved.

PREFIX ?= /usr/local
DEB_FOLDER ?= $(BUILD)
VERSION = $(shell sed -n 's/.*C2M_VERSION "\(.*\)"/\1/p' passes/support/version.h)
PRODUCTS += $(BUILD)/c2m-config.cmake

HOME_FOLDER = $(DESTDIR)$(PREFIX)/lib/c2m
INSTALLED_COMMAND = $(DESTDIR)$(PREFIX)/bin/c2m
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
	install -m 644 $(filter-out $(BUILD)/c2m,$(PRODUCTS)) "$(HOME_FOLDER)"
	install $(BUILD)/c2m "$(HOME_FOLDER)"
	umask 022 && mkdir -p "$(DESTDIR)$(PREFIX)/bin"
	ln -sfnr "$(HOME_FOLDER)/c2m" "$(INSTALLED_COMMAND)"
	install -D -m 644 docs/c2m.1 "$(INSTALLED_MANUAL)"
ifneq ($(IS_SYSTEM_WIDE),)
	install -D -m 644 $(BUILD)/c2m.so "$(PLUGIN_FOR_GCC)"
	umask 022 && mkdir -p "$$(dirname "$(PLUGIN_FOR_DLOPEN)")"
	ln -sfnr "$(HOME_FOLDER)/c2m.so" "$(PLUGIN_FOR_DLOPEN)"
endif

uninstall:
	rm -f "$(INSTALLED_COMMAND)" "$(INSTALLED_MANUAL)" $(PRODUCTS:$(BUILD)/%="$(HOME_FOLDER)/%")
	if [ -d "$(HOME_FOLDER)" ]; then rmdir --ignore-fail-on-non-empty "$(HOME_FOLDER)"; fi
ifneq ($(IS_SYSTEM_WIDE),)
	rm -f "$(PLUGIN_FOR_GCC)" "$(PLUGIN_FOR_DLOPEN)"
endif

deb: all
	rm -rf $(BUILD)/deb
	$(MAKE) install PREFIX=/usr DESTDIR=$(BUILD)/deb
	CC='$(CC)' scripts/package/make-deb $(BUILD)/deb $(VERSION) "$(DEB_FOLDER)"

$(BUILD)/c2m-config.cmake: scripts/package/c2m-config.cmake
	@mkdir -p $(@D)
	cp $< $@
