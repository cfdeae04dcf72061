/* The report as SARIF 2.1.0, which code hosts show beside the source. A property that holds has
   no result but its warnings. */
#include "report/report.h"

#include "source/diagnostic.h"
#include "support/version.h"

#include <ctype.h>

#include <string.h>

typedef enum Rule { RULE_VIOLATED, RULE_INCONCLUSIVE, RULE_DOUBTFUL } Rule;

enum { MOST_RELATED = 100 };

static const struct {
    const char *id, *name, *level, *text, *help;
} rules[] = {
    [RULE_VIOLATED] = {"violated", "PropertyViolated", "error",
                       "The run violates a temporal property.",
                       "The code flow lists the steps that lead to the violation."},
    [RULE_INCONCLUSIVE] = {"inconclusive", "RunCutShort", "warning",
                           "The run was cut short before a verdict.",
                           "The states that were seen neither prove the property nor refute it."},
    [RULE_DOUBTFUL] = {"doubtful-property", "DoubtfulProperty", "warning",
                       "The property may not say what is meant.",
                       "The verdict is right for the property as written, but check its wording."},
};

/* In a message, brackets would start a link, and braces a placeholder. */
static json_t *message(const char *text)
{
    Buffer escaped = {0};
    for (; *text; text++) {
        if (strchr("[]", *text))
            buffer_putc(&escaped, '\\');
        if (strchr("{}", *text))
            buffer_putc(&escaped, *text);
        buffer_putc(&escaped, *text);
    }
    json_t *object = json_pack("{s:o}", "text", json_text(buffer_text(&escaped)));
    buffer_release(&escaped);
    return object;
}

static json_t *uri_of(const char *path)
{
    Buffer uri = {0};
    buffer_puts(&uri, *path == '/' ? "file://" : "");
    for (; *path; path++) {
        bool is_plain = isalnum((unsigned char)*path) || strchr("/._-~", *path);
        buffer_printf(&uri, is_plain ? "%c" : "%%%02X", (unsigned char)*path);
    }
    json_t *text = json_string(buffer_text(&uri));
    buffer_release(&uri);
    return text;
}

static bool is_in_a_file(Place place)
{
    return place.file && *place.file != '<' && place.line > 0;
}

static const char *text_or(const char *text, const char *otherwise)
{
    return text ? text : otherwise;
}

/* GitHub refuses a file in which any location has no line, so the program's start stands in. */
static json_t *location(const json_t *report, const json_t *at, const char *text)
{
    Place place =
        is_in_a_file(place_in(at)) ? place_shown(place_in(at)) : place_in(GET(report, "program"));
    json_t *object = json_pack("{s{s{so}s{si}}}", "physicalLocation", "artifactLocation", "uri",
                               uri_of(text_or(place.file, "unknown")), "region", "startLine",
                               place.line > 0 ? place.line : 1);
    if (text_at(at, "function"))
        json_object_set_new(object, "logicalLocations",
                            json_pack("[{sOss}]", "name", GET(at, "function"), "kind", "function"));
    if (text)
        json_object_set_new(object, "message", message(text));
    return object;
}

static json_t *result(const json_t *report, Rule rule, const char *text, const json_t *at)
{
    return json_pack("{ss si ss so s[o]}", "ruleId", rules[rule].id, "ruleIndex", rule, "level",
                     rules[rule].level, "message", message(text), "locations",
                     location(report, at, NULL));
}

static json_t *stack_of(const json_t *report, const json_t *step)
{
    json_t *frames = json_array();
    FOR_EACH_ITEM (frame, GET(step, "stack"))
        json_array_append_new(frames,
                              json_pack("{so sI}", "location", location(report, frame, NULL),
                                        "threadId", number_at(step, "thread")));
    return json_pack("{so}", "frames", frames);
}

static json_t *code_flow(const json_t *report, const json_t *verdict, const char *conclusion)
{
    json_t *flow = json_array();
    bool has_story = json_array_size(GET(verdict, "history"));
    FOR_EACH_ITEM (step, GET(verdict, has_story ? "history" : "trace")) {
        const char *thread = number_at(step, "thread")
                                 ? intern_printf(", thread %lld", number_at(step, "thread"))
                                 : "";
        json_t *entry =
            json_pack("{so}", "location",
                      location(report, step,
                               intern_printf("state %lld%s: %s", number_at(step, "state"), thread,
                                             text_at(step, "text"))));
        if (has_story)
            json_object_set_new(entry, "stack", stack_of(report, step));
        json_array_append_new(flow, entry);
    }
    json_array_append_new(
        flow, json_pack("{so}", "location", location(report, GET(verdict, "step"), conclusion)));
    return json_pack("[{s[{so}]}]", "threadFlows", "locations", flow);
}

/* The schema wants related locations to differ, which their ids see to. */
static void relate(json_t *related, json_t *location)
{
    json_object_set_new(location, "id", json_integer((json_int_t)json_array_size(related)));
    if (json_array_size(related) < MOST_RELATED)
        json_array_append(related, location);
    json_decref(location);
}

static json_t *result_of(const json_t *report, const json_t *verdict)
{
    const char *text = verdict_headline(verdict, false);
    Rule rule =
        strcmp(text_at(verdict, "verdict"), "violated") == 0 ? RULE_VIOLATED : RULE_INCONCLUSIVE;
    json_t *object = result(report, rule, text, GET(verdict, "place")), *related = json_array();
    FOR_EACH_ITEM (origin, GET(verdict, "obligations"))
        relate(related, location(report, origin,
                                 intern_printf("the obligation '%s' arose here",
                                               text_at(origin, "formula"))));
    const json_t *loop = GET(verdict, "loop_from");
    FOR_EACH_ITEM (choice, GET(verdict, "choices")) {
        bool repeats =
            json_is_integer(loop) && (json_int_t)choice_index >= json_integer_value(loop);
        relate(related, location(report, choice,
                                 intern_printf("choice %zu%s: %s", choice_index + 1,
                                               repeats ? ", which repeats for ever" : "",
                                               text_at(choice, "text"))));
    }
    json_object_update_new(
        object,
        json_pack("{s[o] so so s{sO*sO*}}", "stacks", stack_of(report, GET(verdict, "place")),
                  "relatedLocations", related, "codeFlows", code_flow(report, verdict, text),
                  "properties", "name", GET(verdict, "name"), "command", GET(verdict, "command")));
    return object;
}

json_t *report_as_sarif(const json_t *report)
{
    json_t *described = json_array(), *results = json_array(), *failures = report_failures(report);
    for (int i = 0; i < COUNT_OF(rules); i++)
        json_array_append_new(
            described, json_pack("{ss ss so so so s{ss}}", "id", rules[i].id, "name", rules[i].name,
                                 "shortDescription", message(rules[i].text), "fullDescription",
                                 message(rules[i].help), "help", message(rules[i].help),
                                 "defaultConfiguration", "level", rules[i].level));
    FOR_EACH_ITEM (verdict, failures)
        json_array_append_new(results, result_of(report, verdict));
    json_decref(failures);
    FOR_EACH_ITEM (warning, GET(report, "warnings"))
        json_array_append_new(results,
                              result(report, RULE_DOUBTFUL, text_at(warning, "message"), warning));
    json_t *tool = json_pack("{s{ss ss so}}", "driver", "name", "c2m", "version", C2M_VERSION,
                             "rules", described);
    json_t *facts = json_pack("{ss sO}", "verdict", verdict_word(report_status(report)), "property",
                              GET(report, "property"));
    return json_pack("{ss ss s[{so so so}]}", "$schema",
                     "https://json.schemastore.org/sarif-2.1.0.json", "version", "2.1.0", "runs",
                     "tool", tool, "results", results, "properties", facts);
}
