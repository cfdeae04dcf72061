/* The verdict on one property, and the report that gathers them. */
#include "report/report.h"

#include "property/warning.h"
#include "source/diagnostic.h"

#include <inttypes.h>
#include <string.h>

enum { JSON_FORMAT_VERSION = 1 };

const char *verdict_word(Verdict verdict)
{
    return verdict == VERDICT_HOLDS      ? "holds"
           : verdict == VERDICT_VIOLATED ? "violated"
                                         : "inconclusive";
}

static const json_t *property_in(const Evidence *evidence)
{
    return json_array_get(GET(evidence->legend, "properties"), evidence->property);
}

static const char *signal_text(int signal)
{
    const char *name = sigabbrev_np(signal);
    return name ? intern_printf("SIG%s", name) : intern_printf("signal %d", signal);
}

static Reason why_cut_short(const Evidence *evidence)
{
    static const Reason reasons[] = {
        [ENDING_NONE] = {"no-exit", "the program ended without exit(), perhaps by exec or SIGKILL"},
        [ENDING_DECIDED] = {"decided", "the program was stopped at a violation"},
        [ENDING_MAX_STATES] = {"max-states", "the run reached --max-states"},
        [ENDING_MAX_CHOICES] = {"max-choices", "a run makes too many choices to explore"},
        [ENDING_DEADLOCK] = {"deadlock", "all threads wait for one another"},
        [ENDING_THREAD] = {"threads", "a thread that a library has started calls the program"},
        [ENDING_HANDLER] =
            {"handler",
             "a library's signal handler interrupted the monitor and called the program"},
        [ENDING_TOO_LARGE] = {"too-large", "a state of the property's automaton is too large"},
        [ENDING_TOO_MANY_OBJECTS] =
            {"too-many-objects",
             "the property has too many objects to follow, or too many different states for them"},
        [ENDING_NO_INPUT] = {"no-input",
                             "the run stopped because 'input' found no value that fits"},
        [ENDING_SPINS] = {"spins", "the only thread that is left waits in a loop for ever"},
        [ENDING_TOO_MANY_LOCKS] = {"too-many-locks", "a thread holds more than 8 mutexes"},
    };
    const Run *run = &evidence->exploration->run;
    unsigned ending = run->result.ending;
    if (evidence->exploration->gap)
        return reason_of_gap(evidence);
    if (ending >= ENDING_DEADLOCK && ending < COUNT_OF(reasons))
        return reasons[ending];
    if (run->has_timed_out)
        return (Reason){"timeout",
                        intern_printf("the time ran out (--timeout %g)", evidence->timeout)};
    if (run->signal)
        return (Reason){"signal",
                        intern_printf("the program was killed by %s", signal_text(run->signal))};
    if (run->was_interrupted && run->verdict == VERDICT_INCONCLUSIVE)
        return (Reason){"signal", "the search was interrupted"};
    return ending < COUNT_OF(reasons) ? reasons[ending] : (Reason){0};
}

/* Under --schedules it is a violation of any property. */
static bool is_deadlock(const Run *run)
{
    return run->verdict == VERDICT_VIOLATED && !run->outcome.decision &&
           run->result.ending == ENDING_DEADLOCK;
}

static const char *message_of_holding(const Evidence *evidence, const char *label, Reason cut)
{
    const Exploration *all = evidence->exploration;
    const Run *run = &all->run;
    if (evidence->has_choices)
        return intern_printf("%s holds on every branch of this run (%s, %s)", label,
                             counted(all->runs, "path"), counted(all->states, "state"));
    if (cut.text && run->outcome.decision)
        return intern_printf("%s holds on this run: state %" PRIu64 " decided it, and later %s",
                             label, run->outcome.decided_in, cut.text);
    return intern_printf("%s holds on this run (%s%s)", label, counted(all->states, "state"),
                         cut.text          ? intern_printf("; %s", cut.text)
                         : run->status < 0 ? ""
                                           : intern_printf(", exit status %d", run->status));
}

static const char *message_of(const Evidence *evidence, const json_t *step, Reason cut)
{
    const Run *run = &evidence->exploration->run;
    const json_t *property = property_in(evidence);
    const char *label = property_label(property);
    if (evidence->search && run->verdict != VERDICT_VIOLATED)
        return message_of_search(evidence, label,
                                 cut.text ? cut : (Reason){0, "the monitor did not see the end"});
    if (run->verdict == VERDICT_HOLDS)
        return message_of_holding(evidence, label, cut);
    if (evidence->exploration->is_endless)
        return intern_printf("%s is violated by a run that never ends", label);
    if (is_deadlock(run))
        return intern_printf("deadlock in state %lld: %s", number_at(step, "state"), cut.text);
    if (run->verdict == VERDICT_VIOLATED)
        return intern_printf("%s is violated %sin state %lld%s", label,
                             run->outcome.decision ? "" : "by the end of the run, ",
                             number_at(step, "state"),
                             run->result.is_child ? " of a child process" : "");
    return intern_printf("%sinconclusive after %s: %s",
                         text_at(property, "name") ? intern_printf("%s is ", label) : "",
                         counted(evidence->exploration->states, "state"),
                         cut.text ? cut.text : "the monitor did not see the end");
}

static void place_first_state(json_t *step, const Evidence *evidence)
{
    FOR_EACH_ITEM (signal, GET(property_in(evidence), "signals")) {
        Place place = place_shown(place_in(GET(signal, "declared")));
        if (signal_index < C2M_ATOMS &&
            evidence->exploration->run.outcome.decisive >> signal_index & 1 && place.file) {
            json_object_set_new(
                with_place(with_site(step, evidence, 0), place), "stack",
                json_pack("[o]", with_place(with_site(json_object(), evidence, 0), place)));
            return;
        }
    }
}

static json_t *obligations_of(const Evidence *evidence)
{
    const Run *run = &evidence->exploration->run;
    json_t *list = json_array();
    FOR_EACH_ITEM (obligation, GET(property_in(evidence), "obligations")) {
        if (run->verdict != VERDICT_VIOLATED || obligation_index >= AUTOMATON_OBLIGATIONS ||
            !(run->outcome.unmet >> obligation_index & 1))
            continue;
        json_t *origin = step_of_backtrace(evidence, &run->outcome.origins[obligation_index]);
        json_object_set(origin, "formula", GET(obligation, "formula"));
        json_object_set(origin, "written", obligation);
        json_array_append_new(list, origin);
    }
    return list;
}

/* An object that is left over at the end is a fault of the place that made it. */
static json_t *headline_step(const json_t *verdict, bool is_decided)
{
    json_t *origin = json_array_get(GET(verdict, "obligations"), 0);
    bool is_left_over =
        !is_decided && json_array_size(GET(verdict, "history")) && text_at(origin, "file");
    return is_left_over ? origin : GET(verdict, "step");
}

json_t *verdict_of(const Evidence *evidence)
{
    const Exploration *all = evidence->exploration;
    const Run *run = &all->run;
    const json_t *property = property_in(evidence);
    Reason cut = why_cut_short(evidence);
    bool is_open = run->verdict == VERDICT_INCONCLUSIVE,
         is_decided = run->outcome.decision && !is_open;
    json_t *step = step_of_backtrace(evidence, is_cut_search(evidence) ? &(Backtrace){0}
                                               : is_decided            ? &run->outcome.decided_at
                                                                       : &run->result.stop);
    if (is_decided && run->outcome.decided_in == 0)
        place_first_state(step, evidence);
    bool has_exited = run->result.ending == ENDING_EXIT && !run->signal && run->status >= 0;
    const struct {
        const char *key;
        json_t *value;
    } fields[] = {
        {"name", json_text(text_at(property, "name"))},
        {"verdict", json_string(verdict_word(run->verdict))},
        {"reason", json_text(is_open || is_deadlock(run) ? cut.keyword
                             : all->is_endless           ? "endless"
                             : is_decided                ? "decided"
                                                         : "end-of-run")},
        {"message", json_text(message_of(evidence, step, cut))},
        {"property", json_text(text_at(property, "text"))},
        {"states", json_integer((json_int_t)(evidence->search && run->verdict != VERDICT_VIOLATED
                                                 ? all->states
                                                 : run->result.states))},
        {"paths", json_integer((json_int_t)all->runs)},
        {"exit_status", has_exited ? json_integer(run->status) : json_null()},
        {"signal", run->signal && !run->has_timed_out ? json_integer(run->signal) : json_null()},
        {"step", step},
        {"obligations", obligations_of(evidence)},
        {"choices", choices_of(evidence)},
        {"loop_from", all->is_endless ? json_integer(all->loop_from) : json_null()},
        {"search", evidence->search ? summary_of_search(evidence) : json_null()},
    };
    json_t *verdict = json_object();
    for (int i = 0; i < COUNT_OF(fields); i++)
        json_object_set_new(verdict, fields[i].key, fields[i].value);
    add_changes(verdict, evidence);
    json_object_set(verdict, "place", headline_step(verdict, is_decided));
    return verdict;
}

void warn_about_verdict(const Evidence *evidence)
{
    const json_t *property = property_in(evidence);
    const Exploration *all = evidence->exploration;
    if (all->run.is_unmet_in_child && all->run.verdict != VERDICT_VIOLATED)
        property_warn(place_in(property),
                      "%s is false at the end of a child process's own run; 'c2m launch' and 'c2m "
                      "results' show why",
                      property_label(property));
    if (flag_at(property, "is_ready_made"))
        return;
    /* An implication inside one that never applied is not worth a second warning. */
    json_int_t told = 0;
    FOR_EACH_ITEM (implication, GET(property, "implications")) {
        if (all->run.verdict != VERDICT_HOLDS || !(all->vacuous >> (implication_index + 1) & 1) ||
            number_at(implication, "within") & told)
            continue;
        told |= (json_int_t)1 << implication_index;
        property_warn(
            place_in(implication),
            "this implication held vacuously: its premise '%s' was never true where it mattered",
            text_at(implication, "premise"));
    }
    if (all->run.outcome.is_trivial && number_at(property, "atoms") && !told)
        property_warn(
            place_in(property), "%s was decided before any atom mattered: it is %s of every run%s",
            property_label(property), all->run.verdict == VERDICT_HOLDS ? "true" : "false",
            strchr(text_at(property, "text"), '#')
                ? ", perhaps because the empty interval meets any '#'"
                : "");
}

static bool has_verdict(const json_t *verdict, Verdict wanted)
{
    return strcmp(text_at(verdict, "verdict"), verdict_word(wanted)) == 0;
}

json_t *report_of(json_t *verdicts, const json_t *legend)
{
    json_t *report = json_pack("{si}", "format", JSON_FORMAT_VERSION), *first = NULL,
           *warnings = json_array();
    FOR_EACH_ITEM (verdict, verdicts)
        if (!first && !has_verdict(verdict, VERDICT_HOLDS))
            first = verdict;
    json_object_update(report, first ? first : json_array_get(verdicts, 0));
    FOR_EACH (warning, property_warnings)
        json_array_append_new(
            warnings,
            with_place(json_pack("{so}", "message", json_text(warning.text)), warning.place));
    json_object_update_new(
        report, json_pack("{so so so}", "warnings", warnings, "properties", verdicts, "program",
                          with_place(json_object(), place_shown(place_in(GET(legend, "start"))))));
    return report;
}

Verdict report_status(const json_t *report)
{
    Verdict status = VERDICT_HOLDS;
    FOR_EACH_ITEM (verdict, GET(report, "properties"))
        if (has_verdict(verdict, VERDICT_VIOLATED))
            status = VERDICT_VIOLATED;
        else if (has_verdict(verdict, VERDICT_INCONCLUSIVE) && status == VERDICT_HOLDS)
            status = VERDICT_INCONCLUSIVE;
    return status;
}

json_t *report_failures(const json_t *report)
{
    json_t *failures = json_array();
    FOR_EACH_ITEM (verdict, GET(report, "properties"))
        if (json_array_size(GET(verdict, "counterexamples")))
            json_array_extend(failures, GET(verdict, "counterexamples"));
        else if (!has_verdict(verdict, VERDICT_HOLDS))
            json_array_append(failures, verdict);
    return failures;
}
