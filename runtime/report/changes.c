/* What the atoms and their operands did before the verdict, and the story of the object. */
#include "report/report.h"

#include "source/diagnostic.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { RECENT_STEPS = 6, MOST_STEPS = 12 };

typedef struct History {
    const Evidence *evidence;
    const Outcome *outcome;
    const json_t *property, *described; /* in the legend: the property, and its signals */
    json_t *signals, *changes;
    int atoms;
    uint64_t last_state;
} History;

json_t *with_site(json_t *object, const Evidence *evidence, uint32_t number)
{
    const Site *site = site_numbered(evidence->sites, number);
    with_place(object, site ? place_shown(site->place) : NOWHERE);
    json_object_set_new(object, "function", json_text(site ? site->function : NULL));
    return object;
}

json_t *step_of_backtrace(const Evidence *evidence, const Backtrace *backtrace)
{
    json_t *step = json_pack("{sI}", "state", (json_int_t)backtrace->state), *stack = json_array();
    uint32_t kept = backtrace->kept < LOG_CALLERS ? backtrace->kept : LOG_CALLERS;
    with_site(step, evidence, 0);
    for (uint32_t i = 0; i <= kept; i++) {
        uint32_t site = i ? backtrace->callers[kept - i] : backtrace->site;
        if (!site_numbered(evidence->sites, site))
            continue;
        if (!json_array_size(stack))
            with_site(step, evidence, site);
        json_array_append_new(stack, with_site(json_object(), evidence, site));
    }
    json_object_set_new(step, "stack", stack);
    json_object_set_new(step, "thread", json_integer(backtrace->thread));
    if (backtrace->depth > kept && backtrace->depth != UINT32_MAX)
        json_object_set_new(
            step, "omitted_calls",
            json_integer(backtrace->depth - kept - flag_at(evidence->legend, "is_linked")));
    return step;
}

static const char *value_text(const json_t *described, uint64_t bits)
{
    Name format = intern(text_at(described, "format") ? text_at(described, "format") : "");
    bool is_float = format == intern("float");
    if (is_float || format == intern("double")) {
        double real;
        memcpy(&real, &bits, sizeof real);
        const char *text = intern_printf("%.*g", is_float ? 7 : 15, real);
        bool is_exact = is_float ? strtof(text, NULL) == real : strtod(text, NULL) == real;
        return is_exact ? text : intern_printf("%.17g", real);
    }
    if (format == intern("pointer"))
        return bits ? intern_printf("%#" PRIx64, bits) : "NULL";
    if (format == intern("char") && bits >= ' ' && bits <= '~')
        return intern_printf("%d '%c'", (int)bits, (int)bits);
    return intern_printf(format == intern("unsigned") ? "%" PRIu64 : "%" PRId64, bits);
}

static bool is_event(const json_t *signal)
{
    return json_is_string(GET(signal, "kind")) && strcmp(text_at(signal, "kind"), "event") == 0;
}

static void list_signals(History *self)
{
    FOR_EACH_ITEM (signal, self->described) {
        bool is_atom = (int)signal_index < self->atoms;
        bool is_decisive =
            is_atom && self->outcome->decision && self->outcome->decisive >> signal_index & 1;
        json_array_append_new(self->signals,
                              json_pack("{sO? sO? sO? so sb}", "name", GET(signal, "name"), "text",
                                        GET(signal, "text"), "kind", GET(signal, "kind"), "value",
                                        is_atom ? json_false() : json_null(), "decisive",
                                        is_decisive));
    }
}

static void add_change(History *self, Change change)
{
    bool is_atom = change.signal < C2M_ATOMS;
    int index = is_atom ? change.signal : self->atoms + change.signal - C2M_ATOMS;
    const json_t *described = json_array_get(self->described, index);
    if (!change.is_set || !described || (is_atom && index >= self->atoms) ||
        change.state > self->last_state)
        return;
    json_t *value = is_atom
                        ? json_boolean(change.value)
                        : json_text(change.has_value ? value_text(described, change.value) : NULL);
    json_object_set_new(json_array_get(self->signals, index), "value", value);
    if (is_event(described) && !change.value)
        return;
    json_t *entry = with_site(json_pack("{sI}", "state", (json_int_t)change.state), self->evidence,
                              change.site);
    Place declared = place_in(GET(described, "declared"));
    if (change.state == 0 && declared.file)
        with_place(with_site(entry, self->evidence, 0), place_shown(declared));
    json_object_update_new(entry, json_pack("{si sO? sO}", "signal", index, "name",
                                            GET(described, "name"), "value", value));
    json_array_append_new(self->changes, entry);
}

typedef struct Ordered {
    Change change;
    int order;
} Ordered;
typedef VEC(Ordered) Changes;

static int by_state(const void *one, const void *other)
{
    const Ordered *a = one, *b = other;
    if (a->change.state != b->change.state)
        return a->change.state < b->change.state ? -1 : 1;
    return a->order - b->order;
}

static void note_change(Changes *all, Change change, int order)
{
    if (change.is_set)
        PUSH(&permanent, *all, ((Ordered){change, order}));
}

/* An operand is logged at each store, so a step with several may have left values that no state
   has. An event between two changes shows that the monitor saw the state twice. */
static bool is_overwritten(Changes all, int index)
{
    Change change = all.items[index].change;
    for (int i = index + 1; change.signal >= C2M_ATOMS && i < all.count; i++) {
        Change later = all.items[i].change;
        if (later.state != change.state || later.signal < C2M_ATOMS)
            break;
        if (later.signal == change.signal)
            return true;
    }
    return false;
}

/* Returns the state from which the list is complete. */
static uint64_t list_changes(History *self)
{
    const Outcome *outcome = self->outcome;
    Changes all = {0};
    uint64_t complete_from = 0;
    for (int i = 0; i < LOG_SIGNALS; i++) {
        note_change(&all, outcome->earlier[i], (i ^ C2M_ATOMS) - LOG_SIGNALS); /* operands first */
        if (outcome->earlier[i].is_set && outcome->earlier[i].state >= complete_from)
            complete_from = outcome->earlier[i].state + 1;
    }
    for (int i = 0; i < LOG_CHANGES; i++)
        note_change(&all, outcome->changes[(outcome->change_count + i) % LOG_CHANGES], i);
    for (uint32_t i = 0; i < outcome->episode_count && i < LOG_EPISODES; i++) {
        const Episode *episode = &outcome->episodes[i];
        for (int atom = 0; atom < self->atoms && atom < C2M_ATOMS; atom++)
            note_change(&all,
                        (Change){episode->at.state, 1, episode->at.site, atom, true,
                                 episode->atoms >> atom & 1},
                        LOG_CHANGES + (int)i);
    }
    if (all.count)
        qsort(all.items, all.count, sizeof *all.items, by_state);
    FOR_EACH (each, all)
        if (!is_overwritten(all, each_index))
            add_change(self, each.change);
    return complete_from;
}

static void separate(Buffer *out, const char *separator)
{
    if (out->length)
        buffer_puts(out, separator);
}

static json_t *finished(Buffer *text)
{
    json_t *result = json_text(buffer_text(text));
    buffer_release(text);
    return result;
}

static void add_fact(Buffer *out, const json_t *holder)
{
    const json_t *value = GET(holder, "value");
    if (json_is_boolean(value))
        buffer_printf(out, "'%s' is %s", text_at(holder, "name"),
                      json_is_true(value) ? "true" : "false");
    else if (json_is_string(value))
        buffer_printf(out, "%s = %s", text_at(holder, "name"), json_string_value(value));
    else
        buffer_printf(out, "%s has no value", text_at(holder, "name"));
}

/* "'x < 5' is false (x = 7)", for the decisive atoms. `unknown` gets their operands that have no
   value. */
static json_t *cause_of(const History *self, json_t *unknown)
{
    Buffer text = {0};
    FOR_EACH_ITEM (atom, self->signals) {
        const json_t *described = json_array_get(self->described, atom_index);
        if (!flag_at(atom, "decisive") || flag_at(described, "is_quantified") ||
            (flag_at(described, "is_alive") && flag_at(atom, "value")))
            continue;
        separate(&text, " and ");
        bool is_bare = flag_at(described, "is_bare");
        if (!is_bare)
            add_fact(&text, atom);
        FOR_EACH_ITEM (index, GET(described, "operands")) {
            json_t *operand = json_array_get(self->signals, json_integer_value(index));
            buffer_puts(&text, index_index ? ", " : is_bare ? "" : " (");
            add_fact(&text, operand);
            if (json_is_null(GET(operand, "value")) && !flag_at(described, "is_alive"))
                json_object_set(unknown, text_at(operand, "name"), json_true());
        }
        buffer_puts(&text, json_array_size(GET(described, "operands")) && !is_bare ? ")" : "");
    }
    return finished(&text);
}

static bool share_step(const json_t *one, const json_t *other)
{
    return number_at(one, "state") == number_at(other, "state") &&
           same_line(place_in(one), place_in(other));
}

static json_t *trace_line(const History *self, size_t first, size_t end)
{
    Buffer text = {0};
    for (size_t i = first; i < end; i++) {
        const json_t *change = json_array_get(self->changes, i);
        const json_t *described = json_array_get(self->described, number_at(change, "signal"));
        if (text.length && flag_at(described, "is_bare"))
            continue;
        separate(&text, ", ");
        if (is_event(described))
            buffer_puts(&text,
                        text_at(described, flag_at(described, "is_quantified") ? "name" : "text"));
        else
            add_fact(&text, change);
    }
    const json_t *change = json_array_get(self->changes, first);
    return with_place(json_pack("{sO sO so}", "state", GET(change, "state"), "function",
                                GET(change, "function"), "text", finished(&text)),
                      place_in(change));
}

/* The most recent steps, and before them the last change of each other signal. */
static json_t *trace_of(const History *self)
{
    json_t *trace = json_array();
    bool is_seen[LOG_SIGNALS] = {false};
    for (size_t end = json_array_size(self->changes), first;
         end > 0 && json_array_size(trace) < MOST_STEPS; end = first) {
        bool is_wanted = json_array_size(trace) < RECENT_STEPS;
        const json_t *last = json_array_get(self->changes, end - 1);
        for (first = end;
             first > 0 && share_step(json_array_get(self->changes, first - 1), last);) {
            bool *seen =
                &is_seen[number_at(json_array_get(self->changes, --first), "signal") % LOG_SIGNALS];
            is_wanted |= !*seen;
            *seen = true;
        }
        if (is_wanted)
            json_array_insert_new(trace, 0, trace_line(self, first, end));
    }
    return trace;
}

static json_t *story_of(const History *self)
{
    json_t *story = json_array();
    for (uint32_t i = 0; i < self->outcome->episode_count && i < LOG_EPISODES; i++) {
        const Episode *episode = &self->outcome->episodes[i];
        const char *event =
            episode->event ? json_string_value(json_array_get(GET(self->evidence->legend, "events"),
                                                              episode->event))
                           : NULL;
        Buffer names = {0};
        Map is_named = {0};
        FOR_EACH_ITEM (atom, self->described) {
            if ((int)atom_index >= self->atoms || !(episode->atoms >> atom_index % C2M_ATOMS & 1))
                continue;
            Name name = intern(text_at(atom, "name"));
            if (map_get(&is_named, name) ||
                (event && starts_with(name, event) && episode->atoms == UINT64_C(1) << atom_index &&
                 !strchr(name, '|')))
                continue;
            map_put(&permanent, &is_named, name, &names);
            separate(&names, ", ");
            buffer_puts(&names, name);
        }
        json_t *step = step_of_backtrace(self->evidence, &episode->at);
        const char *text = !event         ? buffer_text(&names)
                           : names.length ? intern_printf("%s: %s", event, buffer_text(&names))
                                          : event;
        json_object_update_new(
            step, json_pack("{so so}", "event", json_text(event), "text", json_text(text)));
        json_array_append_new(story, step);
        buffer_release(&names);
    }
    return story;
}

/* A variable without a value stands for any that the run has not mentioned. */
static json_t *values_of(const History *self)
{
    json_t *values = json_object();
    FOR_EACH_ITEM (variable, GET(self->property, "variables")) {
        bool is_bound =
            variable_index < C2M_VARIABLES && self->outcome->bound >> variable_index & 1;
        json_object_set_new(
            values, text_at(variable, "name"),
            json_text(is_bound ? value_text(variable, self->outcome->values[variable_index])
                               : NULL));
    }
    return values;
}

void add_changes(json_t *verdict, const Evidence *evidence)
{
    const Run *run = &evidence->exploration->run;
    const json_t *property =
        json_array_get(GET(evidence->legend, "properties"), evidence->property);
    History self = {evidence,
                    &run->outcome,
                    property,
                    GET(property, "signals"),
                    json_array(),
                    json_array(),
                    (int)number_at(property, "atoms"),
                    run->outcome.decision == DECIDED_FAILS ? run->outcome.decided_in
                                                           : run->result.states - 1};
    list_signals(&self);
    uint64_t complete_from = list_changes(&self);
    json_t *unknown = json_object(), *cause = cause_of(&self, unknown), *names = json_array();
    for (void *at = json_object_iter(unknown); at; at = json_object_iter_next(unknown, at))
        json_array_append_new(names, json_string(json_object_iter_key(at)));
    json_decref(unknown);
    bool is_violated = run->verdict == VERDICT_VIOLATED;
    json_object_update_new(
        verdict,
        json_pack("{so sI so so so so so so sI}", "signals", self.signals, "complete_from",
                  (json_int_t)complete_from, "changes", self.changes, "cause", cause,
                  "without_value", names, "trace", trace_of(&self), "values",
                  is_violated ? values_of(&self) : json_object(), "history", story_of(&self),
                  "omitted_history", (json_int_t)run->outcome.omitted_episodes));
}
