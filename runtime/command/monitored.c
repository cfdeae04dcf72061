#include "command/monitored.h"

#include "monitor/instrument.h"
#include "property/warning.h"
#include "source/diagnostic.h"
#include "source/source.h"
#include "support/file.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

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

typedef VEC(PropertyText) PropertyTexts;

bool names_properties(const Options *options)
{
    return options->property || options->property_file || options->checks.count;
}

static PropertyTexts given_texts(const Options *options)
{
    PropertyTexts texts = {0};
    Map is_read = {0};
    if (options->property)
        PUSH(&permanent, texts, standing_alone(intern("<command-line>"), options->property));
    if (options->property_file)
        PUSH(&permanent, texts, read_property_file(options->property_file));
    FOR_EACH (check, options->checks) {
        Name path = path_beside_program(intern_printf("%s.pptl", check));
        if (strchr(check, '/') || access(path, F_OK) != 0)
            report_error(NOWHERE, "--check knows files, descriptors, heap and locks, not '%s'",
                         check);
        else if (!map_get(&is_read, check))
            PUSH(&permanent, texts, read_property_file(path));
        map_put(&permanent, &is_read, check, &texts);
    }
    return texts;
}

static bool wants_text(const Options *options)
{
    return !options->wants_json || options->json;
}

static bool prepare(Properties *properties, const Sites *sites, PropertyTexts texts)
{
    Declarations declarations = {0};
    FOR_EACH (each, texts)
        if (!parse_properties(sites->table, each.start, each.text, &declarations))
            return false;
    if (declarations.count > C2M_PROPERTIES)
        report_error(declarations.items[C2M_PROPERTIES].place,
                     "one run checks at most %d properties", C2M_PROPERTIES);
    FOR_EACH (declared, declarations)
        PUSH(&permanent, *properties, property_prepare(declared, !is_by_hand(sites)));
    return !error_count();
}

bool monitored_load(Monitored *monitored, const Options *options)
{
    PropertyTexts texts = given_texts(options);
    LoadRequest request = {0};
    if (error_count())
        return false;
    if (options->property || options->property_file)
        PUSH(&permanent, request.properties, texts.items[0].text);
    const MsvlFile *file = load_program_for(options, request);
    if (!file)
        return false;
    if (file->property && !request.properties.count)
        PUSH(&permanent, texts, ((PropertyText){file->property_place, file->property}));
    if (!texts.count) {
        report_error(NOWHERE, "no property: give -e TEXT, -p FILE or --check heap, or start the "
                              "program with a block '</ ... />'");
        return false;
    }
    SymbolTable *table = symbol_table_of(file);
    table->is_lenient = options->command == COMMAND_LAUNCH && getenv("C2M_RESULTS");
    monitored->sites = sites_of(table);
    Properties properties = {0};
    bool is_sound = prepare(&properties, monitored->sites, texts);
    if (wants_text(options))
        warnings_show();
    if (!is_sound)
        return false;
    monitored->footprint = footprint_of(monitored->sites, properties);
    monitored->legend = legend_of(monitored->footprint);
    return true;
}

bool monitored_build(Executable *executable, const Monitored *monitored, const Options *options,
                     bool is_standalone)
{
    Program *program = program_analyse(monitored->sites->file);
    MonitorRequest request = {program, monitored->footprint,
                              .needs_every_step = options->max_states || options->seed};
    if (is_standalone)
        request.legend = json_dumps(monitored->legend, JSON_COMPACT);
    FOR_EACH_ITEM (property, GET(monitored->legend, "properties"))
        PUSH(&permanent, request.labels, property_label(property));
    Hooks hooks = instrument(request);
    return executable_build(
        executable, compile_program(&(CompileRequest){program, options->optimisation, &hooks}));
}

static bool save(Name path, Buffer *text)
{
    bool is_saved = write_output(path, text) == 0;
    buffer_release(text);
    return is_saved;
}

/* With no path, it is a line of its own on stderr, where the program may have left one open. */
static bool save_json(Name path, json_t *json)
{
    Buffer text = {0};
    write_json(&text, json, path ? JSON_INDENT(2) : JSON_COMPACT);
    if (path)
        return save(path, &text);
    fprintf(stderr, "\n%s", buffer_text(&text));
    buffer_release(&text);
    return true;
}

int write_reports(json_t *report, const Options *options)
{
    bool is_saved = true;
    Buffer text = {0};
    if (wants_text(options))
        write_text(report);
    if (options->sarif)
        is_saved &= save_json(options->sarif, report_as_sarif(report));
    if (options->html) {
        write_html(&text, report);
        is_saved &= save(options->html, &text);
    }
    if (options->junit) {
        write_junit(&text, report);
        is_saved &= save(options->junit, &text);
    }
    if (options->wants_json)
        is_saved &= save_json(options->json, json_incref(report));
    return is_saved ? (int)report_status(report) : STATUS_ERROR;
}
