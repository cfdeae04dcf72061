#include "command/monitored.h"

#include "explore/suspend.h"
#include "monitor/instrument.h"
#include "msvl/target.h"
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
    return options->property || options->property_files.count || options->checks.count;
}

static PropertyTexts given_texts(const Options *options)
{
    PropertyTexts texts = {0};
    Map is_read = {0};
    if (options->property)
        PUSH(&permanent, texts, standing_alone(intern("<command-line>"), options->property));
    FOR_EACH (path, options->property_files)
        PUSH(&permanent, texts, read_property_file(path));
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
    for (int i = 0; i < (options->property != NULL) + options->property_files.count; i++)
        PUSH(&permanent, request.properties, texts.items[i].text);
    Alternatives *alternatives = monitored->alternatives;
    if (alternatives)
        request.provided = alternatives_provided(alternatives);
    MsvlFile *file = load_program_for(options, request);
    if (!file || (alternatives && !alternatives_apply(alternatives, file)))
        return false;
    if ((alternatives || monitored->is_fuzzed) && !target_is_host(current_target)) {
        report_error(NOWHERE, "'explore', 'fuzz' and --replay take only programs for x86-64");
        return false;
    }
    if (file->property && !request.properties.count)
        PUSH(&permanent, texts, ((PropertyText){file->property_place, file->property}));
    if (!texts.count && alternatives && alternatives->has_schedules)
        PUSH(&permanent, texts, standing_alone(intern("<command-line>"), "alw(!crashed())"));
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

bool monitored_build(Executable *executable, Monitored *monitored, const Options *options,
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
    monitored->may_lack_model = program->may_fail;
    if (monitored->alternatives)
        monitored->unsaved = add_suspension(
            &hooks, (SuspendRequest){program, monitored->footprint, monitored->alternatives});
    if (monitored->is_fuzzed)
        ADD_WORDS(&hooks.sources, "fuzzed.c");
    CProgram code = compile_program(&(CompileRequest){program, options->optimisation, &hooks});
    for (int i = 0; monitored->is_fuzzed && i < code.files.count; i++)
        ADD_WORDS(&code.files.items[i].flags, "-fsanitize-coverage=trace-pc");
    return executable_build(executable, code);
}

json_t *monitored_run(const Monitored *monitored, const Executable *executable,
                      const Options *options, const SearchRequest *search)
{
    int count = monitored->footprint->properties.count;
    Exploration *explorations = NEW_ARRAY(&permanent, Exploration, count);
    const Alternatives *alternatives = search ? search->alternatives : &(Alternatives){0};
    RunRequest request = {executable->path,
                          program_arguments(options),
                          options->timeout,
                          {options->max_states, options->seed, UINT64_MAX, search != NULL,
                           alternatives->has_schedules, alternatives->preemptions}};
    if (!explore(explorations, count, request, monitored->sites, search))
        return NULL;
    json_t *verdicts = json_array();
    for (int i = 0; i < count; i++) {
        if (explorations[i].run.verdict == VERDICT_NO_MODEL) {
            report_error(NOWHERE, program_uses(monitored->sites, "__VERIFIER_assume")
                                      ? "no run meets the program's assumptions"
                                      : "the program has no model, so there is no run to verify");
            return NULL;
        }
        Evidence evidence = {monitored->legend,
                             i,
                             &monitored->sites->by_number,
                             &explorations[i],
                             options->timeout,
                             monitored->sites->has_choices,
                             search,
                             alternatives_text(alternatives, monitored->sites)};
        json_array_append_new(verdicts, verdict_of(&evidence));
        warn_about_verdict(&evidence);
    }
    return report_of(verdicts, monitored->legend);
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
