/* Looks for an endless run that violates the property: a cycle, in the product of the graph of
   states with the Büchi automaton, on which no promise is put off all the way round. The strongly
   connected components come from Couvreur's form of the path-based algorithm.

   With `forall` this is done for all values that the letters mention, and for others. */
#include "search.h"

enum { WORDS_OF_MATCH = C2M_VARIABLES + 1 };

/* A word is a list of letters. With quantified variables, each is followed by the number of its
   matches and by those. */
static uint64_t *letters;
static size_t letter_count;

static const c2m_Property *followed(void)
{
    return &c2m_plan.properties[__builtin_ctzll(c2m_settings.properties)];
}

/* What the words mention, each once. */
static Set value_set;
static uint64_t *values;
static size_t value_count;

void c2m_note_letter(const c2m_Reading *reading)
{
    if (!letters)
        letters = c2m_map(MOST_VECTOR_BYTES, false);
    if (letter_count * sizeof *letters > MOST_VECTOR_BYTES / 2)
        c2m_search_end(SEARCH_TOO_WIDE);
    letters[letter_count++] = reading->letter;
    if (!followed()->variable_count)
        return;
    letters[letter_count++] = reading->match_count;
    for (const c2m_Match *match = reading->matches; match < reading->matches + reading->match_count;
         match++) {
        letters[letter_count++] = match->atom << C2M_VARIABLES | match->bound;
        for (int i = 0; i < C2M_VARIABLES; i++)
            letters[letter_count++] = match->bound >> i & 1 ? match->values[i] : 0;
    }
}

bool c2m_has_letters(void)
{
    return letter_count;
}

void c2m_drop_letters(void)
{
    letter_count = 0;
}

Id c2m_take_word(void)
{
    Id word = c2m_set_add(c2m_pieces, letters ? (void *)letters : "",
                          letter_count * sizeof *letters, 0, NULL);
    letter_count = 0;
    return word;
}

/* The values of the variables that are being tried. */
static uint64_t valuation[C2M_VARIABLES];
static Letter world_letter;
static Set pairs, moves, lists;

static void add_value(uint64_t value)
{
    bool is_new;
    c2m_set_add(value_set, &value, sizeof value, 0, &is_new);
    if (is_new)
        values[value_count++] = value;
}

/* Reads one letter of a word, as the valuation sees it. */
static Letter next_letter(const Word **at)
{
    Letter letter = *(*at)++ | world_letter;
    for (uint64_t count = followed()->variable_count ? *(*at)++ : 0; count--;
         *at += WORDS_OF_MATCH) {
        bool agrees = true;
        EACH_BIT (variable, **at % BIT(C2M_VARIABLES)) {
            agrees &= (*at)[1 + variable] == valuation[variable];
            add_value((*at)[1 + variable]);
        }
        letter |= (Letter)agrees << (**at >> C2M_VARIABLES);
    }
    return letter;
}

/* A word puts off the promises that each of its letters does. */
static Id read_word(Id state, Id word)
{
    static Transition both[2][MOST_TRANSITIONS];
    Transition *before = both[0], *after = both[1];
    size_t count = 1;
    before[0] = (Transition){state, UINT64_MAX};
    const Word *at = set_key(c2m_pieces, word),
               *end = at + set_length(c2m_pieces, word) / sizeof *at;
    while (at < end) {
        Letter letter = next_letter(&at);
        size_t reached = 0;
        for (size_t i = 0; i < count; i++) {
            Transitions step = c2m_buchi_step(before[i].to, letter);
            for (const Transition *move = step.items; move < step.items + step.count; move++)
                reached = c2m_transitions_add(
                    after, reached, (Transition){move->to, move->postponed & before[i].postponed});
        }
        Transition *spare = before;
        before = after, after = spare, count = reached;
    }
    return c2m_set_add(lists, before, count * sizeof *before, 0, NULL);
}

static Transitions moves_of(Id state, Id word)
{
    const Id key[] = {state, word};
    Id *list = set_value(moves, c2m_set_add(moves, key, sizeof key, sizeof(Id), NULL));
    *list = *list ? *list : read_word(state, word);
    return (Transitions){set_key(lists, *list), set_length(lists, *list) / sizeof(Transition)};
}

/* A state of the product. Its key is a node and a state of the automaton. */
typedef struct Pair {
    uint32_t
        number; /* in the depth-first order; once its component is complete, that of its root */
    uint32_t is_done : 1, is_accepting : 1, walk : 30;
    Id parent; /* in the last breadth-first walk */
    uint32_t taken;
} Pair;

static Id pair_of(Id node, Id state)
{
    const Id key[] = {node, state};
    return c2m_set_add(pairs, key, sizeof key, sizeof(Pair), NULL);
}

static Pair *pair_at(Id id)
{
    return set_value(pairs, id);
}

static Id node_of(Id pair)
{
    return *(const Id *)set_key(pairs, pair);
}

/* Goes through the arcs that leave a pair. */
typedef struct Cursor {
    Id from;
    uint32_t edge, move;
} Cursor;

static bool next_arc(Cursor *cursor, Transition *arc)
{
    const Id *key = set_key(pairs, cursor->from);
    const Node *node = node_at(key[0]);
    for (; cursor->edge < node->edge_count; cursor->edge++, cursor->move = 0) {
        Edge edge = node->edges[cursor->edge];
        Transitions all = edge.to ? moves_of(key[1], edge.word) : (Transitions){0};
        if (cursor->move < all.count) {
            *arc = all.items[cursor->move++];
            arc->to = pair_of(edge.to, arc->to);
            return true;
        }
    }
    return false;
}

/* A component under construction. */
typedef struct Root {
    uint32_t number;
    uint64_t postponed, postponed_on_entry;
} Root;

static Cursor *path;
static Root *roots;
static Id *open_pairs;

/* Marks the pairs of all accepting components, and returns whether there is one. */
static bool find_components(Id start)
{
    size_t depth = 0, root_count = 0, open_count = 0;
    uint32_t count = 0;
    bool has_found = false;
    for (Transition arc = {start, UINT64_MAX};;) {
        Pair *reached = pair_at(arc.to);
        if (!reached->number) {
            path[depth++] = (Cursor){open_pairs[open_count++] = arc.to, 0, 0};
            roots[root_count++] = (Root){reached->number = ++count, UINT64_MAX, arc.postponed};
        } else if (!reached->is_done) {
            for (; roots[root_count - 1].number > reached->number; root_count--)
                arc.postponed &=
                    roots[root_count - 1].postponed & roots[root_count - 1].postponed_on_entry;
            roots[root_count - 1].postponed &= arc.postponed;
        }
        while (!next_arc(&path[depth - 1], &arc)) {
            Id left = path[--depth].from;
            Root root = roots[root_count - 1];
            if (pair_at(left)->number != root.number)
                continue;
            root_count--;
            has_found |= !root.postponed;
            do
                *pair_at(open_pairs[--open_count]) =
                    (Pair){root.number, true, !root.postponed, 0, 0, 0};
            while (open_pairs[open_count] != left);
            if (!depth)
                return has_found;
        }
    }
}

/* What a walk is to reach. It stays within the component, if it has one. */
typedef struct Goal {
    uint32_t component;
    uint64_t promises; /* an arc that keeps one of these; if there are none, `pair` */
    Id pair;
} Goal;

static bool is_reached(Goal goal, Transition arc)
{
    if (!goal.component)
        return pair_at(arc.to)->is_accepting;
    return goal.promises ? (goal.promises & ~arc.postponed) != 0 : arc.to == goal.pair;
}

/* Adds a shortest way to the path that is reported, and returns its last arc. */
static Transition walk(Id start, Goal goal)
{
    static uint32_t walks;
    Id *queue = open_pairs, *end = queue;
    pair_at(*end++ = start)->walk = ++walks;
    for (;; queue++) {
        Cursor cursor = {*queue, 0, 0};
        for (Transition arc; next_arc(&cursor, &arc);) {
            Pair *reached = pair_at(arc.to);
            if (goal.component && reached->number != goal.component)
                continue;
            if (is_reached(goal, arc)) {
                int first = c2m_log->choice_count;
                c2m_path_add(node_of(*queue), cursor.edge);
                for (Id at = *queue; at != start; at = pair_at(at)->parent)
                    c2m_path_add(node_of(pair_at(at)->parent), pair_at(at)->taken);
                c2m_path_reverse(first);
                return arc;
            }
            if (reached->walk == walks)
                continue;
            reached->walk = walks;
            reached->parent = *queue;
            reached->taken = cursor.edge;
            *end++ = arc.to;
        }
    }
}

static __attribute__((noreturn)) void report_lasso(Id start)
{
    Search *search = &c2m_log->search;
    search->has_open_run = false;
    search->rests = c2m_log->choice_count = 0;
    Id first = walk(start, (Goal){0}).to, at = first;
    search->loop_from = c2m_log->choice_count;
    Goal goal = {pair_at(first)->number, UINT64_MAX, first};
    do {
        Transition arc = walk(at, goal);
        goal.promises &= arc.postponed;
        at = arc.to;
    } while (goal.promises || at != first);
    c2m_search_end(SEARCH_LASSO);
}

static Letter letter_of_world(void)
{
    const c2m_Property *property = followed();
    for (const c2m_World *world = property->worlds; property->world_count > 1; world++) {
        bool fits = true;
        for (unsigned i = 0; i < property->variable_count; i++)
            for (unsigned j = 0; j < i; j++)
                fits &= (valuation[i] == valuation[j]) == (world->same_as[i] == world->same_as[j]);
        if (fits)
            return world->letter;
    }
    return property->worlds[0].letter;
}

static bool has_accepting_cycle(Id root, Id state, bool is_violation)
{
    pairs = c2m_set_new(false);
    moves = c2m_set_new(false);
    lists = c2m_set_new(false);
    world_letter = letter_of_world();
    Id start = pair_of(root, state);
    bool has_found = find_components(start);
    if (has_found && is_violation)
        report_lasso(start);
    c2m_set_free(pairs);
    c2m_set_free(moves);
    c2m_set_free(lists);
    return has_found;
}

static void try_valuations(unsigned variable, Id root, Id state)
{
    if (variable == followed()->variable_count) {
        has_accepting_cycle(root, state, true);
        return;
    }
    for (size_t i = 0; i < value_count; i++) {
        valuation[variable] = values[i];
        try_valuations(variable + 1, root, state);
    }
}

bool c2m_judge_cycles(const c2m_Property *property, Id root)
{
    if (!path) {
        path = c2m_region(false);
        roots = c2m_region(false);
        open_pairs = c2m_region(false);
        values = c2m_region(false);
        value_set = c2m_set_new(false);
    }
    Id start;
    bool can_judge = c2m_buchi_open(property, &start);
    /* The automaton that accepts all runs reads every word, and so meets every value. */
    if ((!can_judge || property->variable_count) &&
        !has_accepting_cycle(root, c2m_buchi_anything(), false))
        return true;
    if (!can_judge)
        return false;
    size_t wanted = value_count + property->variable_count;
    for (uint64_t unmentioned = 0; value_count < wanted; unmentioned++)
        add_value(unmentioned);
    try_valuations(0, root, start);
    return true;
}
