/* Gathers the files that monitored programs have left in a folder. runtime/lib/monitor/log.h has
   their format. */
#include "report/report.h"

#include "source/diagnostic.h"
#include "support/file.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

typedef enum Count { HELD, VIOLATED, CUT_SHORT, VACUOUS, NOT_APPLICABLE, COUNTS } Count;

static const struct {
    const char *key, *text;
} counts[COUNTS] = {
    {"held", "held"},
    {"violated", "broke it"},
    {"cut_short", "cut short"},
    {"vacuous", "never met its premise"},
    {"not_applicable", "lacked its variables"},
};

/* Of one property, over all runs. */
typedef struct Tally {
    json_int_t runs[COUNTS], total;
    json_t *examples[COUNTS]; /* the first verdict of each kind */
    json_t *counterexamples;
    Map by_place;
    json_t *missing; /* for each name, how many of the programs lacked it */
} Tally;

typedef struct Gathering {
    VEC(Tally *) tallies;
    Map by_text;
    json_t *first_legend;
} Gathering;

typedef struct Cursor {
    const char *at, *end;
    bool has_failed;
} Cursor;

static void take(Cursor *cursor, void *into, size_t size)
{
    cursor->has_failed |= (size_t)(cursor->end - cursor->at) < size;
    if (cursor->has_failed)
        return;
    memcpy(into, cursor->at, size);
    cursor->at += size;
}

static const char *take_text(Cursor *cursor)
{
    const char *text = cursor->at, *nul = memchr(text, 0, cursor->end - text);
    cursor->has_failed |= !nul;
    cursor->at = nul ? nul + 1 : cursor->end;
    return nul ? text : "";
}

static void take_sites(Cursor *cursor, Arena *arena, Map *sites)
{
    uint32_t count = 0;
    take(cursor, &count, sizeof count);
    for (; count && !cursor->has_failed; count--) {
        StoredSite stored = {0};
        take(cursor, &stored, sizeof stored);
        Name file = intern(take_text(cursor)), function = intern(take_text(cursor));
        Site *site = NEW(arena, Site);
        *site = (Site){stored.site, {file, (int)stored.line, 0}, *function ? function : NULL};
        if (stored.site)
            map_put(arena, sites, (const void *)(uintptr_t)stored.site, site);
    }
}

static bool all_have_text(const json_t *list, const char *key)
{
    FOR_EACH_ITEM (item, list)
        if (!text_at(item, key))
            return false;
    return true;
}

static bool is_sound(const json_t *legend, uint32_t count)
{
    const json_t *properties = GET(legend, "properties");
    FOR_EACH_ITEM (property, properties) {
        const json_t *signals = GET(property, "signals");
        if (!all_have_text(signals, "name") || !all_have_text(signals, "text") ||
            !all_have_text(GET(property, "variables"), "name") ||
            !all_have_text(GET(property, "obligations"), "formula") ||
            json_array_size(signals) > LOG_SIGNALS)
            return false;
    }
    return json_array_size(properties) == count && all_have_text(properties, "text");
}

static Count kind_of(const json_t *property, const Run *run)
{
    if (flag_at(property, "is_skipped"))
        return NOT_APPLICABLE;
    if (run->verdict != VERDICT_HOLDS)
        return run->verdict == VERDICT_VIOLATED ? VIOLATED : CUT_SHORT;
    const Outcome *outcome = &run->outcome;
    uint64_t all =
        ((UINT64_C(1) << json_array_size(GET(property, "implications")) % AUTOMATON_TRACKS) - 1)
        << 1;
    uint64_t vacuous = outcome->accepted & (outcome->is_whole ? UINT64_MAX : outcome->decided);
    return all && (vacuous & all) == all ? VACUOUS : HELD;
}

static Tally *tally_of(Gathering *gathering, const json_t *property)
{
    Name key = intern_printf("%s %s", property_label(property), text_at(property, "text"));
    Tally *tally = map_get(&gathering->by_text, key);
    if (!tally) {
        tally = NEW(&permanent, Tally);
        tally->counterexamples = json_array();
        tally->missing = json_object();
        map_put(&permanent, &gathering->by_text, key, tally);
        PUSH(&permanent, gathering->tallies, tally);
    }
    return tally;
}

static void count_run(Gathering *gathering, const Evidence *evidence, json_t *command)
{
    const json_t *property =
        json_array_get(GET(evidence->legend, "properties"), evidence->property);
    Tally *tally = tally_of(gathering, property);
    Count kind = kind_of(property, &evidence->exploration->run);
    tally->runs[kind]++;
    FOR_EACH_ITEM (name, GET(property, "missing"))
        if (json_is_string(name) &&
            number_at(tally->missing, json_string_value(name)) == tally->total)
            json_object_set_new(tally->missing, json_string_value(name),
                                json_integer(tally->total + 1));
    tally->total++;
    if (kind != VIOLATED && tally->examples[kind])
        return;
    json_t *verdict = verdict_of(evidence);
    json_object_set(verdict, "command", command);
    if (!tally->examples[kind])
        tally->examples[kind] = json_incref(verdict);
    Place place = place_in(GET(verdict, "place"));
    Name key = intern_printf("%d %s", place.line, place.file ? place.file : "");
    json_t *first = map_get(&tally->by_place, key);
    if (kind == VIOLATED && !first) {
        map_put(&permanent, &tally->by_place, key, first = verdict);
        json_array_append(tally->counterexamples, verdict);
    }
    if (kind == VIOLATED)
        json_object_set_new(first, "count", json_integer(number_at(first, "count") + 1));
    json_decref(verdict);
}

static bool add_contents(Gathering *gathering, Cursor *cursor, Arena *arena)
{
    Result result = {0};
    take(cursor, &result, sizeof result);
    if (cursor->has_failed || !result.property_count || result.property_count > C2M_PROPERTIES)
        return false;
    Exploration *runs = NEW_ARRAY(arena, Exploration, result.property_count);
    for (uint32_t i = 0; i < result.property_count; i++) {
        Run *run = &runs[i].run;
        take(cursor, &run->outcome, offsetof(Outcome, decided_at));
        if (outcome_is_violated(&run->outcome))
            take(cursor, &run->outcome.decided_at, sizeof(Outcome) - offsetof(Outcome, decided_at));
        run->result = result;
        run->status = -1;
        run->signal = (int)result.signal;
        run_judge(run);
        runs[i].runs = 1;
        runs[i].states = run->result.states;
    }
    Map sites = {0};
    take_sites(cursor, arena, &sites);
    json_t *legend = json_loads(take_text(cursor), 0, NULL), *command = json_array();
    while (cursor->at < cursor->end)
        json_array_append_new(command, json_text(take_text(cursor)));
    bool is_whole = !cursor->has_failed && is_sound(legend, result.property_count);
    for (uint32_t i = 0; is_whole && i < result.property_count; i++)
        count_run(gathering, &(Evidence){legend, (int)i, &sites, .exploration = &runs[i]}, command);
    if (!gathering->first_legend)
        gathering->first_legend = json_incref(legend);
    json_decref(legend);
    json_decref(command);
    return is_whole;
}

static void add_file(Gathering *gathering, Name path)
{
    Buffer bytes = {0};
    Arena arena = {0};
    if (!file_read(path, &bytes))
        report_error((Place){.file = path}, "cannot read: %s", strerror(errno));
    else if (!starts_with(buffer_text(&bytes), RESULT_HEADER))
        report_error((Place){.file = path}, starts_with(bytes.bytes, "c2m result ")
                                                ? "this result is from a newer c2m"
                                                : "this is no result of a monitored program");
    else if (!add_contents(
                 gathering,
                 &(Cursor){bytes.bytes + strlen(RESULT_HEADER), bytes.bytes + bytes.length, false},
                 &arena))
        report_error((Place){.file = path}, "this result is damaged");
    arena_release(&arena);
    buffer_release(&bytes);
}

/* A name that every program lacks is most likely misspelt. */
static const char *name_missing_everywhere(const Tally *tally)
{
    for (void *at = json_object_iter(tally->missing); at;
         at = json_object_iter_next(tally->missing, at))
        if (json_integer_value(json_object_iter_value(at)) == tally->total)
            return json_object_iter_key(at);
    return NULL;
}

static json_t *summary_of(const Tally *tally)
{
    static const Count telling[] = {VIOLATED, CUT_SHORT, HELD, VACUOUS, NOT_APPLICABLE};
    int first = 0;
    while (!tally->runs[telling[first]])
        first++;
    json_t *summary = json_copy(tally->examples[telling[first]]), *runs = json_object();
    const char *missing = tally->runs[VIOLATED] ? NULL : name_missing_everywhere(tally);
    if (missing || telling[first] == NOT_APPLICABLE)
        json_object_update_new(summary,
                               json_pack("{ss ss}", "verdict", verdict_word(VERDICT_INCONCLUSIVE),
                                         "reason", "unknown-name"));
    const char *word = text_at(summary, "verdict");
    Buffer text = {0};
    buffer_printf(&text, "%s %s%s: of %s,", property_label(summary),
                  strcmp(word, "holds") ? "is " : "", word, counted(tally->total, "run"));
    for (Count kind = 0; kind < COUNTS; kind++) {
        json_object_set_new(runs, counts[kind].key, json_integer(tally->runs[kind]));
        if (kind != NOT_APPLICABLE || tally->runs[kind])
            buffer_printf(&text, "%s %lld %s", kind ? "," : "", tally->runs[kind],
                          counts[kind].text);
    }
    if (missing)
        buffer_printf(&text, "; no program has '%s'", missing);
    if (!tally->runs[VIOLATED] && tally->runs[CUT_SHORT])
        json_array_append(tally->counterexamples, tally->examples[CUT_SHORT]);
    json_object_update_new(summary,
                           json_pack("{so so so}", "message", json_text(buffer_text(&text)), "runs",
                                     runs, "counterexamples", tally->counterexamples));
    buffer_release(&text);
    return summary;
}

static int is_result(const struct dirent *entry)
{
    const char *extension = strrchr(entry->d_name, '.');
    return extension && strcmp(extension, ".result") == 0;
}

json_t *report_of_results(Name folder)
{
    struct dirent **entries;
    int count = scandir(folder, &entries, is_result, alphasort);
    if (count <= 0) {
        report_error((Place){.file = folder}, "%s",
                     count ? intern_printf("cannot read: %s", strerror(errno))
                           : "this folder holds no result");
        report_note(
            NOWHERE,
            "a program of 'c2m build -p' or 'c2m launch' leaves one where C2M_RESULTS says");
        return NULL;
    }
    Gathering gathering = {0};
    for (int i = 0; i < count; i++) {
        add_file(&gathering, path_join(folder, entries[i]->d_name));
        free(entries[i]);
    }
    free((void *)entries);
    if (error_count())
        return NULL;
    json_t *verdicts = json_array();
    FOR_EACH (tally, gathering.tallies)
        json_array_append_new(verdicts, summary_of(tally));
    return report_of(verdicts, gathering.first_legend);
}
