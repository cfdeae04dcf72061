/* `c2m explore`, and `c2m verify --replay`, which is a search with one way through it. */
#include "command/monitored.h"
#include "source/diagnostic.h"
#include "support/file.h"

#include <errno.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

enum { SCRIPT_FORMAT = 1, USUAL_PREEMPTIONS = 2 };

static bool read_whole(Name path, Buffer *text)
{
    if (file_read(path, text))
        return true;
    report_error(NOWHERE, "cannot read '%s': %s", path, strerror(errno));
    return false;
}

static bool read_lines(Name path, Names *lines)
{
    Buffer text = {0};
    if (!read_whole(path, &text))
        return false;
    if (!text.length || strlen(buffer_text(&text)) != text.length)
        report_error((Place){.file = path}, text.length ? "it holds a NUL byte" : "it has no line");
    Map is_listed = {0};
    for (const char *at = buffer_text(&text); *at; at += *at == '\n') {
        size_t length = strcspn(at, "\n");
        Name line = intern_printf("%.*s\n", (int)length, at);
        if (!map_get(&is_listed, line))
            PUSH(&permanent, *lines, line);
        map_put(&permanent, &is_listed, line, lines);
        at += length;
    }
    buffer_release(&text);
    return !error_count();
}

static json_t *words_as_json(Names words)
{
    json_t *list = json_array();
    FOR_EACH (word, words)
        json_array_append_new(list, json_bytes(word, strlen(word)));
    return list;
}

static bool words_from_json(const json_t *list, Names *words)
{
    bool is_sound = json_is_array(list);
    *words = (Names){0};
    FOR_EACH_ITEM (item, list) {
        Buffer text = {0};
        is_sound &= bytes_in(item, &text);
        PUSH(&permanent, *words, intern(buffer_text(&text)));
        buffer_release(&text);
    }
    return is_sound;
}

static bool save_script(const Options *options, const Alternatives *all, const json_t *verdict)
{
    Buffer text = {0};
    write_json(
        &text,
        json_pack("{si so so so so so sO sO}", "c2m_choices", SCRIPT_FORMAT, "choose",
                  words_as_json(all->choose), "fail", words_as_json(all->fail), "lines",
                  words_as_json(all->lines), "preemptions",
                  all->has_schedules ? json_integer((json_int_t)all->preemptions) : json_null(),
                  "arguments", words_as_json(options->arguments), "choices",
                  GET(verdict, "choices"), "loop_from", GET(verdict, "loop_from")),
        JSON_INDENT(1));
    bool is_saved = write_output(options->save, &text) == 0;
    buffer_release(&text);
    return is_saved;
}

static bool script_from_json(const json_t *json, Script *script, Alternatives *all,
                             Names *arguments)
{
    if (number_at(json, "c2m_choices") != SCRIPT_FORMAT || !json_is_array(GET(json, "choices")) ||
        json_array_size(GET(json, "choices")) >= LOG_CHOICES ||
        !words_from_json(GET(json, "choose"), &all->choose) ||
        !words_from_json(GET(json, "fail"), &all->fail) ||
        !words_from_json(GET(json, "lines"), &all->lines) ||
        !words_from_json(GET(json, "arguments"), arguments))
        return false;
    FOR_EACH (line, all->lines)
        if (!strchr(line, '\n'))
            return false;
    FOR_EACH_ITEM (choice, GET(json, "choices")) {
        long long branch = number_at(choice, "branch"), branches = number_at(choice, "branches");
        if (branch < 1 || branch > branches || branches > INT32_MAX)
            return false;
        PUSH(&permanent, script->choices,
             ((Choice){.branches = (int)branches, .taken = (int)branch - 1}));
    }
    all->has_schedules = json_is_integer(GET(json, "preemptions"));
    all->preemptions = number_at(json, "preemptions");
    script->is_endless = json_is_integer(GET(json, "loop_from"));
    script->loop_from = (int)number_at(json, "loop_from");
    return number_at(json, "loop_from") >= 0 &&
           number_at(json, "loop_from") <= script->choices.count;
}

/* The file says which choices there are, whatever the options do. */
static bool read_script(Options *options, Script *script, Alternatives *all)
{
    Buffer text = {0};
    if (!read_whole(options->replay, &text))
        return false;
    json_t *json = json_loadb(buffer_text(&text), text.length, 0, NULL);
    Names arguments = {0};
    if (!script_from_json(json, script, all, &arguments))
        report_error((Place){.file = options->replay}, "this is no file of 'c2m explore --save'");
    if (!options->arguments.count)
        options->arguments = arguments;
    json_decref(json);
    buffer_release(&text);
    return !error_count();
}

/* The search reserves many times its limit in address space, of which `ulimit -v` may allow little.
 */
static uint64_t memory_limit(uint64_t wanted)
{
    enum { RESERVED_FACTOR = 64 };
    uint64_t all = (uint64_t)sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE);
    struct rlimit space = {0};
    getrlimit(RLIMIT_AS, &space);
    uint64_t most =
        (space.rlim_cur < UINT64_C(1) << 46 ? space.rlim_cur : UINT64_C(1) << 46) / RESERVED_FACTOR;
    wanted = wanted ? wanted : all / 2;
    return wanted < most ? wanted : most;
}

static const json_t *reported_verdict(const json_t *report)
{
    const char *word = verdict_word(report_status(report));
    FOR_EACH_ITEM (verdict, GET(report, "properties"))
        if (strcmp(text_at(verdict, "verdict"), word) == 0)
            return verdict;
    return NULL;
}

int command_explore(const Options *options)
{
    Options replayed = *options;
    Script script = {0};
    Alternatives alternatives = {
        options->choose, options->fail, .has_schedules = options->has_schedules,
        .preemptions = options->has_preemptions ? options->preemptions : USUAL_PREEMPTIONS};
    if (options->replay
            ? !read_script(&replayed, &script, &alternatives)
            : options->input_lines && !read_lines(options->input_lines, &alternatives.lines))
        return STATUS_ERROR;
    Monitored monitored = {.alternatives = &alternatives};
    Executable executable;
    if (!monitored_load(&monitored, &replayed) ||
        !monitored_build(&executable, &monitored, &replayed, false))
        return STATUS_ERROR;
    SearchRequest search = {&alternatives,
                            monitored.unsaved,
                            monitored.may_lack_model,
                            options->jobs ? options->jobs : 1,
                            options->max_depth,
                            memory_limit(options->max_memory),
                            options->replay ? &script : NULL};
    json_t *report = monitored_run(&monitored, &executable, &replayed, &search);
    executable_release(&executable);
    if (!report)
        return STATUS_ERROR;
    const json_t *verdict = reported_verdict(report);
    bool has_run =
        report_status(report) == VERDICT_VIOLATED || json_array_size(GET(verdict, "choices"));
    bool is_saved = !options->save || !has_run || save_script(&replayed, &alternatives, verdict);
    int status = write_reports(report, &replayed);
    return is_saved ? status : STATUS_ERROR;
}
