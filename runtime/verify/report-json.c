/* The report as JSON. docs/verify.md lists the fields, which are a promise to scripts. */
#include "verify/account.h"

#include "support/quote.h"
#include "verify/remark.h"

enum { JSON_FORMAT_VERSION = 1 };

json_t *json_text(const char *text)
{
    return text ? json_string(utf8_repaired(text)) : json_null();
}

static json_t *with_place(json_t *object, Place place)
{
    json_object_set_new(object, "file", json_text(place.file));
    json_object_set_new(object, "line", place.file ? json_integer(place.line) : json_null());
    return object;
}

static json_t *with_frame(json_t *object, Frame frame)
{
    json_object_set_new(with_place(object, frame.place), "function", json_text(frame.function));
    return object;
}

static json_t *at_state(uint64_t state)
{
    return json_pack("{s:I}", "state", (json_int_t)state);
}

static json_t *scene_json(const Scene *scene)
{
    json_t *object = at_state(scene->state), *stack = json_array();
    with_frame(object, scene->stack.count ? scene->stack.items[0] : (Frame){0});
    FOR_EACH (frame, scene->stack)
        json_array_append_new(stack, with_frame(json_object(), frame));
    json_object_set_new(object, "stack", stack);
    return object;
}

static json_t *value_json(const Signal *signal, const char *value)
{
    return signal->is_atom ? json_boolean(*value == 't') : json_text(value);
}

static json_t *signals_json(const Account *account)
{
    json_t *list = json_array();
    FOR_EACH (signal, account->signals) {
        const char *kind = signal.is_event ? "event" : signal.is_atom ? "atom" : "operand";
        json_array_append_new(
            list, json_pack("{s:o,s:o,s:s,s:o,s:b}", "name", json_text(signal.label), "text",
                            json_text(signal.term->text), "kind", kind, "value",
                            value_json(&signal, signal.value), "decisive", signal.is_decisive));
    }
    return list;
}

static json_t *history_json(const Account *account)
{
    json_t *list = json_array();
    FOR_EACH (entry, account->history) {
        json_t *change = with_frame(at_state(entry.state), entry.frame);
        json_object_set_new(change, "signal", json_integer(entry.signal - account->signals.items));
        json_object_set_new(change, "name", json_text(entry.signal->label));
        json_object_set_new(change, "value", value_json(entry.signal, entry.value));
        json_array_append_new(list, change);
    }
    return list;
}

static json_t *debts_json(const Account *account)
{
    json_t *list = json_array();
    FOR_EACH (debt, account->debts) {
        json_t *object = scene_json(&debt.origin);
        json_object_set_new(object, "formula", json_text(debt.formula->text));
        json_array_append_new(list, object);
    }
    return list;
}

static json_t *branches_json(const Account *account)
{
    json_t *list = json_array();
    FOR_EACH (branch, account->branches) {
        json_t *object = with_place(at_state(branch.state), branch.place);
        json_object_set_new(object, "branch", json_integer(branch.taken));
        json_object_set_new(object, "branches", json_integer(branch.count));
        json_array_append_new(list, object);
    }
    return list;
}

static json_t *remarks_json(void)
{
    json_t *list = json_array();
    FOR_EACH (warning, remarks)
        json_array_append_new(
            list,
            with_place(json_pack("{s:o}", "message", json_text(warning.text)), warning.place));
    return list;
}

json_t *account_as_json(const Account *account)
{
    const Exploration *all = account->exploration;
    const Run *run = &all->run;
    bool has_exited = run->found.ending == ENDING_EXIT && !run->signal;
    const struct {
        const char *key;
        json_t *value;
    } fields[] = {
        {"format", json_integer(JSON_FORMAT_VERSION)},
        {"verdict", json_string(verdict_word(account->verdict))},
        {"reason", json_text(account->reason)},
        {"message", json_text(account->summary)},
        {"property", json_text(account->property)},
        {"states", json_integer((json_int_t)run->states)},
        {"paths", json_integer((json_int_t)all->runs)},
        {"exit_status", has_exited ? json_integer(run->status) : json_null()},
        {"signal", run->signal && !run->has_timed_out ? json_integer(run->signal) : json_null()},
        {"step", scene_json(&account->scene)},
        {"obligations", debts_json(account)},
        {"choices", branches_json(account)},
        {"warnings", remarks_json()},
        {"signals", signals_json(account)},
        {"complete_from", json_integer((json_int_t)account->complete_from)},
        {"changes", history_json(account)},
    };
    json_t *report = json_object();
    for (int i = 0; i < COUNT_OF(fields); i++)
        json_object_set_new(report, fields[i].key, fields[i].value);
    return report;
}
