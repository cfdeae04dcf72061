/* The report as SARIF 2.1.0, which code hosts show beside the source. A property that holds has
   no result but its warnings. */
#include "report/report.h"

#include "property/warning.h"
#include "support/version.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>

typedef enum Rule { RULE_VIOLATED, RULE_INCONCLUSIVE, RULE_DOUBTFUL } Rule;

static const struct {
    const char *id, *level, *text;
} rules[] = {
    [RULE_VIOLATED] = {"violated", "error", "The run violates a temporal property."},
    [RULE_INCONCLUSIVE] = {"inconclusive", "warning", "The run was cut short before a verdict."},
    [RULE_DOUBTFUL] = {"doubtful-property", "warning", "The property may not say what is meant."},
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

static json_t *location(Frame frame, const char *text)
{
    json_t *object = json_object();
    if (is_in_a_file(frame.place))
        json_object_set_new(object, "physicalLocation",
                            json_pack("{s:{s:o},s:{s:i}}", "artifactLocation", "uri",
                                      uri_of(frame.place.file), "region", "startLine",
                                      frame.place.line));
    if (frame.function)
        json_object_set_new(
            object, "logicalLocations",
            json_pack("[{s:o,s:s}]", "name", json_text(frame.function), "kind", "function"));
    if (text)
        json_object_set_new(object, "message", message(text));
    return object;
}

static json_t *result(Rule rule, const char *text, Frame frame)
{
    return json_pack("{s:s,s:i,s:s,s:o,s:o}", "ruleId", rules[rule].id, "ruleIndex", rule, "level",
                     rules[rule].level, "message", message(text), "locations",
                     is_in_a_file(frame.place) ? json_pack("[o]", location(frame, NULL))
                                               : json_array());
}

static Frame top_of(const RunStep *step)
{
    return step->stack.count ? step->stack.items[0] : (Frame){0};
}

static json_t *code_flow(const Report *report, const char *conclusion)
{
    json_t *flow = json_array();
    TraceLines steps = report_trace(report);
    FOR_EACH (step, steps) {
        const char *text = intern_printf("state %" PRIu64 ": %s", step.state, step.text);
        json_array_append_new(flow, json_pack("{s:o}", "location", location(step.frame, text)));
    }
    json_array_append_new(
        flow, json_pack("{s:o}", "location", location(top_of(&report->step), conclusion)));
    return json_pack("[{s:[{s:o}]}]", "threadFlows", "locations", flow);
}

static json_t *main_result(const Report *report)
{
    const char *cause = report_cause(report);
    const char *text = intern_printf("%s%s%s", report->summary, *cause ? ": " : "", cause);
    Rule rule = report->verdict == VERDICT_VIOLATED ? RULE_VIOLATED : RULE_INCONCLUSIVE;
    json_t *object = result(rule, text, top_of(&report->step));
    json_t *frames = json_array(), *related = json_array();
    FOR_EACH (frame, report->step.stack)
        json_array_append_new(frames, json_pack("{s:o}", "location", location(frame, NULL)));
    FOR_EACH (obligation, report->obligations) {
        const char *origin =
            intern_printf("the obligation '%s' arose here", obligation.formula->text);
        json_array_append_new(related, location(top_of(&obligation.origin), origin));
    }
    FOR_EACH (branch, report->branches) {
        const char *choice =
            intern_printf("choice %d takes branch %d", branch_index + 1, branch.taken);
        json_array_append_new(related, location((Frame){branch.place, NULL}, choice));
    }
    json_object_set_new(object, "stacks", json_pack("[{s:o}]", "frames", frames));
    json_object_set_new(object, "relatedLocations", related);
    json_object_set_new(object, "codeFlows", code_flow(report, text));
    return object;
}

json_t *report_as_sarif(const Report *report)
{
    json_t *described = json_array(), *results = json_array();
    for (int i = 0; i < COUNT_OF(rules); i++)
        json_array_append_new(described, json_pack("{s:s,s:o}", "id", rules[i].id,
                                                   "shortDescription", message(rules[i].text)));
    if (report->verdict != VERDICT_HOLDS)
        json_array_append_new(results, main_result(report));
    FOR_EACH (warning, property_warnings)
        json_array_append_new(results,
                              result(RULE_DOUBTFUL, warning.text, (Frame){warning.place, NULL}));
    json_t *tool = json_pack("{s:{s:s,s:s,s:o}}", "driver", "name", "c2m", "version", C2M_VERSION,
                             "rules", described);
    json_t *facts = json_pack("{s:s,s:o}", "verdict", verdict_word(report->verdict), "property",
                              json_text(report->property));
    return json_pack("{s:s,s:s,s:[{s:o,s:o,s:o}]}", "$schema",
                     "https://json.schemastore.org/sarif-2.1.0.json", "version", "2.1.0", "runs",
                     "tool", tool, "results", results, "properties", facts);
}
