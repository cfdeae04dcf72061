/* Writes the derived operators out, by their definitions, and numbers the atoms. */
#include "property/property.h"

#include "lib/monitor/monitor.h"
#include "source/diagnostic.h"

enum { MOST_FORMULAS = 1 << 16 };

typedef enum Polarity { NEGATIVE = -1, MIXED, POSITIVE } Polarity;

typedef struct Lowering {
    Property *property;
    const Term *silenced; /* the implication whose conclusion counts as false */
    bool events_are_apart;
    bool is_among_events; /* within a `sample` that takes no other states */
} Lowering;

/* Of `a[i]->n` these are `i` and the whole. The pointers on the way would tell the user little. */
static void add_operands(Property *property, const Term *term, bool is_read)
{
    if (!term)
        return;
    bool locates = term_is_lvalue(term) || term->kind == TERM_ADDRESS;
    bool moves_pointer = term->type && term->type->kind == TY_POINTER && !is_read;
    add_operands(property, term->left, !locates && !moves_pointer);
    add_operands(property, term->right, true);
    add_operands(property, term->otherwise, true);
    bool is_shown =
        term_is_lvalue(term) || (term->kind >= TERM_PREVIOUS && term->kind <= TERM_THREAD);
    if (is_read && is_shown && type_is_scalar(term->type) &&
        terms_find(property->operands, term) < 0 && property->operands.count < C2M_OPERANDS)
        PUSH(&permanent, property->operands, term);
}

static uint32_t core(Lowering *lowering, CoreKind kind, uint32_t left, uint32_t right)
{
    PUSH(&permanent, lowering->property->formulas, ((Core){kind, left, right}));
    return lowering->property->formulas.count - 1;
}

static uint32_t truth(Lowering *lowering)
{
    return core(lowering, CORE_TRUE, 0, 0);
}

static uint32_t negation(Lowering *lowering, uint32_t formula)
{
    return core(lowering, CORE_NOT, formula, 0);
}

static uint32_t implication(Lowering *lowering, uint32_t premise, uint32_t conclusion)
{
    return negation(lowering, core(lowering, CORE_AND, premise, negation(lowering, conclusion)));
}

static uint32_t always(Lowering *lowering, uint32_t formula)
{
    uint32_t breach = negation(lowering, formula);
    return negation(lowering, core(lowering, CORE_UNTIL, truth(lowering), breach));
}

static uint32_t empty(Lowering *lowering)
{
    return core(lowering, CORE_LENGTH, 0, 0);
}

static bool implies_event(const Term *term)
{
    TermKind kind = term_logical_kind(term);
    if (kind == TERM_AND)
        return implies_event(term->left) || implies_event(term->right);
    if (kind == TERM_OR)
        return implies_event(term->left) && implies_event(term->right);
    return kind == TERM_FALSE || term_is_event(term);
}

static void add_cells(Property *property, const Term *term)
{
    if (!term)
        return;
    add_cells(property, term->left);
    add_cells(property, term->right);
    add_cells(property, term->otherwise);
    if ((term->kind != TERM_PREVIOUS && term->kind != TERM_COUNT) ||
        terms_find(property->cells, term) >= 0)
        return;
    PUSH(&permanent, property->cells, term);
    property->is_timed |= term->kind == TERM_PREVIOUS || !implies_event(term->left);
    if (property->cells.count == C2M_CELLS + 1)
        report_error(term->place, "the property has more than %d different 'prev' and 'count'",
                     C2M_CELLS);
}

static uint32_t atom(Lowering *lowering, const Term *term)
{
    Property *property = lowering->property;
    int index = terms_find(property->atoms, term);
    if (index < 0) {
        index = property->atoms.count;
        PUSH(&permanent, property->atoms, term);
        add_cells(property, term);
        if (term->kind != TERM_CASES)
            add_operands(property, term, true);
        if (index == C2M_ATOMS)
            report_error(term->place, "the property has more than %d different atoms", C2M_ATOMS);
    }
    return core(lowering, CORE_ATOM, index, 0);
}

/* Whether the operator can tell a run from one that repeats some of its states. Chop-star can,
   since `(false)#` is `empty`. */
static bool counts_steps(TermKind kind)
{
    return kind == TERM_LENGTH || kind == TERM_MORE || kind == TERM_NEXT ||
           kind == TERM_WEAK_NEXT || kind == TERM_KEEP || kind == TERM_HALT || kind == TERM_STAR ||
           kind == TERM_PROJECTION;
}

static void note_implication(Lowering *lowering, const Term *term)
{
    Terms *implications = &lowering->property->implications;
    if (terms_find(*implications, term) < 0 && implications->count < AUTOMATON_TRACKS - 1)
        PUSH(&permanent, *implications, term);
}

static void note_obligation(Lowering *lowering, const Term *term, uint32_t formula)
{
    Property *property = lowering->property;
    if (terms_find(property->obligations, term) >= 0 ||
        property->obligations.count == AUTOMATON_OBLIGATIONS)
        return;
    PUSH(&permanent, property->obligations, term);
    PUSH(&permanent, property->obligation_formulas, formula);
}

static uint32_t combine(Lowering *lowering, const Term *term, uint32_t left, uint32_t right)
{
    switch (term_logical_kind(term)) {
    case TERM_TRUE:
        return truth(lowering);
    case TERM_FALSE:
        return negation(lowering, truth(lowering));
    case TERM_LENGTH:
        return core(lowering, CORE_LENGTH, term->number, 0);
    case TERM_MORE:
        return negation(lowering, empty(lowering));
    case TERM_NOT:
        return negation(lowering, left);
    case TERM_AND:
        return core(lowering, CORE_AND, left, right);
    case TERM_OR:
        return implication(lowering, negation(lowering, left), right);
    case TERM_IMPLIES:
        return implication(lowering, left, right);
    case TERM_IFF:
        return core(lowering, CORE_IFF, left, right);
    case TERM_NEXT:
        return core(lowering, CORE_NEXT, left, 0);
    case TERM_WEAK_NEXT:
        return negation(lowering, core(lowering, CORE_NEXT, negation(lowering, left), 0));
    case TERM_CHOP:
        return core(lowering, CORE_CHOP, left, right);
    case TERM_STAR:
        return core(lowering, CORE_STAR, left, 0);
    case TERM_SOMETIMES:
        return core(lowering, CORE_UNTIL, truth(lowering), left);
    case TERM_ALWAYS:
        return always(lowering, left);
    case TERM_UNTIL:
        return core(lowering, CORE_UNTIL, left, right);
    case TERM_FIN:
        return always(lowering, implication(lowering, empty(lowering), left));
    case TERM_KEEP:
        return always(lowering, implication(lowering, negation(lowering, empty(lowering)), left));
    case TERM_HALT:
        return always(lowering, core(lowering, CORE_IFF, empty(lowering), left));
    case TERM_SAMPLE:
        return core(lowering, CORE_SAMPLE, left, right);
    case TERM_LIST:
        return core(lowering, CORE_LIST, left, term->right ? right : truth(lowering));
    default:
        return core(lowering, CORE_PROJECTION, left, right);
    }
}

/* A list of definitions stays one, so that they keep their atoms and their names. */
static bool may_be_cases(const Lowering *lowering, const Term *term)
{
    bool lists_names =
        term->kind == TERM_OR && !term->name && (term->left->name || term->right->name);
    return lowering->events_are_apart && (term->kind == TERM_AND || term->kind == TERM_OR) &&
           !lists_names && term_is_about_one_state(term) && term_variables(term);
}

static uint32_t any_of(Lowering *lowering, Terms atoms)
{
    uint32_t none = truth(lowering);
    FOR_EACH (each, atoms)
        none = core(lowering, CORE_AND, none, negation(lowering, atom(lowering, each)));
    return negation(lowering, none);
}

static uint32_t lower(Lowering *lowering, const Term *term, Polarity polarity)
{
    TermKind kind = term_logical_kind(term);
    if (kind <= TERM_ALIVE)
        return atom(lowering, term);
    Terms cases = {0};
    if (may_be_cases(lowering, term) && split_into_cases(term, &cases))
        return any_of(lowering, cases);
    bool was_among_events = lowering->is_among_events;
    lowering->property->is_timed |= counts_steps(kind) && !was_among_events;
    if (kind == TERM_IFF || kind == TERM_HALT)
        polarity = MIXED;
    bool is_demanded = polarity == POSITIVE && !lowering->silenced;
    if (kind == TERM_IMPLIES && is_demanded && term_logical_kind(term->right) != TERM_FALSE)
        note_implication(lowering, term);

    Polarity left_polarity = kind == TERM_NOT || kind == TERM_IMPLIES ? -polarity : polarity;
    uint32_t left =
        term->left ? lower(lowering, term->left, kind == TERM_SAMPLE ? MIXED : left_polarity) : 0;
    if (polarity == POSITIVE && term_equal(term, lowering->silenced))
        return negation(lowering, left);
    lowering->is_among_events |= kind == TERM_SAMPLE && implies_event(term->left);
    uint32_t right = term->right ? lower(lowering, term->right, polarity) : 0;
    lowering->is_among_events = was_among_events;
    uint32_t formula = combine(lowering, term, left, right);
    if ((kind == TERM_SOMETIMES || kind == TERM_UNTIL) && is_demanded)
        note_obligation(lowering, term, formula);
    return formula;
}

static void find_missing(Property *property, const Term *term)
{
    if (!term)
        return;
    if (term->missing)
        PUSH(&permanent, property->missing, term->missing);
    property->is_skipped |= term_is_absent(term) && term->number == ABSENT_VARIABLE;
    find_missing(property, term->left);
    find_missing(property, term->right);
    find_missing(property, term->otherwise);
}

Property *property_prepare(Declaration declared, bool events_are_apart)
{
    Property *property = NEW(&permanent, Property);
    property->declared = declared;
    find_missing(property, declared.formula);
    if (property->is_skipped)
        declared.formula = term_new(TERM_TRUE, declared.place, NULL, NULL, NULL);
    Lowering lowering = {property, .events_are_apart = events_are_apart};
    int errors = error_count();
    PUSH(&permanent, property->tracks, lower(&lowering, declared.formula, POSITIVE));
    if (property->formulas.count > MOST_FORMULAS)
        report_error(declared.formula->place, "the property is too large");
    if (error_count() > errors)
        return NULL;
    FOR_EACH (implied, property->implications) {
        int count = property->formulas.count;
        lowering.silenced = implied;
        uint32_t track = lower(&lowering, declared.formula, POSITIVE);
        if (property->formulas.count > MOST_FORMULAS) {
            property->formulas.count = count;
            property->implications.count = implied_index;
            break;
        }
        PUSH(&permanent, property->tracks, track);
    }
    return property;
}
