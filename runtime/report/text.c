/* The report as GCC would word it, so that editors and CI logs find the lines. */
#include "report/report.h"

#include "property/warning.h"
#include "source/diagnostic.h"

#include <string.h>

enum { SHOWN_CALLERS = 10, SHOWN_CALLERS_IN_STORY = 3, SHOWN_CHOICES = 20 };

static const char *in_function(const json_t *step, bool has_threads)
{
    const char *function = text_at(step, "function");
    return intern_printf("%s%s", function ? intern_printf(", in '%s'", function) : "",
                         has_threads || number_at(step, "thread")
                             ? intern_printf(", in thread %lld", number_at(step, "thread"))
                             : "");
}

static bool has_threads(const json_t *verdict)
{
    FOR_EACH_ITEM (step, GET(verdict, "history"))
        if (number_at(step, "thread"))
            return true;
    return false;
}

const char *verdict_headline(const json_t *verdict, bool names_function)
{
    Buffer text = {0};
    buffer_puts(&text, text_at(verdict, "message"));
    if (names_function && GET(verdict, "place") == GET(verdict, "step"))
        buffer_puts(&text, in_function(GET(verdict, "step"), has_threads(verdict)));
    json_t *values = GET(verdict, "values");
    const char *joiner = ", for";
    for (void *at = json_object_iter(values); at;
         at = json_object_iter_next(values, at), joiner = " and") {
        const char *value = json_string_value(json_object_iter_value(at));
        buffer_printf(&text, value ? "%s %s = %s" : "%s any other %s%s", joiner,
                      json_object_iter_key(at), value ? value : "");
    }
    const char *cause = text_at(verdict, "cause");
    const json_t *history = GET(verdict, "history"),
                 *last = json_array_get(history, json_array_size(history) - 1);
    if (GET(verdict, "place") != GET(verdict, "step"))
        buffer_printf(&text, ": '%s' is not met", text_at(GET(verdict, "place"), "formula"));
    else if (last && number_at(last, "state") == number_at(GET(verdict, "step"), "state"))
        buffer_printf(&text, ": %s%s%s", text_at(last, "text"), *cause ? ", and " : "", cause);
    else if (cause && *cause && strcmp(text_at(verdict, "verdict"), "violated") == 0)
        buffer_printf(&text, ": %s", cause);
    Name result = intern(buffer_text(&text));
    buffer_release(&text);
    return result;
}

static void show_callers(const json_t *step, int most)
{
    const json_t *frames = GET(step, "stack");
    size_t next = 1, count = json_array_size(frames);
    for (int shown = 0; next < count && shown < most; shown++) {
        size_t first = next;
        const json_t *frame = json_array_get(frames, first);
        while (next < count && json_equal(json_array_get(frames, next), frame))
            next++;
        const char *function = text_at(frame, "function");
        report_note(place_in(frame), "called from %s%s",
                    function ? intern_printf("'%s'", function) : "here",
                    next - first > 1 ? intern_printf(", %zu times", next - first) : "");
    }
    long long more =
        (next < count ? (long long)(count - next) : 0) + number_at(step, "omitted_calls");
    if (more && most == SHOWN_CALLERS)
        report_note(NOWHERE, "and from %lld more calls", more);
}

/* A thread that goes on is the rule, and no news. */
static bool is_news(const json_t *choice)
{
    const char *kind = text_at(choice, "kind");
    return strcmp(kind, "thread") != 0 || number_at(choice, "value") != number_at(choice, "thread");
}

static void show_choices(const json_t *verdict)
{
    const json_t *choices = GET(verdict, "choices"), *loop = GET(verdict, "loop_from");
    size_t loop_from = json_is_integer(loop) ? (size_t)json_integer_value(loop) : SIZE_MAX;
    int hidden = -SHOWN_CHOICES;
    FOR_EACH_ITEM (choice, choices)
        hidden += is_news(choice);
    if (hidden > 0)
        report_note(NOWHERE, "%d earlier choices are not shown; --json has all", hidden);
    FOR_EACH_ITEM (choice, choices) {
        if (choice_index == loop_from)
            report_note(
                NOWHERE, "then the last %s for ever:",
                choice_index + 1 == json_array_size(choices)
                    ? "choice repeats"
                    : intern_printf("%zu choices repeat", json_array_size(choices) - loop_from));
        if (is_news(choice) && hidden-- <= 0)
            report_note(place_in(choice), "state %lld: %s", number_at(choice, "state"),
                        text_at(choice, "text"));
    }
    if (loop_from == json_array_size(choices))
        report_note(place_in(GET(verdict, "step")), "then this loop runs for ever, with no choice");
    const char *afresh = text_at(GET(verdict, "search"), "afresh");
    if (afresh && strcmp(text_at(verdict, "verdict"), "violated") == 0)
        report_note(NOWHERE, "each run was made afresh, since %s", afresh);
}

static void show_obligations(const json_t *verdict)
{
    FOR_EACH_ITEM (origin, GET(verdict, "obligations")) {
        const char *formula = text_at(origin, "formula");
        if (number_at(origin, "state") == 0) {
            report_note(place_in(GET(origin, "written")),
                        "'%s' is not met; the obligation arose in the first state", formula);
            continue;
        }
        report_note(place_in(origin), "'%s' is not met; the obligation arose here, in state %lld%s",
                    formula, number_at(origin, "state"), in_function(origin, false));
        show_callers(origin, SHOWN_CALLERS);
    }
}

static void show_story(const json_t *verdict)
{
    long long omitted = number_at(verdict, "omitted_history");
    report_note(NOWHERE, "its history, oldest first%s:",
                omitted ? intern_printf(", without %s", counted(omitted, "other event")) : "");
    FOR_EACH_ITEM (step, GET(verdict, "history")) {
        report_note(place_in(step), "state %lld%s: %s", number_at(step, "state"),
                    in_function(step, has_threads(verdict)), text_at(step, "text"));
        if (number_at(step, "state") != number_at(GET(verdict, "place"), "state"))
            show_callers(step, SHOWN_CALLERS_IN_STORY);
    }
    if (GET(verdict, "place") != GET(verdict, "step"))
        report_note(place_in(GET(verdict, "step")), "the run %s here%s",
                    json_is_integer(GET(verdict, "loop_from")) ? "goes round" : "ends",
                    in_function(GET(verdict, "step"), false));
}

static void show_command(const json_t *verdict)
{
    Buffer line = {0};
    FOR_EACH_ITEM (word, GET(verdict, "command")) {
        const char *text = json_string_value(word);
        buffer_printf(&line, *text && !strpbrk(text, " \t") ? " %s" : " '%s'", text);
    }
    long long more = number_at(verdict, "count") - 1;
    if (line.length)
        report_note(NOWHERE, "in the run of:%s%s", buffer_text(&line),
                    more > 0 ? intern_printf(" (and %s)", counted(more, "other run")) : "");
    buffer_release(&line);
}

static void show_violation(const json_t *verdict)
{
    report_error(place_in(GET(verdict, "place")), "%s", verdict_headline(verdict, true));
    show_callers(GET(verdict, "place"), SHOWN_CALLERS);
    show_command(verdict);
    FOR_EACH_ITEM (name, GET(verdict, "without_value"))
        report_note(NOWHERE,
                    "an atom is false while '%1$s' is not alive or cannot be read; to skip those "
                    "states, write 'alive(%1$s) -> ...'",
                    json_string_value(name));
    if (json_array_size(GET(verdict, "history"))) {
        show_story(verdict);
    } else {
        show_obligations(verdict);
        if (json_array_size(GET(verdict, "trace")))
            report_note(NOWHERE, "the last changes, oldest first:");
        FOR_EACH_ITEM (step, GET(verdict, "trace"))
            report_note(place_in(step), "state %lld: %s", number_at(step, "state"),
                        text_at(step, "text"));
    }
    show_choices(verdict);
}

static void show_verdict(const json_t *verdict)
{
    const json_t *step = GET(verdict, "step");
    if (strcmp(text_at(verdict, "verdict"), "violated") == 0) {
        show_violation(verdict);
        return;
    }
    fprintf(stderr, "c2m: %s\n", text_at(verdict, "message"));
    if (strcmp(text_at(verdict, "verdict"), "holds") == 0)
        return;
    Name reason = intern(text_at(verdict, "reason") ? text_at(verdict, "reason") : "");
    bool has_stopped = reason == intern("signal") || reason == intern("timeout") ||
                       reason == intern("no-exit") || reason == intern("deadlock");
    if (text_at(step, "file"))
        report_note(place_in(step), "%s%s",
                    has_stopped ? "the run stopped within this call"
                                : "the run was followed up to here",
                    in_function(step, false));
    show_callers(step, SHOWN_CALLERS);
    show_command(verdict);
    show_choices(verdict);
}

void write_text(const json_t *report)
{
    warnings_show();
    FOR_EACH_ITEM (verdict, GET(report, "properties")) {
        if (!GET(verdict, "runs")) {
            show_verdict(verdict);
            continue;
        }
        fprintf(stderr, "c2m: %s\n", text_at(verdict, "message"));
        FOR_EACH_ITEM (counterexample, GET(verdict, "counterexamples"))
            show_verdict(counterexample);
    }
    const json_t *input = GET(report, "input");
    if (input)
        report_note(NOWHERE, "the input, of %s, is in '%s'",
                    counted(number_at(input, "size"), "byte"), text_at(input, "file"));
}
