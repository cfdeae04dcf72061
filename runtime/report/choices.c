/* What a report says of the choices of a run, and of a search through all runs. */
#include "report/report.h"

#include "source/diagnostic.h"

#include <inttypes.h>
#include <string.h>

static void describe(json_t *entry, const char *kind, json_t *value, const char *text)
{
    json_object_update_new(
        entry, json_pack("{ss so so}", "kind", kind, "value", value, "text", json_text(text)));
}

static void describe_call(json_t *entry, const Chosen *chosen, int branch)
{
    Wide value = chosen_value(chosen, branch);
    Name digits = value < 0 ? intern_printf("%" PRId64, (int64_t)value)
                            : intern_printf("%" PRIu64, (uint64_t)value);
    const char *outcome = branch ? "fails" : "works";
    if (chosen->failure)
        describe(entry, "fail", json_string(outcome),
                 intern_printf("%s %s", chosen->name, outcome));
    else
        describe(entry, "choose",
                 value > INT64_MAX ? json_string(digits) : json_integer((json_int_t)value),
                 intern_printf("%s gives %s", chosen->name, digits));
    json_object_set_new(entry, "name", json_text(chosen->name));
}

static void describe_choice(json_t *entry, const Alternatives *all, Choice choice)
{
    unsigned function = (unsigned)choice.source - SOURCE_FUNCTION;
    if (choice.source == SOURCE_THREAD || choice.source == SOURCE_WAITER) {
        bool is_woken = choice.source == SOURCE_WAITER;
        describe(entry, is_woken ? "wake" : "thread", json_integer(choice.chosen),
                 choice.thread == choice.chosen
                     ? intern_printf("thread %d goes on", choice.thread)
                     : intern_printf(is_woken ? "thread %d wakes thread %d"
                                              : "thread %d stops, and thread %d runs",
                                     choice.thread, choice.chosen));
    } else if (all && choice.source == SOURCE_LINE &&
               (unsigned)choice.taken < (unsigned)all->lines.count) {
        Name line = all->lines.items[choice.taken];
        line = intern_bytes(line, strlen(line) - 1);
        describe(entry, "line", json_text(line), intern_printf("the next line is '%s'", line));
    } else if (all && function < (unsigned)all->functions.count) {
        describe_call(entry, all->functions.items[function], choice.taken);
    } else {
        describe(
            entry, "or", json_integer(choice.taken + 1),
            intern_printf("this 'or' takes branch %d of %d", choice.taken + 1, choice.branches));
    }
}

json_t *choices_of(const Evidence *evidence)
{
    const Exploration *all = evidence->exploration;
    const char *path = text_at(evidence->legend, "program");
    json_t *list = json_array();
    if (all->run.verdict == VERDICT_HOLDS || is_cut_search(evidence))
        return list;
    FOR_EACH (choice, all->run.choices) {
        json_t *entry =
            json_pack("{sI si si si}", "state", (json_int_t)choice.state, "branch",
                      choice.taken + 1, "branches", choice.branches, "thread", choice.thread);
        with_site(entry, evidence, choice.site);
        if (choice.source == SOURCE_OR)
            with_place(entry, place_shown((Place){path ? intern(path) : NULL, choice.line, 0}));
        describe_choice(entry, evidence->search ? evidence->search->alternatives : NULL, choice);
        json_array_append_new(list, entry);
    }
    return list;
}

Reason reason_of_gap(const Evidence *evidence)
{
    static const Reason reasons[] = {
        [GAP_DEPTH] = {"max-depth", "the search reached --max-depth"},
        [GAP_MEMORY] = {"max-memory", "the search reached --max-memory"},
        [GAP_UNDECIDABLE] =
            {"endless", "no finite run breaks the property, but some runs never end, and "
                        "those are not judged for ';', '#', 'prj' or a sampled length above 4096"},
        [GAP_TOO_LARGE] = {"too-large", "the property's automaton for endless runs is too large"},
        [GAP_TOO_LONG] = {"max-choices", "a run that matters makes too many choices to report"},
        [GAP_STRAYED] = {"not-repeatable", "the same choices do not always give the same run"},
        [GAP_OTHER_WAYS] = {"not-repeatable",
                            "a child process makes choices, or a thread waits in a way that c2m "
                            "does not control"},
    };
    Gap gap = evidence->exploration->gap;
    const Script *script = evidence->search ? evidence->search->script : NULL;
    if (script && gap == GAP_STRAYED)
        return (Reason){"replay", "the program does not offer the choices of the file"};
    if (script && gap == GAP_DEPTH)
        return (Reason){"replay",
                        script->is_endless && evidence->exploration->afresh
                            ? "the loop cannot be confirmed, since states cannot be compared"
                            : "the run goes on beyond the choices of the file"};
    return reasons[gap];
}

static const char *extent_of(const Exploration *all)
{
    if (!all->afresh)
        return counted(all->states, "state");
    return intern_printf("%s in %s, each made afresh since %s", counted(all->states, "state"),
                         counted(all->runs, "run"), all->afresh);
}

const char *message_of_search(const Evidence *evidence, const char *label, Reason cut)
{
    const Exploration *all = evidence->exploration;
    if (all->run.verdict == VERDICT_HOLDS && evidence->search->script)
        return intern_printf("%s holds on this run, with the choices of the file", label);
    if (all->run.verdict == VERDICT_HOLDS)
        return intern_printf("%s holds on every run with these choices: %s (%s)", label,
                             evidence->choices_text, extent_of(all));
    if (evidence->search->script)
        return intern_printf("%s is inconclusive: %s", label, cut.text);
    if (!is_cut_search(evidence))
        return intern_printf("%s is inconclusive: on the run with the choices below, %s (%s)",
                             label, cut.text, extent_of(all));
    return intern_printf("%s is inconclusive: %s; every run was followed to a depth of %s (%s)",
                         label, cut.text, counted(all->depth, "choice"), extent_of(all));
}

json_t *summary_of_search(const Evidence *evidence)
{
    const Exploration *all = evidence->exploration;
    return json_pack("{so sI sI sI so}", "choices", json_text(evidence->choices_text), "states",
                     (json_int_t)all->states, "depth", (json_int_t)all->depth, "memory",
                     (json_int_t)all->memory, "afresh", json_text(all->afresh));
}
