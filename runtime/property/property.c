/* Writes the derived operators out, by their definitions, and numbers the atoms. */
#include "property/property.h"

#include "source/diagnostic.h"

typedef enum Polarity { NEGATIVE = -1, MIXED, POSITIVE } Polarity;

typedef struct Lowering {
    Property *property;
    const Term *silenced; /* the implication whose conclusion counts as false */
    bool is_too_large;
} Lowering;

int terms_find(Terms terms, const Term *term)
{
    FOR_EACH (other, terms)
        if (term_equal(other, term))
            return other_index;
    return -1;
}

bool term_contains(const Term *whole, const Term *part)
{
    return whole && (term_equal(whole, part) || term_contains(whole->left, part) ||
                     term_contains(whole->right, part) || term_contains(whole->otherwise, part));
}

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
    if (is_read && term_is_lvalue(term) && type_is_scalar(term->type) &&
        terms_find(property->operands, term) < 0 && property->operands.count < C2M_OPERANDS)
        PUSH(&permanent, property->operands, term);
}

static uint32_t core(Lowering *lowering, CoreKind kind, uint32_t left, uint32_t right)
{
    Plan *plan = lowering->property->plan;
    if (plan->formula_count == LOG_FORMULAS) {
        lowering->is_too_large = true;
        return 0;
    }
    plan->formulas[plan->formula_count] = (Core){kind, left, right};
    return plan->formula_count++;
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

static uint32_t atom(Lowering *lowering, const Term *term)
{
    Property *property = lowering->property;
    int index = terms_find(property->atoms, term);
    if (index < 0) {
        index = property->atoms.count;
        PUSH(&permanent, property->atoms, term);
        add_operands(property, term, true);
        if (index == C2M_ATOMS)
            report_error(term->place, "the property has more than %d different atoms", C2M_ATOMS);
    }
    return core(lowering, CORE_ATOM, index, 0);
}

/* C's logical operators count as connectives, so that each comparison is an atom of its own. */
static TermKind logical_kind(const Term *term)
{
    if (term->kind == TERM_INTEGER)
        return term->number ? TERM_TRUE : TERM_FALSE;
    if (term->kind == TERM_UNARY && term->op == OP_NOT)
        return TERM_NOT;
    if (term->kind == TERM_BINARY && (term->op == OP_AND || term->op == OP_OR))
        return term->op == OP_AND ? TERM_AND : TERM_OR;
    return term->kind;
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
    property->plan->obligations[property->plan->obligation_count++] = formula;
}

static uint32_t combine(Lowering *lowering, const Term *term, uint32_t left, uint32_t right)
{
    switch (logical_kind(term)) {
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
    case TERM_LIST:
        return core(lowering, CORE_LIST, left, term->right ? right : truth(lowering));
    default:
        return core(lowering, CORE_PROJECTION, left, right);
    }
}

static uint32_t lower(Lowering *lowering, const Term *term, Polarity polarity)
{
    TermKind kind = logical_kind(term);
    if (kind <= TERM_ALIVE)
        return atom(lowering, term);
    lowering->property->plan->is_timed |= counts_steps(kind);
    if (kind == TERM_IFF || kind == TERM_HALT)
        polarity = MIXED;
    bool is_demanded = polarity == POSITIVE && !lowering->silenced;
    if (kind == TERM_IMPLIES && is_demanded && logical_kind(term->right) != TERM_FALSE)
        note_implication(lowering, term);

    Polarity left_polarity = kind == TERM_NOT || kind == TERM_IMPLIES ? -polarity : polarity;
    uint32_t left = term->left ? lower(lowering, term->left, left_polarity) : 0;
    if (polarity == POSITIVE && term_equal(term, lowering->silenced))
        return negation(lowering, left);
    uint32_t right = term->right ? lower(lowering, term->right, polarity) : 0;
    uint32_t formula = combine(lowering, term, left, right);
    if ((kind == TERM_SOMETIMES || kind == TERM_UNTIL) && is_demanded)
        note_obligation(lowering, term, formula);
    return formula;
}

bool property_prepare(Property *property, const Term *formula)
{
    Plan *plan = NEW(&permanent, Plan);
    *property = (Property){.formula = formula, .plan = plan};
    Lowering lowering = {.property = property};
    plan->tracks[plan->track_count++] = lower(&lowering, formula, POSITIVE);
    if (lowering.is_too_large)
        report_error(formula->place, "the property is too large");
    if (lowering.is_too_large || property->atoms.count > C2M_ATOMS)
        return false;
    FOR_EACH (implied, property->implications) {
        uint32_t count = plan->formula_count;
        lowering.silenced = implied;
        uint32_t track = lower(&lowering, formula, POSITIVE);
        if (lowering.is_too_large) {
            plan->formula_count = count;
            property->implications.count = implied_index;
            break;
        }
        plan->tracks[plan->track_count++] = track;
    }
    return true;
}
