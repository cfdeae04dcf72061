# --header loads the plugin, which fits only the GCC that it was built for.
C_FLAGS += -DC2M_PLUGIN_CC='"$(CC)"'
