/* The report as GCC would word it, so that editors and CI logs find the lines. */
#include "report/report.h"

#include "property/warning.h"
#include "source/diagnostic.h"

#include <inttypes.h>

enum { SHOWN_CALLERS = 10, SHOWN_BRANCHES = 20 };

static Place place_of(const RunStep *step)
{
    return step->stack.count ? step->stack.items[0].place : NOWHERE;
}

static const char *in_function(const RunStep *step)
{
    Name function = step->stack.count ? step->stack.items[0].function : NULL;
    return function ? intern_printf(", in '%s'", function) : "";
}

static void show_callers(const RunStep *step)
{
    const Frame *frames = step->stack.items;
    int next = 1, count = step->stack.count;
    for (int shown = 0; next < count && shown < SHOWN_CALLERS; shown++) {
        int first = next;
        while (next < count && frames[next].place.file == frames[first].place.file &&
               frames[next].place.line == frames[first].place.line &&
               frames[next].function == frames[first].function)
            next++;
        Name function = frames[first].function;
        report_note(frames[first].place, "called from %s%s",
                    function ? intern_printf("'%s'", function) : "here",
                    next - first > 1 ? intern_printf(", %d times", next - first) : "");
    }
    if (next < count || step->omitted)
        report_note(NOWHERE, "and from %u more calls", count - next + step->omitted);
}

static void explain_missing_values(const Report *report)
{
    FOR_EACH (operand, report->signals) {
        bool matters = false;
        FOR_EACH (atom, report->signals)
            matters |=
                atom.is_decisive && atom.term->type && term_contains(atom.term, operand.term);
        if (matters && !operand.value)
            report_note(NOWHERE,
                        "an atom is false while '%s' is not alive or cannot be read; to skip those "
                        "states, write 'alive(%s) -> ...'",
                        operand.label, operand.label);
    }
}

static void show_branches(const Report *report)
{
    int hidden = report->branches.count - SHOWN_BRANCHES;
    if (hidden > 0)
        report_note(NOWHERE, "%d earlier choices are not shown; --json has all", hidden);
    FOR_EACH (branch, report->branches)
        if (branch_index >= hidden)
            report_note(branch.place, "state %" PRIu64 ": this 'or' takes branch %d of %d",
                        branch.state, branch.taken, branch.count);
}

static void show_violation(const Report *report)
{
    const RunStep *step = &report->step;
    const char *cause = report_cause(report);
    report_error(place_of(step), "%s%s%s%s", report->summary, in_function(step), *cause ? ": " : "",
                 cause);
    show_callers(step);
    explain_missing_values(report);
    FOR_EACH (obligation, report->obligations) {
        const RunStep *origin = &obligation.origin;
        if (origin->state == 0) {
            report_note(obligation.formula->place,
                        "'%s' is not met; the obligation arose in the first state",
                        obligation.formula->text);
            continue;
        }
        report_note(place_of(origin),
                    "'%s' is not met; the obligation arose here, in state %" PRIu64 "%s",
                    obligation.formula->text, origin->state, in_function(origin));
        show_callers(origin);
    }
    TraceLines steps = report_trace(report);
    if (steps.count)
        report_note(NOWHERE, "the last changes, oldest first:");
    FOR_EACH (step, steps)
        report_note(step.frame.place, "state %" PRIu64 ": %s", step.state, step.text);
    show_branches(report);
}

void write_text(const Report *report)
{
    warnings_show();
    if (report->verdict == VERDICT_VIOLATED) {
        show_violation(report);
        return;
    }
    fprintf(stderr, "c2m: %s\n", report->summary);
    if (report->verdict == VERDICT_HOLDS)
        return;
    if (report->step.stack.count)
        report_note(place_of(&report->step), "%s%s", report->step_text, in_function(&report->step));
    show_callers(&report->step);
    show_branches(report);
}
