/* `calls(close) && close::arg1 == fd` could be two atoms. As one, it names an object only in the
   states of that event. It can also share its bit of the letter with the cases of other events,
   so a definition may list any number of functions. */
#include "property/property.h"

enum { MOST_CASES = 4000 };

typedef VEC(Terms) Conjunctions;

static Terms joined(Terms one, Terms other)
{
    Terms both = {0};
    FOR_EACH (term, one)
        PUSH(&permanent, both, term);
    FOR_EACH (term, other)
        PUSH(&permanent, both, term);
    return both;
}

/* Adds the disjunctive normal form. An expression of C stays whole. */
static bool add_normal_form(const Term *term, Conjunctions *out)
{
    TermKind kind = term_logical_kind(term);
    if (kind == TERM_FALSE)
        return true;
    if ((kind != TERM_AND && kind != TERM_OR) || term->type) {
        Terms alone = {0};
        PUSH(&permanent, alone, term);
        PUSH(&permanent, *out, alone);
        return out->count <= MOST_CASES;
    }
    if (kind == TERM_OR)
        return add_normal_form(term->left, out) && add_normal_form(term->right, out);
    Conjunctions left = {0}, right = {0};
    if (!add_normal_form(term->left, &left) || !add_normal_form(term->right, &right) ||
        out->count + left.count * right.count > MOST_CASES)
        return false;
    FOR_EACH (one, left)
        FOR_EACH (other, right)
            PUSH(&permanent, *out, joined(one, other));
    return true;
}

static bool make_case(Terms conjunction, Case *result)
{
    unsigned bound = 0, needed = 0;
    FOR_EACH (term, conjunction) {
        if (term_is_event(term) && !result->event) {
            result->event = term;
        } else if (term->kind == TERM_EQUALS && !(bound >> term->number & 1)) {
            result->values[term->number] = term->left;
            bound |= 1U << term->number;
        } else {
            PUSH(&permanent, result->conditions, term);
            needed |= term_variables(term);
        }
    }
    return result->event && !(needed & ~bound);
}

static bool has_case_for(const Term *atom, const Term *event)
{
    FOR_EACH (other, atom->cases)
        if (term_equal(other.event, event))
            return true;
    return false;
}

bool split_into_cases(const Term *formula, Terms *atoms)
{
    Conjunctions all = {0};
    if (!add_normal_form(formula, &all))
        return false;
    FOR_EACH (conjunction, all) {
        Case next = {0};
        if (!make_case(conjunction, &next))
            return false;
        int part = 0;
        while (part < atoms->count && has_case_for(atoms->items[part], next.event))
            part++;
        if (part == atoms->count) {
            Term *atom = NEW(&permanent, Term);
            *atom = (Term){TERM_CASES,
                           .left = (Term *)formula,
                           .number = part,
                           .place = formula->place,
                           .text = formula->text,
                           .name = formula->name};
            PUSH(&permanent, *atoms, atom);
        }
        PUSH(&permanent, ((Term *)atoms->items[part])->cases, next);
    }
    return true;
}
