/* Turns the numbers in the log into places, names and sentences. */
#include "report/report.h"

#include "property/warning.h"
#include "source/diagnostic.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { RECENT_STEPS = 6, MOST_STEPS = 12 };

typedef struct Reporter {
    Report *report;
    const Run *run;
    const Sites *sites;
    const Property *property;
    double timeout;
} Reporter;

const char *verdict_word(Verdict verdict)
{
    return verdict == VERDICT_HOLDS      ? "holds"
           : verdict == VERDICT_VIOLATED ? "violated"
                                         : "inconclusive";
}

static Frame frame_of(const Reporter *self, uint32_t number)
{
    const Sites *sites = self->sites;
    Site site = sites->all.items[number < (uint32_t)sites->all.count ? number : 0];
    return (Frame){place_shown(site.place), site.function ? site.function->c_name : NULL};
}

static RunStep step_of(const Reporter *self, const Backtrace *backtrace)
{
    RunStep step = {.state = backtrace->state};
    for (uint32_t i = 0; i <= backtrace->depth && i <= LOG_CALLERS; i++) {
        Frame frame = frame_of(self, i ? backtrace->callers[i - 1] : backtrace->site);
        if (frame.place.file)
            PUSH(&permanent, step.stack, frame);
    }
    if (backtrace->depth > LOG_CALLERS)
        step.omitted = backtrace->depth - LOG_CALLERS - (self->sites->file->kind != MSVL_FOREIGN);
    return step;
}

/* No step leads to the first state, so there a declaration has to answer for the value. */
static Frame declaration_of(const Term *term)
{
    if (!term)
        return (Frame){0};
    if (term->kind == TERM_GLOBAL)
        return (Frame){place_shown(term->symbols.items[0]->origin), NULL};
    Frame frame = declaration_of(term->left);
    return frame.place.file ? frame : declaration_of(term->right);
}

static const char *value_text(const Term *operand, uint64_t bits)
{
    if (operand_is_real(operand)) {
        double real;
        memcpy(&real, &bits, sizeof real);
        const char *text = intern_printf("%.*g", operand->type->kind == TY_FLOAT ? 7 : 15, real);
        bool is_exact = operand->type->kind == TY_FLOAT ? strtof(text, NULL) == real
                                                        : strtod(text, NULL) == real;
        return is_exact ? text : intern_printf("%.17g", real);
    }
    if (operand->type->kind == TY_POINTER)
        return bits ? intern_printf("%#" PRIx64, bits) : "NULL";
    if (operand->type->kind == TY_CHAR && bits >= ' ' && bits <= '~')
        return intern_printf("%d '%c'", (int)bits, (int)bits);
    return intern_printf(type_is_signed(operand->type) ? "%" PRId64 : "%" PRIu64, bits);
}

static void list_signals(const Reporter *self)
{
    const Result *found = &self->run->found;
    FOR_EACH (atom, self->property->atoms) {
        Signal signal = {atom, atom->name ? atom->name : atom->text, "false", .is_atom = true};
        signal.is_event = atom->kind == TERM_CALLS || atom->kind == TERM_RETURNS;
        signal.is_decisive = found->decision != UNDECIDED && found->decisive >> atom_index & 1;
        PUSH(&permanent, self->report->signals, signal);
    }
    FOR_EACH (operand, self->property->operands)
        PUSH(&permanent, self->report->signals,
             ((Signal){.term = operand, .label = operand->text}));
}

static void add_entry(const Reporter *self, const Change *change)
{
    bool is_atom = change->signal < C2M_ATOMS;
    int atoms = self->property->atoms.count, index = change->signal % C2M_ATOMS;
    if (!change->is_set || index >= (is_atom ? atoms : self->property->operands.count))
        return;
    Signal *signal = &self->report->signals.items[is_atom ? index : atoms + index];
    if (is_atom)
        signal->value = change->value ? "true" : "false";
    else
        signal->value = change->has_value ? value_text(signal->term, change->value) : NULL;
    SignalChange entry = {change->state, frame_of(self, change->site), signal, signal->value};
    if (change->state == 0 && declaration_of(signal->term).place.file)
        entry.frame = declaration_of(signal->term);
    if (!signal->is_event || change->value)
        PUSH(&permanent, self->report->history, entry);
}

static int by_state(const void *one, const void *other)
{
    const Change *a = one, *b = other;
    if (a->state != b->state)
        return a->state < b->state ? -1 : 1;
    return (a->signal ^ C2M_ATOMS) - (b->signal ^ C2M_ATOMS); /* operands first */
}

static void list_history(const Reporter *self)
{
    const Result *found = &self->run->found;
    Change earlier[LOG_SIGNALS];
    memcpy(earlier, found->earlier, sizeof earlier);
    qsort(earlier, LOG_SIGNALS, sizeof *earlier, by_state);
    for (int i = 0; i < LOG_SIGNALS; i++) {
        add_entry(self, &earlier[i]);
        if (earlier[i].is_set)
            self->report->complete_from = earlier[i].state + 1;
    }
    for (uint64_t i = 0; i < LOG_CHANGES; i++)
        add_entry(self, &found->changes[(found->change_count + i) % LOG_CHANGES]);
}

static const char *signal_text(int signal)
{
    const char *name = sigabbrev_np(signal);
    return name ? intern_printf("SIG%s", name) : intern_printf("signal %d", signal);
}

/* Sets the report's reason, and returns why the run was not seen to its end, or NULL. */
static const char *why_cut_short(const Reporter *self)
{
    static const struct {
        const char *reason, *text;
    } endings[] = {
        [ENDING_NONE] = {"no-exit", "the program ended without exit(), perhaps by exec"},
        [ENDING_MAX_STATES] = {"max-states", "the run reached --max-states"},
        [ENDING_MAX_CHOICES] = {"max-choices", "a run makes too many choices to explore"},
        [ENDING_FORK] = {"fork", "the program forks, and a run has only one process"},
        [ENDING_THREAD] = {"threads", "the program starts a thread, and a run has only one"},
        [ENDING_HANDLER] = {"handler", "a signal handler interrupted the monitor for too long"},
        [ENDING_TOO_LARGE] = {"too-large", "a state of the property's automaton is too large"},
    };
    const Run *run = self->run;
    Ending ending = run->found.ending;
    bool is_lost = ending >= ENDING_FORK && ending < COUNT_OF(endings);
    const char **reason = &self->report->reason;
    if (run->has_timed_out && !is_lost) {
        *reason = "timeout";
        return intern_printf("the time ran out (--timeout %g)", self->timeout);
    }
    if (run->signal && !is_lost) {
        *reason = "signal";
        return intern_printf("the program was killed by %s", signal_text(run->signal));
    }
    if (run->was_interrupted && run->verdict == VERDICT_INCONCLUSIVE && !is_lost) {
        *reason = "signal";
        return "the search was interrupted";
    }
    if (ending >= COUNT_OF(endings) || !endings[ending].text)
        return NULL;
    *reason = endings[ending].reason;
    return endings[ending].text;
}

static const char *summary_of_holding(const Reporter *self, const char *cut)
{
    const Exploration *all = self->report->exploration;
    if (self->sites->has_choices)
        return intern_printf("the property holds on every branch of this run (%s, %s)",
                             counted(all->runs, "path"), counted(all->states, "state"));
    if (cut)
        return intern_printf("the property holds on this run: state %" PRIu64
                             " decided it, and later %s",
                             self->run->found.decided_at.state, cut);
    return intern_printf("the property holds on this run (%s, exit status %d)",
                         counted(all->states, "state"), self->run->status);
}

static void place_first_state(Report *report)
{
    FOR_EACH (signal, report->signals) {
        Frame frame = declaration_of(signal.term);
        if (signal.is_decisive && frame.place.file) {
            report->step.stack.count = 0;
            PUSH(&permanent, report->step.stack, frame);
            return;
        }
    }
}

static void describe_verdict(const Reporter *self)
{
    Report *report = self->report;
    const Result *found = &self->run->found;
    const char *cut = why_cut_short(self);
    bool is_decided = found->decision != UNDECIDED && report->verdict != VERDICT_INCONCLUSIVE;
    report->step = step_of(self, is_decided ? &found->decided_at : &found->stop);
    if (is_decided && report->step.state == 0)
        place_first_state(report);
    if (report->verdict != VERDICT_INCONCLUSIVE)
        report->reason = is_decided ? "decided" : "end-of-run";

    if (report->verdict == VERDICT_HOLDS) {
        report->summary = summary_of_holding(self, cut);
    } else if (report->verdict == VERDICT_VIOLATED) {
        report->summary = intern_printf(
            is_decided ? "the property is violated in state %" PRIu64
                       : "the property is violated by the end of the run, in state %" PRIu64,
            report->step.state);
    } else {
        report->summary = intern_printf("inconclusive after %s: %s",
                                        counted(report->exploration->states, "state"), cut);
        report->step_text = found->ending == ENDING_NONE ? "the run stopped within this call"
                                                         : "the run was followed up to here";
    }
}

static void list_obligations(const Reporter *self)
{
    const Result *found = &self->run->found;
    FOR_EACH (formula, self->property->obligations)
        if (found->unmet >> formula_index & 1)
            PUSH(&permanent, self->report->obligations,
                 ((Obligation){formula, step_of(self, &found->origins[formula_index])}));
}

/* An implication inside one that never applied is not worth a second warning. */
static void warn_of_vacuity(const Reporter *self)
{
    Terms told = {0};
    FOR_EACH (implication, self->property->implications) {
        bool is_news = self->report->exploration->vacuous >> (implication_index + 1) & 1;
        FOR_EACH (outer, told)
            is_news &= !term_contains(outer->right, implication);
        if (!is_news)
            continue;
        PUSH(&permanent, told, implication);
        const Term *premise = implication->left;
        property_warn(
            implication->place,
            "this implication held vacuously: its premise '%s' was never true where it mattered",
            premise->name ? premise->name : premise->text);
    }
}

Report report_of(const Exploration *exploration, const Sites *sites, const Property *property,
                 const char *text, double timeout)
{
    const Run *run = &exploration->run;
    Report report = {.exploration = exploration, .property = text, .verdict = run->verdict};
    Reporter reporter = {&report, run, sites, property, timeout};
    list_signals(&reporter);
    list_history(&reporter);
    describe_verdict(&reporter);
    if (run->verdict == VERDICT_HOLDS) {
        warn_of_vacuity(&reporter);
        return report;
    }
    if (run->verdict == VERDICT_VIOLATED)
        list_obligations(&reporter);
    FOR_EACH (choice, run->choices) {
        Place place = place_shown((Place){sites->file->path, choice.line, 0});
        PUSH(&permanent, report.branches,
             ((Branch){choice.state, place, choice.taken + 1, choice.branches}));
    }
    return report;
}

static void separate(Buffer *out, const char *separator)
{
    if (out->length)
        buffer_puts(out, separator);
}

static void add_fact(Buffer *out, const Signal *signal, const char *value)
{
    if (signal->is_atom)
        buffer_printf(out, "'%s' is %s", signal->label, value);
    else if (value)
        buffer_printf(out, "%s = %s", signal->label, value);
    else
        buffer_printf(out, "%s has no value", signal->label);
}

static const char *finished(Buffer *text)
{
    const char *result = intern(buffer_text(text));
    buffer_release(text);
    return result;
}

/* Whether the atom has no name and is just an operand, whose value then says it all. */
static bool is_bare_operand(const Report *report, const Signal *atom)
{
    FOR_EACH (operand, report->signals)
        if (atom->is_atom && !atom->term->name && !operand.is_atom &&
            term_equal(atom->term, operand.term))
            return true;
    return false;
}

const char *report_cause(const Report *report)
{
    Buffer text = {0};
    FOR_EACH (atom, report->signals) {
        if (!atom.is_decisive || (atom.term->kind == TERM_ALIVE && *atom.value == 't'))
            continue;
        separate(&text, " and ");
        bool is_bare = is_bare_operand(report, &atom);
        if (!is_bare)
            add_fact(&text, &atom, atom.value);
        int shown = 0;
        FOR_EACH (operand, report->signals) {
            if (!operand.is_atom && term_contains(atom.term, operand.term)) {
                buffer_puts(&text, shown++ ? ", " : is_bare ? "" : " (");
                add_fact(&text, &operand, operand.value);
            }
        }
        buffer_puts(&text, shown && !is_bare ? ")" : "");
    }
    return finished(&text);
}

static bool entries_share_step(const SignalChange *one, const SignalChange *other)
{
    return one->state == other->state && one->frame.place.file == other->frame.place.file &&
           one->frame.place.line == other->frame.place.line;
}

static TraceLine trace_line_of(const Report *report, const SignalChange *first,
                               const SignalChange *end)
{
    Buffer text = {0};
    for (const SignalChange *entry = first; entry < end; entry++) {
        const Signal *signal = entry->signal;
        if (text.length && is_bare_operand(report, signal))
            continue;
        separate(&text, ", ");
        if (signal->is_event)
            buffer_puts(&text, signal->term->text);
        else
            add_fact(&text, signal, entry->value);
    }
    return (TraceLine){first->frame, first->state, finished(&text)};
}

/* The most recent steps, and before them the last change of each other signal. */
TraceLines report_trace(const Report *report)
{
    TraceLines backwards = {0}, steps = {0};
    Map seen = {0};
    const SignalChange *start = report->history.items;
    for (int end = report->history.count, first; end > 0 && backwards.count < MOST_STEPS;
         end = first) {
        bool is_wanted = backwards.count < RECENT_STEPS;
        for (first = end; first > 0 && entries_share_step(&start[first - 1], &start[end - 1]);) {
            const Signal *signal = start[--first].signal;
            is_wanted |= !map_get(&seen, signal);
            map_put(&permanent, &seen, signal, &seen);
        }
        if (is_wanted)
            PUSH(&permanent, backwards, trace_line_of(report, &start[first], &start[end]));
    }
    while (backwards.count)
        PUSH(&permanent, steps, backwards.items[--backwards.count]);
    return steps;
}
