/* The report as JSON. docs/verify.md lists the fields, which are a promise to scripts. */
#include "report/report.h"

#include "property/warning.h"

enum { JSON_FORMAT_VERSION = 1 };

static json_t *with_frame(json_t *object, Frame frame)
{
    json_object_set_new(with_place(object, frame.place), "function", json_text(frame.function));
    return object;
}

static json_t *at_state(uint64_t state)
{
    return json_pack("{s:I}", "state", (json_int_t)state);
}

static json_t *step_json(const RunStep *step)
{
    json_t *object = at_state(step->state), *stack = json_array();
    with_frame(object, step->stack.count ? step->stack.items[0] : (Frame){0});
    FOR_EACH (frame, step->stack)
        json_array_append_new(stack, with_frame(json_object(), frame));
    json_object_set_new(object, "stack", stack);
    return object;
}

static json_t *value_json(const Signal *signal, const char *value)
{
    return signal->is_atom ? json_boolean(*value == 't') : json_text(value);
}

static json_t *signals_json(const Report *report)
{
    json_t *list = json_array();
    FOR_EACH (signal, report->signals) {
        const char *kind = signal.is_event ? "event" : signal.is_atom ? "atom" : "operand";
        json_array_append_new(
            list, json_pack("{s:o,s:o,s:s,s:o,s:b}", "name", json_text(signal.label), "text",
                            json_text(signal.term->text), "kind", kind, "value",
                            value_json(&signal, signal.value), "decisive", signal.is_decisive));
    }
    return list;
}

static json_t *history_json(const Report *report)
{
    json_t *list = json_array();
    FOR_EACH (entry, report->history) {
        json_t *change = with_frame(at_state(entry.state), entry.frame);
        json_object_set_new(change, "signal", json_integer(entry.signal - report->signals.items));
        json_object_set_new(change, "name", json_text(entry.signal->label));
        json_object_set_new(change, "value", value_json(entry.signal, entry.value));
        json_array_append_new(list, change);
    }
    return list;
}

static json_t *obligations_json(const Report *report)
{
    json_t *list = json_array();
    FOR_EACH (obligation, report->obligations) {
        json_t *object = step_json(&obligation.origin);
        json_object_set_new(object, "formula", json_text(obligation.formula->text));
        json_array_append_new(list, object);
    }
    return list;
}

static json_t *branches_json(const Report *report)
{
    json_t *list = json_array();
    FOR_EACH (branch, report->branches) {
        json_t *object = with_place(at_state(branch.state), branch.place);
        json_object_set_new(object, "branch", json_integer(branch.taken));
        json_object_set_new(object, "branches", json_integer(branch.count));
        json_array_append_new(list, object);
    }
    return list;
}

static json_t *warnings_json(void)
{
    json_t *list = json_array();
    FOR_EACH (warning, property_warnings)
        json_array_append_new(
            list,
            with_place(json_pack("{s:o}", "message", json_text(warning.text)), warning.place));
    return list;
}

json_t *report_as_json(const Report *report)
{
    const Exploration *all = report->exploration;
    const Run *run = &all->run;
    bool has_exited = run->found.ending == ENDING_EXIT && !run->signal;
    const struct {
        const char *key;
        json_t *value;
    } fields[] = {
        {"format", json_integer(JSON_FORMAT_VERSION)},
        {"verdict", json_string(verdict_word(report->verdict))},
        {"reason", json_text(report->reason)},
        {"message", json_text(report->summary)},
        {"property", json_text(report->property)},
        {"states", json_integer((json_int_t)run->states)},
        {"paths", json_integer((json_int_t)all->runs)},
        {"exit_status", has_exited ? json_integer(run->status) : json_null()},
        {"signal", run->signal && !run->has_timed_out ? json_integer(run->signal) : json_null()},
        {"step", step_json(&report->step)},
        {"obligations", obligations_json(report)},
        {"choices", branches_json(report)},
        {"warnings", warnings_json()},
        {"signals", signals_json(report)},
        {"complete_from", json_integer((json_int_t)report->complete_from)},
        {"changes", history_json(report)},
    };
    json_t *json = json_object();
    for (int i = 0; i < COUNT_OF(fields); i++)
        json_object_set_new(json, fields[i].key, fields[i].value);
    return json;
}
