/* Only the real linker knows which files `-lname` stands for, so it is asked. Most programs need
   nothing but the C and maths libraries that c2m itself runs with, and are spared that wait. */
#include "link/native.h"

#include "link/elf-file.h"
#include "source/diagnostic.h"
#include "support/file.h"
#include "support/process.h"

#include <dlfcn.h>
#include <errno.h>
#include <gnu/lib-names.h>
#include <link.h>
#include <string.h>

static const char *const made_by_the_linker[] = {
    "etext", "_etext", "__etext",     "edata",        "_edata",   "end",
    "_end",  "_start", "__bss_start", "__dso_handle", "_DYNAMIC", "__executable_start",
};

static bool ask_linker(Native *native)
{
    static const char *const start[] = {"gcc", "-shared", "-o", "/dev/null", "-Wl,--trace"};
    Names command = {0};
    for (int i = 0; i < COUNT_OF(start); i++)
        PUSH(&permanent, command, start[i]);
    FOR_EACH (folder, native->folders)
        PUSH(&permanent, command, intern_printf("-L%s", folder));
    FOR_EACH (library, native->libraries)
        PUSH(&permanent, command, intern_printf("-l%s", library));
    PUSH(&permanent, command, "-lm");

    native->is_complete = true;
    Buffer files = {0}, errors = {0};
    int status = process_run(command, &files, &errors);
    if (status < 0) {
        report_error(NOWHERE, "cannot run gcc to find the native libraries: %s", strerror(errno));
    } else if (status) {
        const char *text = buffer_text(&errors);
        report_error(NOWHERE, "cannot find the native libraries: %.*s", (int)strcspn(text, "\n"),
                     text);
    }
    Map seen = {0};
    size_t length;
    for (const char *line = buffer_text(&files); *(line += strspn(line, "\n")); line += length) {
        length = strcspn(line, "\n");
        Name path = intern_bytes(line, length);
        if (!map_get(&seen, path))
            binary_symbols(path, &native->defined, &native->wanted);
        map_put(&permanent, &seen, path, native);
    }
    buffer_release(&files);
    buffer_release(&errors);
    return status == 0;
}

bool native_open(Native *native)
{
    for (int i = 0; i < COUNT_OF(made_by_the_linker); i++)
        map_put(&permanent, &native->defined, intern(made_by_the_linker[i]), native);
    void *libc = dlopen(LIBC_SO, RTLD_LAZY | RTLD_NOLOAD);
    struct link_map *loaded;
    if (native->libraries.count || !libc || dlinfo(libc, RTLD_DI_LINKMAP, &loaded) != 0)
        return ask_linker(native);
    binary_symbols(loaded->l_name, &native->defined, &native->wanted);
    binary_symbols(path_join(path_folder(loaded->l_name), LIBM_SO), &native->defined,
                   &native->wanted);
    return true;
}

bool native_is_known(const Native *native, Name name)
{
    return map_get(&native->defined, name);
}

bool native_defines(Native *native, Name name)
{
    if (!native_is_known(native, name) && !native->is_complete)
        ask_linker(native);
    return native_is_known(native, name);
}

bool native_wants(const Native *native, Name name)
{
    return map_get(&native->wanted, name);
}
