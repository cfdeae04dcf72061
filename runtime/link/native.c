/* Only the real linker knows which files `-lname` stands for, so it is asked. Most programs need
   nothing but the C and maths libraries that c2m itself runs with, and are spared that wait. */
#include "link/native.h"

#include "source/diagnostic.h"
#include "support/file.h"
#include "support/process.h"

#include <dlfcn.h>
#include <errno.h>
#include <glob.h>
#include <gnu/lib-names.h>
#include <limits.h>
#include <link.h>
#include <string.h>

static const char *const made_by_the_linker[] = {
    "etext", "_etext", "__etext",     "edata",        "_edata",   "end",
    "_end",  "_start", "__bss_start", "__dso_handle", "_DYNAMIC", "__executable_start",
};

/* The sanitizers count too, since their checks are not translated. */
bool native_is_implicit(const char *file)
{
    static const char *const starts[] = {"libc.so",          "libm.so",    "ld-linux",
                                         "libc_nonshared.a", "libgcc.a",   "libasan.so",
                                         "libubsan.so",      "libtsan.so", "liblsan.so"};
    for (int i = 0; i < COUNT_OF(starts); i++)
        if (starts_with(file, starts[i]))
            return true;
    return false;
}

bool native_needs_libraries(const Module *module)
{
    FOR_EACH (needed, module->needed)
        if (!native_is_implicit(needed))
            return true;
    return false;
}

int native_position(const Native *native, Name path)
{
    Names words = native->command;
    for (int i = 0; path && i < words.count && strcmp(words.items[i], "--") != 0; i++) {
        const char *word = words.items[i], *file = path_base(path);
        if (!starts_with(word, "-l")) {
            if (strcmp(path_base(word), file) == 0 && path_absolute(word) == path_absolute(path))
                return i;
            continue;
        }
        const char *library = word[2] || i + 1 == words.count ? word + 2 : words.items[++i];
        if (starts_with(file, *library == ':' ? library + 1 : intern_printf("lib%s.", library)))
            return i;
    }
    return INT_MAX;
}

static void add_provider(Native *native, Names names, Name path)
{
    FOR_EACH (name, names) {
        Name earliest = map_get(&native->earliest, name);
        if (!earliest)
            map_put(&permanent, &native->first, name, (void *)path);
        if (!earliest ||
            (earliest != path && native_position(native, path) < native_position(native, earliest)))
            map_put(&permanent, &native->earliest, name, (void *)path);
    }
}

static void add_all(Map *map, Names names, void *value)
{
    FOR_EACH (name, names)
        if (!map_get(map, name))
            map_put(&permanent, map, name, value);
}

static void add_uses(Native *native, Names names, bool is_needed, bool is_by_object)
{
    FOR_EACH (name, names)
        PUSH(&permanent, native->uses, ((NativeUse){name, is_needed, is_by_object}));
}

static void link_object(Native *native, NativeObject *object)
{
    object->is_linked = true;
    add_uses(native, object->needed, true, true);
    add_uses(native, object->optional, false, true);
    add_uses(native, object->weak, false, false); /* a unit may replace these */
}

void native_take(Native *native, Name name)
{
    NativeObject *member = map_get(&native->members, name);
    if (member && !member->is_linked && !map_get(&native->fixed, name))
        link_object(native, member);
}

static void add_binary(Native *native, const Binary *binary, bool is_system)
{
    if (binary->module) {
        add_all(&native->defined, binary->module->exported, native);
        add_all(&native->shared, binary->module->exported, native);
        if (is_system) {
            add_all(&native->wanted, binary->module->imported, native);
        } else {
            add_uses(native, binary->module->imported, false, false);
            add_provider(native, binary->module->exported, binary->path);
        }
    }
    FOR_EACH (object, binary->objects) {
        add_all(&native->defined, object->strong, native);
        add_all(&native->defined, object->weak, native);
        if (is_system)
            continue;
        add_all(binary->is_archive ? &native->members : &native->fixed, object->strong, object);
        if (binary->is_archive) {
            add_all(&native->members, object->weak, object);
            add_provider(native, object->strong, binary->path);
            add_provider(native, object->weak, binary->path);
        } else {
            link_object(native, object);
        }
    }
}

/* What the linker reads may also be a script, or the code that starts a shared library. */
static void add_library(Native *native, Name path)
{
    Binary binary;
    const char *file = path_base(path);
    if (binary_read(path, &binary) || starts_with(file, "crt"))
        return;
    add_all(&native->defined, binary.index, native);
    add_binary(native, &binary,
               native_is_implicit(file) || starts_with(file, "libgcc_s.") ||
                   starts_with(file, "libmvec."));
}

static bool ask_linker(Native *native)
{
    Names command = {0};
    ADD_WORDS(&command, "gcc", current_target->flag, "-shared", "-o", "/dev/null", "-Wl,--trace",
              native->options.is_static ? "-Wl,-Bstatic" : NULL);
    FOR_EACH (folder, native->folders)
        PUSH(&permanent, command, intern_printf("-L%s", folder));
    FOR_EACH (library, native->libraries)
        PUSH(&permanent, command, intern_printf("-l%s", library));
    ADD_WORDS(&command, "-Wl,-Bdynamic", "-lm");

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
            add_library(native, path);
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
    FOR_EACH (flag, native->options.flags)
        if (starts_with(flag, "-Wl,--defsym=")) {
            const char *name = strchr(flag, '=') + 1;
            map_put(&permanent, &native->defined, intern_bytes(name, strcspn(name, "=")), native);
        }
    FOR_EACH (path, native->options.files) {
        Binary binary;
        const char *failure = binary_read(path, &binary);
        if (failure) {
            report_error((Place){.file = path}, "cannot read: %s", failure);
            return false;
        }
        if (!binary.units.count)
            add_all(&native->defined, binary.index, native);
        add_binary(native, &binary, false);
    }
    void *libc = dlopen(LIBC_SO, RTLD_LAZY | RTLD_NOLOAD);
    struct link_map *loaded;
    if (native->libraries.count || !target_is_host(current_target) || !libc ||
        dlinfo(libc, RTLD_DI_LINKMAP, &loaded) != 0)
        return ask_linker(native);
    add_library(native, intern(loaded->l_name));
    add_library(native, path_join(path_folder(loaded->l_name), LIBM_SO));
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

Name native_suggest_library(Name name)
{
    glob_t found;
    if (glob("/usr/{local/lib,lib/*-linux-gnu,lib64}/lib*.so", GLOB_BRACE, NULL, &found) != 0)
        return NULL;
    Name library = NULL;
    for (size_t i = 0; i < found.gl_pathc && !library; i++) {
        Binary binary;
        const char *file = path_base(found.gl_pathv[i]);
        if (!binary_read(intern(found.gl_pathv[i]), &binary) && binary.module &&
            module_export(binary.module, name))
            library = intern_bytes(file + strlen("lib"), strlen(file) - strlen("lib.so"));
    }
    globfree(&found);
    return library;
}
