/* The report as GCC would word it, so that editors and CI logs find the lines. */
#include "verify/account.h"

#include "read/diagnostic.h"
#include "verify/remark.h"

#include <inttypes.h>

enum { SHOWN_CALLERS = 10, SHOWN_BRANCHES = 20 };

static Place place_of(const Scene *scene)
{
    return scene->stack.count ? scene->stack.items[0].place : NOWHERE;
}

static const char *in_function(const Scene *scene)
{
    Name function = scene->stack.count ? scene->stack.items[0].function : NULL;
    return function ? intern_printf(", in '%s'", function) : "";
}

static void show_callers(const Scene *scene)
{
    const Frame *frames = scene->stack.items;
    int next = 1, count = scene->stack.count;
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
    if (next < count || scene->omitted)
        report_note(NOWHERE, "and from %u more calls", count - next + scene->omitted);
}

static void explain_missing_values(const Account *account)
{
    FOR_EACH (operand, account->signals) {
        bool matters = false;
        FOR_EACH (atom, account->signals)
            matters |=
                atom.is_decisive && atom.term->type && term_contains(atom.term, operand.term);
        if (matters && !operand.value)
            report_note(NOWHERE,
                        "an atom is false while '%s' is not alive or cannot be read; to skip those "
                        "states, write 'alive(%s) -> ...'",
                        operand.label, operand.label);
    }
}

static void show_branches(const Account *account)
{
    int hidden = account->branches.count - SHOWN_BRANCHES;
    if (hidden > 0)
        report_note(NOWHERE, "%d earlier choices are not shown; --json has all", hidden);
    FOR_EACH (branch, account->branches)
        if (branch_index >= hidden)
            report_note(branch.place, "state %" PRIu64 ": this 'or' takes branch %d of %d",
                        branch.state, branch.taken, branch.count);
}

static void show_violation(const Account *account)
{
    const Scene *scene = &account->scene;
    const char *cause = account_cause(account);
    report_error(place_of(scene), "%s%s%s%s", account->summary, in_function(scene),
                 *cause ? ": " : "", cause);
    show_callers(scene);
    explain_missing_values(account);
    FOR_EACH (debt, account->debts) {
        const Scene *origin = &debt.origin;
        if (origin->state == 0) {
            report_note(debt.formula->place,
                        "'%s' is not met; the obligation arose in the first state",
                        debt.formula->text);
            continue;
        }
        report_note(place_of(origin),
                    "'%s' is not met; the obligation arose here, in state %" PRIu64 "%s",
                    debt.formula->text, origin->state, in_function(origin));
        show_callers(origin);
    }
    Steps steps = account_last_steps(account);
    if (steps.count)
        report_note(NOWHERE, "the last changes, oldest first:");
    FOR_EACH (step, steps)
        report_note(step.frame.place, "state %" PRIu64 ": %s", step.state, step.text);
    show_branches(account);
}

void write_text(const Account *account)
{
    remarks_show();
    if (account->verdict == VERDICT_VIOLATED) {
        show_violation(account);
        return;
    }
    fprintf(stderr, "c2m: %s\n", account->summary);
    if (account->verdict == VERDICT_HOLDS)
        return;
    if (account->scene.stack.count)
        report_note(place_of(&account->scene), "%s%s", account->scene_text,
                    in_function(&account->scene));
    show_callers(&account->scene);
    show_branches(account);
}
