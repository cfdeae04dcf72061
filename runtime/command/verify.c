/* `c2m verify`: reads the property, builds the program with a monitor for it, runs that, and
   reports. */
#include "command/load.h"
#include "monitor/instrument.h"
#include "property/parse.h"
#include "property/warning.h"
#include "report/report.h"
#include "source/diagnostic.h"
#include "source/source.h"
#include "support/file.h"
#include "toolchain/toolchain.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

typedef struct PropertyText {
    Place start;
    const char *text;
} PropertyText;

/* A property may come with its brackets. Blanks take their place, which keeps the columns. */
static PropertyText standing_alone(Name origin, const char *text)
{
    size_t length = strlen(text);
    diagnostic_source(origin, text, length);
    while (length > 0 && isspace((unsigned char)text[length - 1]))
        length--;
    char *inner = arena_copy(&permanent, text, length), *first = inner + strspn(inner, " \t\n");
    if (strlen(first) >= 4 && strncmp(first, "</", 2) == 0 && strcmp(inner + length - 2, "/>") == 0)
        first[0] = first[1] = inner[length - 2] = inner[length - 1] = ' ';
    return (PropertyText){{origin, 1, 1}, inner};
}

static PropertyText read_property_file(Name path)
{
    Buffer bytes = {0};
    Source source;
    const char *fault = file_read(path, &bytes)
                            ? decode_source(buffer_text(&bytes), bytes.length, &source)
                            : strerror(errno);
    if (!fault && strlen(source.text) != source.length)
        fault = "it holds a NUL byte";
    if (!fault)
        return standing_alone(path, source.text);
    report_error(NOWHERE, "cannot read '%s': %s", path, fault);
    return (PropertyText){0};
}

/* The text is NULL after an error. */
static PropertyText find_property(const Options *options, const MsvlFile *file)
{
    if (options->property)
        return standing_alone(intern("<command-line>"), options->property);
    if (options->property_file)
        return read_property_file(options->property_file);
    if (!file->property)
        report_error(NOWHERE, "no property: give -e TEXT or -p FILE, or start the program with "
                              "a block '</ ... />'");
    return (PropertyText){file->property_place, file->property};
}

static bool save(Name path, Buffer *text)
{
    bool is_saved = write_output(path, text) == 0;
    buffer_release(text);
    return is_saved;
}

/* With no path, it is one line on stderr, where the program may have written too. */
static bool save_json(Name path, json_t *json)
{
    Buffer text = {0};
    write_json(&text, json, path ? JSON_INDENT(2) : JSON_COMPACT);
    if (path)
        return save(path, &text);
    fputs(buffer_text(&text), stderr);
    buffer_release(&text);
    return true;
}

static bool wants_text(const Options *options)
{
    return !options->wants_json || options->json;
}

static bool write_reports(const Report *report, const Options *options)
{
    bool is_saved = true;
    if (wants_text(options))
        write_text(report);
    if (options->wants_json)
        is_saved &= save_json(options->json, report_as_json(report));
    if (options->sarif)
        is_saved &= save_json(options->sarif, report_as_sarif(report));
    if (options->html) {
        Buffer page = {0};
        write_html(&page, report);
        is_saved &= save(options->html, &page);
    }
    return is_saved;
}

static bool run_monitored(Exploration *exploration, const Sites *sites, const Property *property,
                          const Options *options)
{
    Program *program = program_analyse(sites->file);
    Hooks hooks = instrument(program, sites, property);
    Executable executable;
    if (!executable_build(&executable, compile_program(&(CompileRequest){
                                           program, options->optimisation, &hooks})))
        return false;
    RunRequest request = {executable.path, program_arguments(options), options->timeout};
    bool has_run = explore(exploration, request, sites, property);
    executable_release(&executable);
    return has_run;
}

int command_verify(const Options *options)
{
    const MsvlFile *file = load_program(options);
    PropertyText text = file ? find_property(options, file) : (PropertyText){0};
    if (!text.text)
        return STATUS_ERROR;
    const SymbolTable *table = symbol_table_of(file);
    const Sites *sites = sites_of(table);
    const Term *formula = parse_property(table, text.start, text.text);
    if (wants_text(options))
        warnings_show();
    Property property;
    if (!formula || !property_prepare(&property, formula))
        return STATUS_ERROR;
    property.plan->max_states = options->max_states;
    property.plan->has_choices = sites->has_choices;

    Exploration exploration;
    if (!run_monitored(&exploration, sites, &property, options))
        return STATUS_ERROR;
    if (exploration.run.verdict == VERDICT_NO_MODEL) {
        report_error(NOWHERE, "the program has no model, so there is no run to verify");
        return STATUS_ERROR;
    }
    Report report = report_of(&exploration, sites, &property, text.text, options->timeout);
    return write_reports(&report, options) ? (int)report.verdict : STATUS_ERROR;
}
