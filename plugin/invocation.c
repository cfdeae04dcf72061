/* The compiler proper knows little about the command that started it. This file recovers the rest
   from the driver's options and from the names that build systems give to their probes. */
#include "invocation.h"

#include "support/arena.h"
#include "support/buffer.h"
#include "support/file.h"

#include <fnmatch.h>
#include <string.h>

/* Takes the next word of a line that is quoted as for a shell: 'a b' 'it'\''s'. */
static Name next_word(const char **line)
{
    const char *at = *line + strspn(*line, " ");
    if (!*at)
        return NULL;
    Buffer word = {0};
    for (bool is_quoted = false; *at && (is_quoted || *at != ' '); at++)
        if (*at == '\'')
            is_quoted = !is_quoted;
        else if (*at == '\\' && !is_quoted && at[1])
            buffer_putc(&word, *++at);
        else
            buffer_putc(&word, *at);
    *line = at;
    Name name = intern(buffer_text(&word));
    buffer_release(&word);
    return name;
}

Name invocation_stem(const char *source)
{
    if (!*source || strcmp(source, "<stdin>") == 0)
        return intern("stdin");
    const char *base = path_base(source), *dot = strrchr(base, '.');
    return dot && dot != base ? intern_bytes(base, (size_t)(dot - base)) : intern(base);
}

Name invocation_object(const char *input, const char *driver_options)
{
    const char *line = driver_options ? driver_options : "-S";
    Name output = NULL;
    bool stops_at_object = false, stops_at_assembly = false;
    for (Name word; (word = next_word(&line));) {
        if (strcmp(word, "-o") == 0)
            output = next_word(&line);
        stops_at_object |= strcmp(word, "-c") == 0;
        stops_at_assembly |= strcmp(word, "-S") == 0;
    }
    if (output)
        return output;
    if (stops_at_assembly || stops_at_object)
        return intern_printf("%s.%c", invocation_stem(input), stops_at_assembly ? 's' : 'o');
    return intern("a.out");
}

static const char *const probe_paths[] = {
    "/dev/null",                      /* a makefile that tries a flag */
    "*/conftest.[ci]",                /* Autoconf */
    "*/conftest[0-9].c",              /* Automake's and gnulib's checks of several files */
    "*/CMakeCCompilerId.c",           /* CMake */
    "*/CMakeFiles/cmTC_*.dir/*",      /* its try_compile of a source */
    "*/CMakeFiles/CMakeTmp/*",        /* and of a project */
    "*/CMakeFiles/CMakeScratch/*",    /* likewise, in newer versions */
    "*/CMakeFiles/_CMakeLTOTest-*/*", /* check_ipo_supported */
    "*/CMakeFiles/FortranCInterface/*",
    "*/meson-private/*", /* Meson */
};

static bool is_probe_path(const Invocation *invocation, Name path)
{
    path = path_join(invocation->directory, path);
    for (int i = 0; i < COUNT_OF(probe_paths); i++)
        if (fnmatch(probe_paths[i], path, 0) == 0)
            return true;
    return false;
}

bool invocation_is_probe(const Invocation *invocation)
{
    /* A user who wants the MSVL alone may well throw the object away. */
    bool is_object_kept = strcmp(invocation->object, "/dev/null") != 0;
    return is_probe_path(invocation, invocation->source) ||
           (is_object_kept && is_probe_path(invocation, invocation->object));
}
