/* Prototypes from C headers. GCC is the only judge of what a header means, so we ask it: a probe
   takes the address of each wanted name, the plugin translates the probe, and its unit declares
   the symbols with their types, structs and link names. */
#include "read/library.h"
#include "source/diagnostic.h"
#include "support/file.h"
#include "support/process.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#ifndef C2M_PLUGIN_CC
#define C2M_PLUGIN_CC "gcc"
#endif

/* Line N of the probe is for the Nth name, so GCC's errors tell which names the headers lack. */
#define PROBE_FILE "c2m-probe"
#define PROBE_VARIABLE "c2m_probe_"

/* There is no fcntl.h: the flags of `open` differ between Linux and Windows. */
static const char *const c_library[] = {"ctype",    "fenv",  "inttypes", "locale", "math",
                                        "signal",   "stdio", "stdlib",   "string", "strings",
                                        "sys/time", "time",  "unistd",   "wchar",  "wctype"};

typedef struct Probe {
    Wanteds wanted;
    Names headers;
    bool *is_absent;
    Names command;
    Name folder, source, object, unit;
    Buffer complaints;
} Probe;

static Names probe_command(const Probe *probe)
{
    const char *const words[] = {C2M_PLUGIN_CC,
                                 intern_printf("-fplugin=%s", path_beside_program("c2m.so")),
                                 intern_printf("-fplugin-arg-c2m-out=%s", probe->folder),
                                 current_target->flag,
                                 "-w",
                                 "-fdiagnostics-plain-output",
                                 "-S",
                                 "-o",
                                 probe->object,
                                 probe->source};
    Names command = {0};
    for (int i = 0; i < COUNT_OF(words); i++)
        PUSH(&permanent, command, words[i]);
    FOR_EACH (header, probe->headers) {
        PUSH(&permanent, command, (Name) "-include");
        PUSH(&permanent, command, header);
    }
    return command;
}

/* GCC's status, or -1 with errno. */
static int run_probe(Probe *probe)
{
    Buffer text = {0};
    for (int i = 0; i < COUNT_OF(c_library) && !probe->headers.count; i++)
        buffer_printf(&text, "#include <%s.h>\n", c_library[i]);
    buffer_puts(&text, "#line 1 \"" PROBE_FILE "\"\n");
    FOR_EACH (one, probe->wanted) {
        if (!probe->is_absent[one_index])
            buffer_printf(&text, "void *" PROBE_VARIABLE "%d = (void *)&(%s);", one_index,
                          one->name);
        buffer_putc(&text, '\n');
    }
    probe->complaints.length = 0;
    int status = file_write(probe->source, text.bytes, text.length)
                     ? process_run(probe->command, &probe->complaints, &probe->complaints)
                     : -1;
    buffer_release(&text);
    return status;
}

/* Tells whether GCC complained of a name that was still in the probe. */
static bool drop_absent(Probe *probe)
{
    bool has_dropped = false;
    for (const char *at = buffer_text(&probe->complaints); (at = strstr(at, PROBE_FILE ":"));) {
        at += strlen(PROBE_FILE ":");
        long line = strtol(at, NULL, 10);
        if (line >= 1 && line <= probe->wanted.count && !probe->is_absent[line - 1])
            has_dropped = probe->is_absent[line - 1] = true;
    }
    return has_dropped;
}

static bool translate_probe(Probe *probe)
{
    int status;
    do
        status = run_probe(probe);
    while (status > 0 && drop_absent(probe));
    if (!probe->headers.count)
        return status == 0; /* else the names stay undeclared, which is error enough */
    if (status < 0)
        report_error(NOWHERE, "cannot run %s for --header: %s", C2M_PLUGIN_CC, strerror(errno));
    if (status <= 0)
        return status == 0;
    report_error(NOWHERE, "%s cannot compile what --header names", C2M_PLUGIN_CC);
    char *rest = arena_copy(&permanent, probe->complaints.bytes, probe->complaints.length);
    for (const char *line; (line = strsep(&rest, "\n")) && *line;)
        report_note(NOWHERE, "%s", line);
    return false;
}

static void take_symbol(Wanted *wanted, const MsvlExpr *address)
{
    while (address->kind == MX_CAST || address->kind == MX_ADDRESS)
        address = address->left;
    if (address->kind != MX_NAME)
        return;
    wanted->symbol = address->reference.symbol;
    if (wanted->symbol->is_defined || wanted->symbol->rejection)
        report_error(wanted->place, "the header defines '%s' itself, so no library has it",
                     wanted->name);
}

static bool take_from_declaration(MsvlStmt *stmt, void *context)
{
    const Wanteds *wanted = context;
    if (stmt->kind != MS_DECLARE)
        return stmt->kind != MS_FUNCTION;
    FOR_EACH (declarator, stmt->declarators) {
        Name name = declarator.symbol->c_name;
        if (!declarator.initial || !starts_with(name, PROBE_VARIABLE))
            continue;
        long index = strtol(name + strlen(PROBE_VARIABLE), NULL, 10);
        if (index >= 0 && index < wanted->count)
            take_symbol(wanted->items[index], declarator.initial);
    }
    return false;
}

bool header_declare(Wanteds wanted, Names headers)
{
    const char *temporary = getenv("TMPDIR");
    char *folder =
        arena_printf(&permanent, "%s/c2m-XXXXXX", temporary && *temporary ? temporary : "/tmp");
    if (!mkdtemp(folder)) {
        report_error(NOWHERE, "cannot make '%s': %s", folder, strerror(errno));
        return false;
    }
    Probe probe = {.wanted = wanted,
                   .headers = headers,
                   .is_absent = NEW_ARRAY(&permanent, bool, wanted.count),
                   .folder = folder,
                   .source = path_join(folder, "headers.c"),
                   .object = path_join(folder, "headers.s"),
                   .unit = path_join(folder, "headers.m")};
    probe.command = probe_command(&probe);
    MsvlFile *unit = translate_probe(&probe) ? read_file(probe.unit, &(ReadOptions){0}) : NULL;
    if (unit)
        msvl_walk(unit->body, &(MsvlVisitor){.stmt = take_from_declaration, .context = &wanted});
    buffer_release(&probe.complaints);
    unlink(probe.source);
    unlink(probe.object);
    unlink(probe.unit);
    rmdir(folder);
    return unit != NULL;
}
