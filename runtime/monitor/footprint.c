#include "monitor/footprint.h"

#include "analyse/library.h"
#include "lib/monitor/monitor.h"

const Term *root_of(const Term *lvalue)
{
    while (lvalue->kind == TERM_MEMBER || lvalue->kind == TERM_ELEMENT)
        lvalue = lvalue->left;
    return lvalue;
}

bool is_exposed(const Sites *sites, const Term *lvalue)
{
    const Term *root = root_of(lvalue);
    FOR_EACH (symbol, root->symbols)
        if (symbol->is_library || is_addressed(sites, symbol) ||
            library_may_use(symbol, sites->file->libraries.count))
            return true;
    return root->kind == TERM_DEREF || root->kind == TERM_ERRNO;
}

const Scope *scope_of(const Footprint *footprint, const Symbol *function)
{
    if (!function)
        return NULL;
    if (function->is_library) /* the property may have made up a symbol for it */
        return map_get(&footprint->scope_of, function->c_name);
    return map_get(&footprint->scope_of, table_principal(footprint->sites->table, function));
}

static Scope *need_scope(Footprint *footprint, const Symbol *function)
{
    Scope *scope = (Scope *)scope_of(footprint, function);
    if (scope)
        return scope;
    scope = NEW(&permanent, Scope);
    int first = C2M_RECYCLING + 1 + 2 * footprint->scopes.count;
    *scope = (Scope){function,
                     {first, 0, intern_printf("calls(%s)", function->c_name), 0},
                     {first + 1, 0, intern_printf("returns(%s)", function->c_name), 0},
                     {0}};
    map_put(&permanent, &footprint->scope_of,
            function->is_library ? (const void *)function->c_name : function, scope);
    PUSH(&permanent, footprint->scopes, scope);
    return scope;
}

const Slot *slot_of(const Footprint *footprint, const Term *term)
{
    const Scope *scope = term->function->c_name ? scope_of(footprint, term->function) : NULL;
    if (scope)
        FOR_EACH (slot, scope->slots)
            if (term_equal(slot->term, term))
                return slot;
    return NULL;
}

int event_number(const Footprint *footprint, const Term *event)
{
    if (event->kind == TERM_RECYCLES)
        return C2M_RECYCLING;
    const Scope *scope = scope_of(footprint, event->function);
    return (event->kind == TERM_CALLS ? scope->calls : scope->returns).number;
}

Names event_texts(const Footprint *footprint)
{
    Names texts = {0};
    ADD_WORDS(&texts, "an atom names it", "the block is recycled");
    FOR_EACH (scope, footprint->scopes)
        ADD_WORDS(&texts, scope->calls.text, scope->returns.text);
    return texts;
}

static void add_readers(Readers *to, Readers more)
{
    to->ever |= more.ever;
    to->always |= more.always;
}

static void add_slot(Footprint *footprint, const Term *term, Readers readers, const Term *event)
{
    Scope *scope = need_scope(footprint, term->function);
    Slot *slot = (Slot *)slot_of(footprint, term);
    if (!slot) {
        slot = NEW(&permanent, Slot);
        *slot = (Slot){term, footprint->slot_count++, {0}};
        PUSH(&permanent, scope->slots, slot);
    }
    /* What belongs to a library call begins and ends in states of its own. */
    if (term->function->is_library && !(event && event->function == term->function)) {
        readers.always = readers.ever;
        scope->calls.seen_by |= readers.ever;
        scope->calls.seen_always |= readers.ever;
        scope->returns.seen_by |= readers.ever;
    }
    add_readers(&slot->readers, readers);
}

static bool needs_freed_argument(Case each)
{
    FOR_EACH (condition, each.conditions)
        if (condition->kind == TERM_FREED && each.event->kind == TERM_CALLS &&
            condition->left->function == each.event->function)
            return true;
    return false;
}

/* `event` is the only one at which the term is read, or NULL. */
static void add_term(Footprint *footprint, const Term *term, PropertyMask property,
                     const Term *event)
{
    if (!term)
        return;
    if (term->kind == TERM_CASES) {
        FOR_EACH (each, term->cases) {
            if (needs_freed_argument(each))
                need_scope(footprint, each.event->function)->calls.seen_by |= property;
            else
                add_term(footprint, each.event, property, each.event);
            for (int i = 0; i < MOST_VARIABLES; i++)
                add_term(footprint, each.values[i], property, each.event);
            FOR_EACH (condition, each.conditions)
                add_term(footprint, condition, property, each.event);
        }
        return;
    }
    Readers readers = {property, event ? 0 : property};
    switch (term->kind) {
    case TERM_GLOBAL: {
        Readers *known = map_get(&footprint->globals, term->symbols.items[0]);
        if (!known)
            map_put(&permanent, &footprint->globals, term->symbols.items[0],
                    known = NEW(&permanent, Readers));
        add_readers(known, readers);
        break;
    }
    case TERM_LOCAL:
    case TERM_ARGUMENT:
    case TERM_INSIDE:
        if (term->function->c_name) /* or it is absent */
            add_slot(footprint, term, readers, event);
        break;
    case TERM_CALLS:
        need_scope(footprint, term->function)->calls.seen_by |= property;
        need_scope(footprint, term->function)->calls.seen_always |= property;
        break;
    case TERM_RETURNS:
        need_scope(footprint, term->function)->returns.seen_by |= property;
        break;
    case TERM_RECYCLES:
    case TERM_FREED:
        footprint->recycling |= property;
        break;
    case TERM_CRASHED:
        footprint->crashing |= property;
        break;
    case TERM_HELD: /* the library's functions change it */
        footprint->locking |= property;
        add_readers(&footprint->exposed, readers);
        break;
    case TERM_DEREF:
    case TERM_STREQ:
        add_readers(&footprint->following, readers);
        add_readers(&footprint->exposed, readers);
        break;
    case TERM_PREVIOUS:
    case TERM_COUNT:
        event = NULL;
        break;
    default:
        break;
    }
    if (term_is_lvalue(term) && is_exposed(footprint->sites, term))
        add_readers(&footprint->exposed, readers);
    add_term(footprint, term->left, property, event);
    add_term(footprint, term->right, property, event);
    add_term(footprint, term->otherwise, property, event);
}

Footprint *footprint_of(const Sites *sites, Properties properties)
{
    Footprint *footprint = NEW(&permanent, Footprint);
    *footprint = (Footprint){.sites = sites, .properties = properties};
    FOR_EACH (property, properties) {
        PropertyMask own = (PropertyMask)1 << property_index;
        footprint->timed |= property->is_timed ? own : 0;
        FOR_EACH (atom, property->atoms)
            add_term(footprint, atom, own, NULL);
    }
    return footprint;
}
