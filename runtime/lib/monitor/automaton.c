/* A state of the automaton is the formula that the rest of the run must satisfy, and a move takes
   its derivative by a letter, as Brzozowski did for regular expressions. Negation and conjunction
   therefore cost nothing, at any depth. A state is a reduced ordered decision diagram whose
   variables are temporal terms, and a term's operands are diagrams again. That form is canonical
   up to Boolean reasoning, so a formula has finitely many states.

   All nodes live in one table, each after those that it refers to. When the table fills, the
   nodes that no track needs are dropped, and whatever was cached is computed again. */
#include "automaton.h"

#include <sched.h>
#include <stdatomic.h>
#include <string.h>

typedef uint32_t Ref;
enum { NEVER, ALWAYS = AUTOMATON_ALWAYS };

typedef enum NodeKind {
    NODE_CONSTANT,
    NODE_BRANCH, /* if the term `test` holds then `right` else `left` */
    NODE_ATOM,   /* test: its bit */
    NODE_LENGTH, /* test: the number of steps */
    NODE_NEXT,
    NODE_CHOP,
    NODE_STAR,
    NODE_UNTIL,
    NODE_LIST, /* `right` is the rest, or ALWAYS */
    NODE_PROJECTION,
    NODE_SAMPLE,
} NodeKind;

typedef enum Answer { ANSWER_UNKNOWN, ANSWER_YES, ANSWER_NO } Answer;

typedef struct Node {
    Letter reads; /* the atoms that matter in the first state */
    Ref test, left, right;
    Ref chain;            /* the next node of its bucket; during a collection, its new index */
    uint32_t age;         /* of a term: how many derivatives from the property it was first met */
    uint32_t visit;       /* the last walk that reached it */
    uint32_t fingerprint; /* of its structure */
    uint8_t kind;         /* a NodeKind */
    uint8_t can_end[2];   /* an Answer: is there a run on which it is false; true */
} Node;

typedef enum Operation { OPERATION_CHOOSE = 1, OPERATION_ACCEPTS, OPERATION_DERIVE } Operation;

typedef struct Memo {
    uint64_t with;
    Ref of, result;
    Operation operation;
} Memo;

/* A search for the decision of a state may try BASE letters, and up to MOST while credit lasts. */
enum { SEARCH_BASE = 4, SEARCH_MOST = 1 << 14, SEARCH_CREDIT = 1 << 20 };

static uint32_t memo_count(uint32_t capacity)
{
    return capacity / 8;
}

static uint32_t mix(uint64_t one, uint64_t other, uint32_t limit)
{
    return ((one * 0x9e3779b97f4a7c15 + other) * 0xd6e8feb86659fd93 >> 32) & (limit - 1);
}

static uint32_t *bucket_of(Automaton *self, const Node *node)
{
    return &self->buckets[mix((uint64_t)node->left << 32 | node->right,
                              (uint64_t)node->test << 8 | node->kind, self->capacity)];
}

/* Once the table is full, this and all that builds on it give results that mean nothing. */
static Ref node(Automaton *self, NodeKind kind, Ref test, Ref left, Ref right)
{
    Node *nodes = self->nodes, wanted = {.kind = kind, .test = test, .left = left, .right = right};
    uint32_t *bucket = bucket_of(self, &wanted);
    for (Ref at = *bucket; at; at = nodes[at].chain)
        if (nodes[at].kind == kind && nodes[at].test == test && nodes[at].left == left &&
            nodes[at].right == right)
            return at;
    if (self->count == self->capacity) {
        self->is_full = true;
        return NEVER;
    }
    if (kind == NODE_ATOM)
        wanted.reads = (Letter)1 << test;
    else if (kind != NODE_NEXT)
        wanted.reads = nodes[left].reads | nodes[right].reads;
    if (kind == NODE_BRANCH)
        wanted.reads |= nodes[test].reads;
    wanted.fingerprint =
        mix((uint64_t)nodes[left].fingerprint << 32 | nodes[right].fingerprint,
            (uint64_t)(kind == NODE_BRANCH ? nodes[test].fingerprint : test) << 8 | kind, 0);
    wanted.age = self->age;
    wanted.chain = *bucket;
    nodes[self->count] = wanted;
    return *bucket = self->count++;
}

static Memo *memo_slot(Automaton *self, Operation operation, Ref of, uint64_t with)
{
    return &self->memos[mix(with, (uint64_t)of << 2 | operation, memo_count(self->capacity))];
}

static bool memo_has(const Memo *memo, Operation operation, Ref of, uint64_t with)
{
    return memo->operation == operation && memo->of == of && memo->with == with;
}

/* The order of terms in a diagram. Those that arose in the same state of the run belong together,
   and a diagram that kept them apart would double in size with each such group. */
static Ref first_of(const Automaton *self, Ref one, Ref other)
{
    uint32_t age = self->nodes[one].age, other_age = self->nodes[other].age;
    return age < other_age || (age == other_age && one > other) ? one : other;
}

static Ref cofactor(const Automaton *self, Ref formula, Ref test, bool value)
{
    const Node *top = &self->nodes[formula];
    return top->test != test ? formula : value ? top->right : top->left;
}

/* if `condition` then `yes` else `no` */
static Ref choose(Automaton *self, Ref condition, Ref yes, Ref no)
{
    if (condition == ALWAYS || yes == no)
        return yes;
    if (condition == NEVER || self->is_full)
        return no;
    if (yes == ALWAYS && no == NEVER)
        return condition;
    uint64_t arms = (uint64_t)yes << 32 | no;
    Memo *memo = memo_slot(self, OPERATION_CHOOSE, condition, arms);
    if (memo_has(memo, OPERATION_CHOOSE, condition, arms))
        return memo->result;

    Ref test = self->nodes[condition].test, sides[2];
    test = first_of(self, test, first_of(self, self->nodes[yes].test, self->nodes[no].test));
    for (int value = 0; value < 2; value++)
        sides[value] = choose(self, cofactor(self, condition, test, value),
                              cofactor(self, yes, test, value), cofactor(self, no, test, value));
    Ref result =
        sides[0] == sides[1] ? sides[0] : node(self, NODE_BRANCH, test, sides[0], sides[1]);
    *memo = (Memo){arms, condition, result, OPERATION_CHOOSE};
    return result;
}

static Ref either(Automaton *self, Ref one, Ref other)
{
    return choose(self, one, ALWAYS, other);
}

static Ref both(Automaton *self, Ref one, Ref other)
{
    return choose(self, one, other, NEVER);
}

static Ref negation(Automaton *self, Ref formula)
{
    return choose(self, formula, NEVER, ALWAYS);
}

/* The formula that says only that a term holds. */
static Ref literal(Automaton *self, Ref term)
{
    return node(self, NODE_BRANCH, term, NEVER, ALWAYS);
}

static Ref temporal(Automaton *self, NodeKind kind, Ref left, Ref right)
{
    return literal(self, node(self, kind, 0, left, right));
}

static Ref length(Automaton *self, uint32_t steps)
{
    return literal(self, node(self, NODE_LENGTH, steps, NEVER, NEVER));
}

static Ref chop(Automaton *self, Ref first, Ref second)
{
    if (first == NEVER || second == NEVER)
        return NEVER;
    Ref empty = length(self, 0);
    if (first == empty || (first == ALWAYS && second == ALWAYS))
        return second;
    return second == empty ? first : temporal(self, NODE_CHOP, first, second);
}

static Ref projection(Automaton *self, Ref list, Ref projected)
{
    if (list == ALWAYS || projected == NEVER)
        return projected;
    return temporal(self, NODE_PROJECTION, list, projected);
}

/* True too if no state is sampled. */
static Ref sample(Automaton *self, Ref guard, Ref formula)
{
    return formula == ALWAYS ? ALWAYS : temporal(self, NODE_SAMPLE, guard, formula);
}

static Ref chop_all(Automaton *self, Ref list)
{
    if (list <= ALWAYS)
        return length(self, 0);
    return chop(self, self->nodes[list].left, chop_all(self, self->nodes[list].right));
}

/* Whether a formula, a term or each formula of a list holds on the run of this one letter. */
static bool accepts(Automaton *self, Ref formula, Letter letter)
{
    const Node *top = &self->nodes[formula];
    switch (top->kind) {
    case NODE_CONSTANT:
        return formula == ALWAYS;
    case NODE_BRANCH:
        return accepts(self, accepts(self, top->test, letter) ? top->right : top->left, letter);
    case NODE_ATOM:
        return letter & top->reads;
    case NODE_LENGTH:
        return top->test == 0;
    case NODE_NEXT:
        return false;
    case NODE_STAR:
        return true;
    case NODE_SAMPLE:
        return !accepts(self, top->left, letter) || accepts(self, top->right, letter);
    default:
        break;
    }
    letter &= top->reads;
    Memo *memo = memo_slot(self, OPERATION_ACCEPTS, formula, letter);
    if (memo_has(memo, OPERATION_ACCEPTS, formula, letter))
        return memo->result;
    bool result = accepts(self, top->right, letter) &&
                  (top->kind == NODE_UNTIL || accepts(self, top->left, letter));
    *memo = (Memo){letter, formula, result, OPERATION_ACCEPTS};
    return result;
}

static Ref derive(Automaton *self, Ref formula, Letter letter);

/* The first formulas of the list may be empty. The one that is not delays the next state of
   `projected` until it ends. Or else `projected` ends here, and the list runs on alone. */
static Ref derive_projection(Automaton *self, Ref list, Ref projected, Letter letter)
{
    Ref later = derive(self, projected, letter), result = NEVER;
    if (accepts(self, projected, letter))
        result = derive(self, chop_all(self, list), letter);
    for (; list > ALWAYS; list = self->nodes[list].right) {
        Ref first = self->nodes[list].left, rest = projection(self, self->nodes[list].right, later);
        result = either(self, result, chop(self, derive(self, first, letter), rest));
        if (!accepts(self, first, letter))
            return result;
    }
    return either(self, result, later);
}

static Ref derive_anew(Automaton *self, Ref formula, Letter letter)
{
    Ref test = self->nodes[formula].test;
    Ref left = self->nodes[formula].left, right = self->nodes[formula].right;
    switch (self->nodes[formula].kind) {
    case NODE_BRANCH: {
        Ref condition = derive(self, test, letter);
        Ref yes = condition == NEVER ? NEVER : derive(self, right, letter);
        return choose(self, condition, yes,
                      condition == ALWAYS ? NEVER : derive(self, left, letter));
    }
    case NODE_ATOM:
        return letter ? ALWAYS : NEVER;
    case NODE_LENGTH:
        return test == 0 ? NEVER : length(self, test - 1);
    case NODE_NEXT:
        return left;
    case NODE_CHOP: {
        Ref in_first = chop(self, derive(self, left, letter), right);
        if (!accepts(self, left, letter))
            return in_first;
        return either(self, in_first, derive(self, right, letter));
    }
    case NODE_STAR:
        return chop(self, derive(self, left, letter), literal(self, formula));
    case NODE_UNTIL: {
        Ref waiting = both(self, derive(self, left, letter), literal(self, formula));
        return either(self, derive(self, right, letter), waiting);
    }
    case NODE_SAMPLE: {
        if (!accepts(self, left, letter))
            return literal(self, formula);
        /* If no later state is sampled, this one was the last. */
        Ref later = derive(self, right, letter);
        return accepts(self, right, letter)
                   ? sample(self, left, later)
                   : negation(self, sample(self, left, negation(self, later)));
    }
    default:
        return derive_projection(self, left, right, letter);
    }
}

/* What must hold from the second state on, for a formula or term to hold on a run that starts
   with this letter and goes on. */
static Ref derive(Automaton *self, Ref formula, Letter letter)
{
    if (formula <= ALWAYS || self->is_full)
        return formula;
    letter &= self->nodes[formula].reads;
    Memo *memo = memo_slot(self, OPERATION_DERIVE, formula, letter);
    if (memo_has(memo, OPERATION_DERIVE, formula, letter))
        return memo->result;
    uint32_t outer_age = self->age;
    self->age = self->nodes[formula].age + 1;
    Ref result = derive_anew(self, formula, letter);
    self->age = outer_age;
    *memo = (Memo){letter, formula, result, OPERATION_DERIVE};
    return result;
}

/* A breadth-first search, over every letter, for a run on which `start` has that truth value. */
static Answer search(Automaton *self, Ref start, bool wanted, uint32_t *budget)
{
    uint32_t queued = 0, visit = ++self->visit;
    self->queue[queued++] = start;
    self->nodes[start].visit = visit;
    for (uint32_t next = 0; next < queued; next++) {
        Ref state = self->queue[next];
        Letter reads = self->nodes[state].reads, letter = 0;
        do {
            if (*budget == 0 || self->count > self->capacity / 4 * 3)
                return ANSWER_UNKNOWN;
            --*budget;
            if (accepts(self, state, letter) == wanted)
                return ANSWER_YES;
            Ref to = derive(self, state, letter);
            Node *reached = &self->nodes[to];
            if (self->is_full)
                return ANSWER_UNKNOWN;
            if (reached->can_end[wanted] == ANSWER_YES)
                return ANSWER_YES;
            if (reached->can_end[wanted] == ANSWER_UNKNOWN && reached->visit != visit) {
                reached->visit = visit;
                self->queue[queued++] = to;
            }
            letter = (letter - reads) & reads;
        } while (letter);
    }
    return ANSWER_NO;
}

static Answer can_end(Automaton *self, Ref state, bool wanted)
{
    uint8_t *known = &self->nodes[state].can_end[wanted];
    if (*known == ANSWER_UNKNOWN) {
        uint32_t loan = self->credit < SEARCH_MOST ? self->credit : SEARCH_MOST;
        uint32_t budget = SEARCH_BASE + loan;
        *known = search(self, state, wanted, &budget);
        self->credit -= budget < loan ? loan - budget : 0;
    }
    return *known;
}

/* The obligations that a formula now waits for: among its terms, or in the first part of a chop. */
static uint64_t pending_below(Automaton *self, Ref formula)
{
    Node *top = &self->nodes[formula];
    if (top->visit == self->visit)
        return 0;
    top->visit = self->visit;
    if (top->kind == NODE_BRANCH)
        return pending_below(self, top->test) | pending_below(self, top->left) |
               pending_below(self, top->right);
    if (top->kind == NODE_CHOP || top->kind == NODE_SAMPLE)
        return pending_below(self, top->kind == NODE_CHOP ? top->left : top->right);
    uint64_t found = 0;
    for (int i = 0; top->kind == NODE_UNTIL && i < self->obligation_count; i++)
        found |= (uint64_t)(self->nodes[self->obligations[i]].test == formula) << i;
    return found;
}

static uint64_t pending_in(Automaton *self, Ref formula)
{
    self->visit++;
    return self->obligation_count ? pending_below(self, formula) : 0;
}

static void follow_obligations(Automaton *self, Move *move)
{
    uint64_t before = pending_in(self, move->from), after = pending_in(self, move->to);
    for (int i = 0; i < self->obligation_count; i++) {
        uint64_t bit = (uint64_t)1 << i;
        if (!((before | after) & bit))
            continue;
        Ref later = derive(self, self->obligations[i], move->letter);
        if (!(before & bit) || later <= ALWAYS)
            move->arising |= after & bit;
        if (accepts(self, self->obligations[i], move->letter))
            continue;
        move->unmet |= after & bit;
        if (later == NEVER)
            move->broken |= before & bit;
    }
}

static void keep(Automaton *self, const AutomatonState *states, int count)
{
    for (int i = 0; i < count; i++)
        self->nodes[states[i]].visit = self->visit;
}

static void relocate(Automaton *self, AutomatonState *states, int count)
{
    for (int i = 0; i < count; i++)
        states[i] = self->nodes[states[i]].chain;
}

/* Slides the nodes that are still needed to the front. They keep their order, on which that of
   the diagrams rests. False if too little is gained to go on. */
static bool collect(Automaton *self)
{
    Node *nodes = self->nodes;
    uint32_t needed = ++self->visit, kept = ALWAYS + 1;
    keep(self, self->tracks, self->track_count);
    keep(self, self->obligations, self->obligation_count);
    for (Ref at = self->count - 1; at > ALWAYS; at--) {
        if (nodes[at].visit != needed)
            continue;
        nodes[nodes[at].left].visit = nodes[nodes[at].right].visit = needed;
        if (nodes[at].kind == NODE_BRANCH)
            nodes[nodes[at].test].visit = needed;
    }
    for (Ref at = ALWAYS + 1; at < self->count; at++) {
        if (nodes[at].visit != needed)
            continue;
        nodes[at].chain = kept++;
        relocate(self, &nodes[at].left, 1);
        relocate(self, &nodes[at].right, 1);
        relocate(self, &nodes[at].test, nodes[at].kind == NODE_BRANCH);
    }
    relocate(self, self->tracks, self->track_count);
    relocate(self, self->obligations, self->obligation_count);

    memset(self->buckets, 0, self->capacity * sizeof *self->buckets);
    memset(self->memos, 0, memo_count(self->capacity) * sizeof *self->memos);
    memset(self->moves, 0, sizeof self->moves);
    for (Ref at = ALWAYS + 1; at < self->count; at++) {
        if (nodes[at].visit != needed)
            continue;
        Ref to = nodes[at].chain;
        uint32_t *bucket = bucket_of(self, &nodes[at]);
        nodes[to] = nodes[at];
        nodes[to].visit = 0;
        nodes[to].chain = *bucket;
        *bucket = to;
    }
    nodes[NEVER].visit = nodes[ALWAYS].visit = self->visit = 0;
    self->count = kept;
    self->is_full = false;
    return kept <= self->capacity / 2;
}

static bool try_move(Automaton *self, int track, Letter letter, Move *move)
{
    *move = (Move){.letter = letter, .from = self->tracks[track], .is_known = true};
    move->accepts = accepts(self, move->from, letter);
    move->to = derive(self, move->from, letter);
    follow_obligations(self, move);
    return !self->is_full;
}

typedef struct Pinned {
    atomic_flag is_locked;
    uint32_t count, visit;
} Pinned;

static bool try_pinned_move(Automaton *self, int track, Letter letter, Move *move)
{
    Pinned *pinned = self->pinned;
    while (atomic_flag_test_and_set(&pinned->is_locked))
        sched_yield();
    self->count = pinned->count;
    self->visit = pinned->visit;
    bool is_made = try_move(self, track, letter, move);
    pinned->count = self->count;
    pinned->visit = self->visit;
    atomic_flag_clear(&pinned->is_locked);
    return is_made;
}

static bool make_move(Automaton *self, int track, Letter letter, Move *move)
{
    if (self->pinned)
        return try_pinned_move(self, track, letter, move);
    /* The second test keeps the numbers of walks from wrapping round. */
    bool is_crowded = self->count > self->capacity / 4 * 3 || self->visit > UINT32_MAX / 2;
    return (!is_crowded && try_move(self, track, letter, move)) ||
           (collect(self) && try_move(self, track, letter, move));
}

const Move *c2m_automaton_move(Automaton *self, int track, Letter letter)
{
    Move move;
    if (!make_move(self, track, letter, &move))
        return NULL;
    if (self->may_be_endless ? move.to == (move.accepts ? ALWAYS : NEVER)
                             : can_end(self, move.to, !move.accepts) == ANSWER_NO)
        move.decision = move.accepts ? DECIDED_HOLDS : DECIDED_FAILS;
    Move *slot = automaton_slot(self, move.from, letter);
    *slot = move;
    return slot;
}

uint32_t c2m_automaton_fingerprint(const Automaton *self, AutomatonState state)
{
    return self->nodes[state].fingerprint;
}

bool c2m_automaton_is_constant(Automaton *self, int track)
{
    if (self->may_be_endless)
        return self->tracks[track] <= ALWAYS;
    return can_end(self, self->tracks[track], false) == ANSWER_NO ||
           can_end(self, self->tracks[track], true) == ANSWER_NO;
}

static Ref compile(Automaton *self, Core formula, const AutomatonState *states)
{
    if (formula.kind == CORE_TRUE)
        return ALWAYS;
    if (formula.kind == CORE_ATOM)
        return literal(self, node(self, NODE_ATOM, formula.left, NEVER, NEVER));
    if (formula.kind == CORE_LENGTH)
        return length(self, formula.left);
    Ref left = states[formula.left];
    switch (formula.kind) {
    case CORE_NOT:
        return negation(self, left);
    case CORE_AND:
        return both(self, left, states[formula.right]);
    case CORE_IFF:
        return choose(self, left, states[formula.right], negation(self, states[formula.right]));
    case CORE_NEXT:
        return temporal(self, NODE_NEXT, left, NEVER);
    case CORE_CHOP:
        return chop(self, left, states[formula.right]);
    case CORE_STAR:
        return temporal(self, NODE_STAR, left, NEVER);
    case CORE_UNTIL:
        return temporal(self, NODE_UNTIL, left, states[formula.right]);
    case CORE_SAMPLE:
        return sample(self, left, states[formula.right]);
    case CORE_LIST:
        return node(self, NODE_LIST, 0, left, states[formula.right]);
    default:
        return projection(self, left, states[formula.right]);
    }
}

bool c2m_automaton_compile(Automaton *self, const Core *formulas, uint32_t count,
                           AutomatonState *states)
{
    for (uint32_t i = 0; i < count && !self->is_full; i++)
        states[i] = compile(self, formulas[i], states);
    return !self->is_full;
}

size_t c2m_automaton_size(uint32_t capacity)
{
    return sizeof(Automaton) + capacity * (sizeof(Node) + sizeof(uint32_t)) +
           memo_count(capacity) * sizeof(Memo) + (SEARCH_BASE + SEARCH_MOST + 1) * sizeof(uint32_t);
}

static void place_table(Automaton *self, void *memory)
{
    self->nodes = (Node *)((Automaton *)memory + 1);
    self->memos = (Memo *)(self->nodes + self->capacity);
    self->buckets = (uint32_t *)(self->memos + memo_count(self->capacity));
    self->queue = self->buckets + self->capacity;
}

void c2m_automaton_pin(Automaton *self, void *memory)
{
    const Node *nodes = self->nodes;
    place_table(self, memory);
    memcpy(self->nodes, nodes, self->count * sizeof *nodes);
    for (Ref at = ALWAYS + 1; at < self->count; at++)
        *bucket_of(self, &nodes[at]) = at;
    self->pinned = memory;
    *self->pinned = (Pinned){.count = self->count, .visit = self->visit};
}

Automaton *c2m_automaton_new(void *memory, uint32_t capacity)
{
    Automaton *self = memory;
    self->capacity = capacity;
    place_table(self, memory);
    self->credit = SEARCH_CREDIT;
    self->nodes[NEVER] =
        (Node){.age = UINT32_MAX, .chain = NEVER, .can_end = {ANSWER_YES, ANSWER_NO}};
    self->nodes[ALWAYS] =
        (Node){.chain = ALWAYS, .fingerprint = 1, .can_end = {ANSWER_NO, ANSWER_YES}};
    self->count = ALWAYS + 1;
    return self;
}
