/* A GCC plugin that measures c2m's own processor time. It loads the c2m.so beside it, hands over
   its arguments, and runs the clock whenever GCC is in c2m's code. Then it prints the seconds and
   ends the compile. Comparing two compiles would not do: on large functions GCC's own time grows
   faster than c2m's, and its noise drowns the difference. */
#include "../../plugin/gcc-compat.h"

#include "plugin.h"

#include <dlfcn.h>

#define EXPORTED __attribute__((visibility("default")))

EXPORTED int plugin_is_GPL_compatible;

static const char *plugin_name;
static void (*parse_with_front_end)(void), (*parse_with_c2m)(void);
static clock_t spent;

static void start(void *, void *)
{
    spent -= clock();
}

static void stop(void *, void *)
{
    spent += clock();
}

/* The callback that is registered last is called first. */
static void on_each_event(plugin_callback_func callback)
{
    for (int event : {PLUGIN_PRE_GENERICIZE, PLUGIN_FINISH_DECL, PLUGIN_FINISH_TYPE})
        register_callback(plugin_name, event, callback, NULL);
}

static void parse_off_the_clock(void)
{
    on_each_event(start);
    stop(NULL, NULL);
    parse_with_front_end();
    start(NULL, NULL);
}

static void parse_on_the_clock(void)
{
    start(NULL, NULL);
    parse_with_c2m();
    invoke_plugin_callbacks(PLUGIN_FINISH_UNIT, NULL); /* c2m prints the unit, */
    invoke_plugin_callbacks(PLUGIN_FINISH, NULL);      /* and writes it */
    stop(NULL, NULL);
    printf("%f\n", (double)spent / CLOCKS_PER_SEC);
    exit(seen_error());
}

EXPORTED int plugin_init(plugin_name_args *plugin, plugin_gcc_version *version)
{
    plugin_name = plugin->base_name;
    on_each_event(stop);
    parse_with_front_end = lang_hooks.parse_file;
    lang_hooks.parse_file = parse_off_the_clock;

    void *c2m = dlopen("$ORIGIN/c2m.so", RTLD_NOW);
    if (!c2m) {
        error("%s", dlerror());
        return 1;
    }
    int status = ((plugin_init_func)dlsym(c2m, "plugin_init"))(plugin, version);
    parse_with_c2m = lang_hooks.parse_file;
    lang_hooks.parse_file = parse_on_the_clock;
    return status;
}
