/* The negation of a property becomes a formula of LTL over endless runs, and that a generalised
   Büchi automaton, by the tableau method. A state is the set of formulas that must hold from here
   on. Transitions are made for the letters that occur, when they are first needed. */
#include "search.h"

#include <stdlib.h>

enum { MOST_PROMISES = 64, MOST_MEMBERS = 1 << 10, LONGEST = 1 << 12 };

/* Twice the Id of a Formula, plus 1 for its negation. */
typedef uint32_t Literal;

/* Its kind is CORE_TRUE, CORE_ATOM, CORE_AND, CORE_NEXT or CORE_UNTIL. */
typedef struct Formula {
    uint32_t kind;
    Literal left, right;
} Formula;

typedef struct Traits {
    uint32_t is_temporal;
    uint32_t promise; /* of an `until`: one more than its bit in `postponed` */
} Traits;

static Set formulas, states, steps, lists;
static const Core *cores;
static Literal truth;
static unsigned promise_count;
static bool is_beyond;

static const Formula *formula_of(Literal literal)
{
    return set_key(formulas, literal / 2);
}

static Traits *traits_of(Literal literal)
{
    return set_value(formulas, literal / 2);
}

static Literal make(CoreKind kind, Literal left, Literal right)
{
    Formula formula = {kind, left, right};
    Literal literal = 2 * c2m_set_add(formulas, &formula, sizeof formula, sizeof(Traits), NULL);
    traits_of(literal)->is_temporal =
        kind == CORE_AND ? traits_of(left)->is_temporal || traits_of(right)->is_temporal
                         : kind == CORE_NEXT || kind == CORE_UNTIL;
    return literal;
}

static Literal both(Literal one, Literal other)
{
    return one == truth ? other : other == truth ? one : make(CORE_AND, one, other);
}

static Literal either(Literal one, Literal other)
{
    return both(one ^ 1, other ^ 1) ^ 1;
}

/* Some state from this one on is sampled, and the formula holds in the first such. */
static Literal at_first(Literal guard, Literal formula)
{
    return guard == truth ? formula : make(CORE_UNTIL, guard ^ 1, both(guard, formula));
}

static Literal next(Literal guard, Literal formula)
{
    return make(CORE_NEXT, at_first(guard, formula), 0);
}

static Literal length(Literal guard, uint32_t steps_left)
{
    if (guard == truth)
        return truth ^ 1;
    is_beyond |= steps_left > LONGEST;
    Literal formula = next(guard, truth) ^ 1;
    while (steps_left-- && !is_beyond)
        formula = next(guard, formula);
    return formula;
}

/* What a formula says of the states in which the guard holds, seen from one of those. There may be
   finitely many. */
static Literal translate(uint32_t index, Literal guard)
{
    Core core = cores[index];
    switch (core.kind) {
    case CORE_TRUE:
        return truth;
    case CORE_ATOM:
        return make(CORE_ATOM, core.left, 0);
    case CORE_LENGTH:
        return length(guard, core.left);
    case CORE_NOT:
        return translate(core.left, guard) ^ 1;
    case CORE_AND:
        return both(translate(core.left, guard), translate(core.right, guard));
    case CORE_IFF: {
        Literal left = translate(core.left, guard), right = translate(core.right, guard);
        return either(both(left, right), both(left ^ 1, right ^ 1));
    }
    case CORE_NEXT:
        return next(guard, translate(core.left, guard));
    case CORE_UNTIL:
        return make(CORE_UNTIL,
                    guard == truth ? translate(core.left, guard)
                                   : either(guard ^ 1, translate(core.left, guard)),
                    both(guard, translate(core.right, guard)));
    case CORE_SAMPLE:
        guard = both(guard, translate(core.left, guard));
        is_beyond |= traits_of(guard)->is_temporal;
        return at_first(guard, translate(core.right, guard) ^ 1) ^ 1;
    default:
        is_beyond = true;
        return truth;
    }
}

/* Whether the formula, or its negation, may wait for something for ever. */
static bool may_wait(const Core *all, uint32_t index, bool as_it_is, bool negated)
{
    Core core = all[index];
    switch (core.kind) {
    case CORE_TRUE:
    case CORE_ATOM:
    case CORE_LENGTH:
        return false;
    case CORE_NOT:
        return may_wait(all, core.left, negated, as_it_is);
    case CORE_NEXT:
        return may_wait(all, core.left, as_it_is, negated);
    case CORE_IFF:
        return may_wait(all, core.left, true, true) || may_wait(all, core.right, true, true);
    case CORE_UNTIL:
    case CORE_AND:
        return (core.kind == CORE_UNTIL && as_it_is) ||
               may_wait(all, core.left, as_it_is, negated) ||
               may_wait(all, core.right, as_it_is, negated);
    default:
        return true;
    }
}

bool c2m_is_safety(const c2m_Property *property)
{
    return !may_wait((const Core *)property->formulas, property->tracks[0], true, false);
}

bool c2m_buchi_open(const c2m_Property *property, Id *start)
{
    if (!cores) {
        formulas = c2m_set_new(false);
        states = c2m_set_new(false);
        steps = c2m_set_new(false);
        lists = c2m_set_new(false);
    }
    cores = (const Core *)property->formulas;
    truth = make(CORE_TRUE, 0, 0);
    Literal negation = translate(property->tracks[0], truth) ^ 1;
    *start = c2m_set_add(states, &negation, sizeof negation, 0, NULL);
    return !is_beyond;
}

Id c2m_buchi_anything(void)
{
    return c2m_set_add(states, "", 0, 0, NULL);
}

typedef struct List {
    Literal first;
    const struct List *rest;
} List;

/* One way of meeting a state's formulas. */
typedef struct Branch {
    const List *now, *done, *later;
    uint64_t postponed;
} Branch;

static Letter letter_read;
static Transition found[MOST_TRANSITIONS];
static size_t found_count;

static bool contains(const List *list, Literal literal)
{
    while (list && list->first != literal)
        list = list->rest;
    return list;
}

/* Whether the letter alone makes it true. */
static bool is_met(Literal literal)
{
    const Formula *formula = formula_of(literal);
    if (traits_of(literal)->is_temporal)
        return false;
    bool holds = formula->kind == CORE_TRUE   ? true
                 : formula->kind == CORE_ATOM ? letter_read >> formula->left & 1
                                              : is_met(formula->left) && is_met(formula->right);
    return holds != (literal & 1);
}

static int by_value(const void *one, const void *other)
{
    Literal a = *(const Literal *)one, b = *(const Literal *)other;
    return (a > b) - (a < b);
}

size_t c2m_transitions_add(Transition *list, size_t count, Transition move)
{
    for (size_t i = 0; i < count; i++)
        if (list[i].to == move.to && !(list[i].postponed & ~move.postponed))
            return count;
    if (count == MOST_TRANSITIONS)
        c2m_search_end(SEARCH_TOO_LARGE);
    list[count] = move;
    return count + 1;
}

static void add_transition(Branch branch)
{
    Literal members[MOST_MEMBERS];
    size_t count = 0;
    for (const List *at = branch.later; at; at = at->rest) {
        if (count == MOST_MEMBERS)
            c2m_search_end(SEARCH_TOO_LARGE);
        if (!contains(at->rest, at->first))
            members[count++] = at->first;
    }
    qsort(members, count, sizeof *members, by_value);
    Id to = c2m_set_add(states, members, count * sizeof *members, 0, NULL);
    found_count = c2m_transitions_add(found, found_count, (Transition){to, branch.postponed});
}

static void expand(Branch branch);

static void expand_with(Branch branch, Literal literal)
{
    List now = {literal, branch.now};
    branch.now = &now;
    expand(branch);
}

static uint64_t promise_of(Literal until)
{
    Traits *traits = traits_of(until);
    if (!traits->promise && (traits->promise = ++promise_count) > MOST_PROMISES)
        c2m_search_end(SEARCH_TOO_LARGE);
    return BIT(traits->promise - 1);
}

/* `a until b` is `b or (a and next(a until b))`. */
static void expand_until(Branch branch, Literal literal)
{
    const Formula *formula = formula_of(literal);
    bool is_negated = literal & 1;
    List later = {literal, branch.later}, now = {formula->right ^ 1, branch.now};
    Literal way_out = is_negated ? formula->left ^ 1 : formula->right;
    if (is_negated)
        branch.now = &now;
    expand_with(branch, way_out);
    if (is_met(way_out))
        return;
    branch.later = &later;
    branch.postponed |= is_negated ? 0 : promise_of(literal);
    expand_with(branch, is_negated ? truth : formula->left);
}

static void expand(Branch branch)
{
    while (branch.now && (contains(branch.done, branch.now->first) || is_met(branch.now->first)))
        branch.now = branch.now->rest;
    if (!branch.now) {
        add_transition(branch);
        return;
    }
    Literal literal = branch.now->first;
    const Formula *formula = formula_of(literal);
    if (!traits_of(literal)->is_temporal || contains(branch.done, literal ^ 1))
        return;
    List done = {literal, branch.done};
    branch.done = &done;
    branch.now = branch.now->rest;
    List later = {formula->left ^ (literal & 1), branch.later}, now = {formula->right, branch.now};
    if (formula->kind == CORE_UNTIL) {
        expand_until(branch, literal);
    } else if (formula->kind == CORE_NEXT) {
        branch.later = &later;
        expand(branch);
    } else if (!(literal & 1)) {
        branch.now = &now;
        expand_with(branch, formula->left);
    } else if (is_met(formula->left ^ 1) || is_met(formula->right ^ 1)) {
        expand(branch);
    } else {
        expand_with(branch, formula->left ^ 1);
        expand_with(branch, formula->right ^ 1);
    }
}

Transitions c2m_buchi_step(Id state, Letter letter)
{
    struct {
        Id state;
        Word letter;
    } key = {state, letter};
    Id *list = set_value(steps, c2m_set_add(steps, &key, sizeof key, sizeof(Id), NULL));
    if (!*list) {
        const Literal *members = set_key(states, state);
        size_t count = set_length(states, state) / sizeof *members;
        List now[MOST_MEMBERS];
        for (size_t i = 0; i < count; i++)
            now[i] = (List){members[i], i ? &now[i - 1] : NULL};
        letter_read = letter;
        found_count = 0;
        expand((Branch){.now = count ? &now[count - 1] : NULL});
        *list = c2m_set_add(lists, found, found_count * sizeof *found, 0, NULL);
    }
    return (Transitions){set_key(lists, *list), set_length(lists, *list) / sizeof(Transition)};
}
