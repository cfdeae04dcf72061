/* Threads jumps. This is conditional constant propagation for the flags of a function, with one
   difference: what two edges know is merged only at a node that both must run. A test that an
   edge decides is no such node, and neither is a light action, which the edge carries instead. */
#include "compile/flow.h"

#include "compile/value-set.h"

#include <stdlib.h>
#include <string.h>

enum {
    MAX_FLAGS = 64, /* a set of them is a word */
    SHORTCUTS = 4,  /* for each test */
    MAX_VISITS = 6, /* to a node, before a flag that still changes there may hold anything */
    /* Bounds the tests that all edges together may pass, which keeps the time linear. Once it is
       spent, tests stay in the code. */
    WORK_FOR_ANY = 1 << 24,
    WORK_PER_NODE = 256,
};

/* What each flag may hold. It never changes once a node may refer to it. */
typedef const ValueSet *const *Values;

/* An earlier edge went from a test to `target`, and consulted only these flags on its way. */
typedef struct Shortcut {
    Values values;
    uint64_t consulted;
    int target;
} Shortcut;

typedef struct Site {
    Values values; /* on entry; NULL until an edge stops here */
    int visits;
    int flag; /* that the test consults, or -1 */
    Shortcut *shortcuts;
    unsigned shortcuts_made;
} Site;

typedef struct Candidate {
    const Symbol *variable;
    int order, tests, flag;
    bool has_constant, has_other;
} Candidate;

typedef struct Threader {
    Flow *flow;
    Map candidates;
    int flag_count;
    const ValueSet *anything[MAX_FLAGS];
    Site *sites;
    uint64_t *stale; /* a bit for each node whose edges do not reflect its values yet */
    VEC(int) passed;
    long work;
} Threader;

bool variable_may_be_flag(const Symbol *variable)
{
    return variable->linkage == LINK_NONE && !variable->is_addressed && !variable->is_volatile &&
           type_is_integer(variable->type) && type_size(variable->type) <= 8;
}

static Candidate *candidate_tested(const Threader *threader, const Node *node)
{
    const MsvlExpr *subject = node->range.subject;
    if (!subject || subject->kind != MX_NAME)
        return NULL;
    return map_get(&threader->candidates, subject->reference.symbol);
}

static int compare_candidates(const void *one, const void *other)
{
    const Candidate *a = *(Candidate *const *)one, *b = *(Candidate *const *)other;
    if (a->variable->is_invented != b->variable->is_invented)
        return b->variable->is_invented - a->variable->is_invented;
    return a->tests != b->tests ? b->tests - a->tests : a->order - b->order;
}

/* A flag is tested against constants and is given nothing else. One that the translator invented
   may be given anything, such as the selector of a switch. */
static void choose_flags(Threader *threader)
{
    Arena *arena = &threader->flow->arena;
    VEC(Candidate *) all = {0};
    FOR_EACH (node, threader->flow->nodes) {
        FOR_EACH (store, node->stores) {
            Candidate *candidate = map_get(&threader->candidates, store.variable);
            if (!candidate) {
                candidate = NEW(arena, Candidate);
                *candidate = (Candidate){store.variable, .order = all.count, .flag = -1};
                map_put(arena, &threader->candidates, store.variable, candidate);
                PUSH(arena, all, candidate);
            }
            candidate->has_constant |= store.is_constant;
            candidate->has_other |= !store.is_constant;
        }
    }
    FOR_EACH (node, threader->flow->nodes) {
        Candidate *candidate = candidate_tested(threader, node);
        if (candidate)
            candidate->tests++;
    }
    if (all.count)
        qsort(all.items, all.count, sizeof *all.items, compare_candidates);
    FOR_EACH (candidate, all) {
        const Symbol *variable = candidate->variable;
        if (threader->flag_count == MAX_FLAGS || !candidate->tests || !candidate->has_constant ||
            (candidate->has_other && !variable->is_invented))
            continue;
        candidate->flag = threader->flag_count++;
        threader->anything[candidate->flag] =
            set_of(arena, constant_lowest(variable->type), constant_highest(variable->type));
    }
    FOR_EACH (node, threader->flow->nodes) {
        const Candidate *candidate = candidate_tested(threader, node);
        threader->sites[node_index].flag = candidate ? candidate->flag : -1;
    }
}

static int flag_of(const Threader *threader, const Symbol *variable)
{
    return ((const Candidate *)map_get(&threader->candidates, variable))->flag;
}

static Values with_set(Threader *threader, Values values, int flag, const ValueSet *set)
{
    const ValueSet **changed =
        NEW_ARRAY(&threader->flow->arena, const ValueSet *, threader->flag_count);
    memcpy(changed, values, threader->flag_count * sizeof *changed);
    changed[flag] = set;
    return changed;
}

static Values after_action(Threader *threader, const Node *action, Values values)
{
    FOR_EACH (store, action->stores) {
        int flag = flag_of(threader, store.variable);
        if (flag >= 0)
            values = with_set(threader, values, flag,
                              store.is_constant
                                  ? set_of(&threader->flow->arena, store.value, store.value)
                                  : threader->anything[flag]);
    }
    return values;
}

static bool only_sets_flags(const Threader *threader, const Node *node)
{
    if (node->kind != NODE_ACTION || !node->is_light)
        return false;
    FOR_EACH (store, node->stores)
        if (flag_of(threader, store.variable) < 0)
            return false;
    return true;
}

static const Shortcut *find_shortcut(const Site *site, Values values)
{
    for (unsigned i = 0; i < SHORTCUTS && i < site->shortcuts_made; i++) {
        const Shortcut *shortcut = &site->shortcuts[i];
        uint64_t rest = shortcut->consulted;
        while (rest &&
               set_includes(shortcut->values[__builtin_ctzll(rest)], values[__builtin_ctzll(rest)]))
            rest &= rest - 1;
        if (!rest)
            return shortcut;
    }
    return NULL;
}

/* The index of the edge by which a node is left, or -1 unless it is a decided test. */
static int side_taken(const Node *node, const ValueSet *set)
{
    if (node->is_constant)
        return !node->holds;
    if (set && set_is_within(set, node->range.low, node->range.high))
        return node->range.is_negated;
    if (set && !set_meets(set, node->range.low, node->range.high))
        return !node->range.is_negated;
    return -1;
}

/* Follows jumps and decided tests, though not for ever round an idle loop. */
static int pass_tests(Threader *threader, int index, Values values)
{
    const Flow *flow = threader->flow;
    uint64_t consulted = 0;
    threader->passed.count = 0;
    for (;;) {
        const Node *node = flow->nodes.items[index];
        const Site *site = &threader->sites[index];
        if (node->kind == NODE_JUMP) {
            index = flow->places.items[node->labels[0]];
            continue;
        }
        int side = side_taken(node, site->flag < 0 ? NULL : values[site->flag]);
        if (side < 0 || threader->passed.count > flow->nodes.count || threader->work-- <= 0)
            break;
        const Shortcut *shortcut = find_shortcut(site, values);
        if (shortcut) {
            consulted |= shortcut->consulted;
            index = shortcut->target;
            break;
        }
        if (site->flag >= 0)
            consulted |= UINT64_C(1) << site->flag;
        PUSH(&threader->flow->arena, threader->passed, index);
        index = flow->places.items[node->labels[side]];
    }

    FOR_EACH (passed, threader->passed) {
        Site *site = &threader->sites[passed];
        if (!site->shortcuts)
            site->shortcuts = NEW_ARRAY(&threader->flow->arena, Shortcut, SHORTCUTS);
        site->shortcuts[site->shortcuts_made++ % SHORTCUTS] = (Shortcut){values, consulted, index};
    }
    return index;
}

static void merge_into(Threader *threader, int index, Values values)
{
    Site *site = &threader->sites[index];
    Values merged = site->values ? site->values : values;
    for (int flag = 0; flag < threader->flag_count; flag++)
        if (!set_includes(merged[flag], values[flag]))
            merged = with_set(threader, merged, flag,
                              site->visits < MAX_VISITS
                                  ? set_union(&threader->flow->arena, merged[flag], values[flag])
                                  : threader->anything[flag]);
    if (merged != site->values)
        threader->stale[index / 64] |= UINT64_C(1) << index % 64;
    site->values = merged;
}

static void lead_edge(Threader *threader, Edge *edge, int index, Values values)
{
    edge->carried.count = 0;
    for (;; index++) {
        index = pass_tests(threader, index, values);
        const Node *node = threader->flow->nodes.items[index];
        if (node->ends_round && pass_tests(threader, index + 1, values) > index)
            continue; /* the flags lead past the end of the loop */
        if (edge->carried.count == MAX_CARRIED || !only_sets_flags(threader, node))
            break;
        PUSH(&threader->flow->arena, edge->carried, index);
        values = after_action(threader, node, values);
    }
    edge->target = index;
    merge_into(threader, index, values);
}

static void visit(Threader *threader, int index)
{
    Flow *flow = threader->flow;
    Node *node = flow->nodes.items[index];
    Site *site = &threader->sites[index];
    site->visits++;
    if (node->kind == NODE_ACTION)
        lead_edge(threader, &node->edges[0], index + 1, after_action(threader, node, site->values));
    for (int side = 0; node->kind == NODE_TEST && side < 2; side++) {
        Values values = site->values;
        if (site->flag >= 0)
            values = with_set(threader, values, site->flag,
                              set_restricted(&flow->arena, values[site->flag], node->range.low,
                                             node->range.high, side == node->range.is_negated));
        lead_edge(threader, &node->edges[side], flow->places.items[node->labels[side]], values);
    }
}

/* Nested branches end in a chain of jumps, which each edge would otherwise follow anew. */
static void shorten_jumps(Flow *flow)
{
    for (int index = flow->nodes.count - 1; index >= 0; index--) {
        Node *jump = flow->nodes.items[index];
        if (jump->kind != NODE_JUMP)
            continue;
        const Node *target = flow->nodes.items[flow->places.items[jump->labels[0]]];
        if (target->kind == NODE_JUMP)
            jump->labels[0] = target->labels[0];
    }
}

void flow_thread_jumps(Flow *flow)
{
    int words = flow->nodes.count / 64 + 1;
    Threader threader = {
        .flow = flow,
        .sites = NEW_ARRAY(&flow->arena, Site, flow->nodes.count),
        .stale = NEW_ARRAY(&flow->arena, uint64_t, words),
        .work = WORK_FOR_ANY + (long)WORK_PER_NODE * flow->nodes.count,
    };
    shorten_jumps(flow);
    choose_flags(&threader);
    merge_into(&threader, 0, threader.anything);
    for (bool has_visited = true; has_visited;) {
        has_visited = false;
        for (int word = 0; word < words; word++) {
            while (threader.stale[word]) {
                int bit = __builtin_ctzll(threader.stale[word]);
                threader.stale[word] &= ~(UINT64_C(1) << bit);
                visit(&threader, word * 64 + bit);
                has_visited = true;
            }
        }
    }
}
