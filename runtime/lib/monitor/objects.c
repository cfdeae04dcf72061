/* This is parametric trace slicing. An instance gives values to some of the variables, and stands
   for all valuations that no more specific instance covers. The set of instances is closed under
   joining two that agree, so that one is always the most specific. The instance that binds nothing
   stands for all values that the run has not mentioned.

   Instances whose automata are in the same state form a class, and it is classes that step. A state
   of the run splits off the instances that its atoms name, steps each class, and merges those that
   have become equal. So its cost does not depend on how many instances there are. An instance that
   is back in the class of the next less specific one is forgotten. */
#include "objects.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { NODES = 1 << 18, MOST_CLASSES = 1 << 12, FIRST_CAPACITY = 1 << 10, CACHE_LINE = 64 };
enum { MOST_SHORTCUTS = 4, FEW_CLASSES = 16, EDGES = 13 }; /* a prime keeps single atoms apart */

typedef uint32_t Index; /* into a Pool; 0 is none */

typedef struct Pool {
    void *items;
    Index count, capacity, spare, used;
} Pool;

typedef struct Binding {
    uint64_t values[C2M_VARIABLES]; /* 0 where not bound */
    uint32_t bound, world;
} Binding;

typedef struct Link {
    Index next, previous;
} Link;

/* With one variable it has one link, and fills one line of the cache. */
typedef struct Instance {
    Index group; /* 0 while the entry is spare */
    Index first, last;
    uint32_t told : 31;      /* how many notes its story would have, if none were omitted */
    uint32_t is_touched : 1; /* by the state at hand */
    Binding binding;
    uint64_t born; /* in which round */
    Link links[]; /* chain 0 finds it by its binding, and chain 1 + v by what it gives variable v */
} Instance;

/* A node of the union-find forest whose roots are the classes. */
typedef struct Group {
    Index parent, references, members, class;
} Group;

typedef struct Note {
    uint32_t backtrace;
    Index next; /* where a pool has it, so a whole story can be given back at once */
    uint32_t thread;
    uint16_t event;
    bool has_moved;
    uint64_t state, arising;
    Letter atoms;
} Note;

/* Its states are the automaton's tracks from its index times the property's number of tracks. */
typedef struct Class {
    Index group, split_from;
    Letter atoms; /* what its members see in this state beyond the common letter */
    Letter world_letter;
    uint64_t accepted, unmet, arising;
    bool has_moved;
    bool is_at_rest; /* it did not move on the last common letter alone */
} Class;

/* Where some atoms lead from a class, while the others are at rest. */
typedef struct Edge {
    uint64_t version;
    Letter atoms;
    const Move *move; /* of the first track */
    uint32_t to;
} Edge;

struct Objects {
    const c2m_Property *property;
    Outcome *outcome;
    Automaton *automaton;
    Pool instances, groups, notes, touched;
    Index *buckets, bucket_count, next_sweep, last_taken, roots[5];
    size_t instance_size;
    int chain_count;
    uint64_t round;
    bool is_full;
    bool is_at_rest; /* no class moves on `common` */
    Letter common;
    uint32_t class_count, most_classes;
    uint64_t version; /* of the classes and the open tracks */
    Edge edges[FEW_CLASSES][EDGES];
    Class classes[MOST_CLASSES];
    struct {
        uint64_t round;
        uint32_t class;
    } by_states[2 * MOST_CLASSES];
};

#define INSTANCE(index) ((Instance *)((char *)self->instances.items + (index)*self->instance_size))
#define GROUP(index) ((Group *)self->groups.items + (index))
#define NOTE(index) ((Note *)self->notes.items + (index))
#define TOUCHED(index) (((Index *)self->touched.items)[index])

/* A spare entry holds the next in its second word. On failure the scratch entry 0 is given. */
static inline Index pool_take(Objects *self, Pool *pool, size_t size)
{
    Index index = pool->spare;
    if (index) {
        pool->spare = ((Index *)((char *)pool->items + index * size))[1];
        __builtin_prefetch((char *)pool->items + pool->spare * size, 1);
    } else if (pool->count < pool->capacity) {
        index = pool->count++;
    } else {
        int saved = errno;
        size_t bytes = pool->capacity * size;
        void *items = mremap(pool->items, bytes, 2 * bytes, MREMAP_MAYMOVE);
        errno = saved;
        if (items == MAP_FAILED) {
            self->is_full = true;
            return 0;
        }
        pool->items = items;
        pool->capacity *= 2;
        index = pool->count++;
    }
    pool->used++;
    return index;
}

static void pool_give(Pool *pool, size_t size, Index index)
{
    Index *words = (Index *)((char *)pool->items + index * size);
    words[0] = 0;
    words[1] = pool->spare;
    pool->spare = index;
    pool->used--;
}

static bool pool_open(Pool *pool, size_t size)
{
    *pool = (Pool){c2m_reserve(FIRST_CAPACITY * size), 1, FIRST_CAPACITY, 0, 0};
    return pool->items;
}

static AutomatonState *states_of(const Objects *self, uint32_t class)
{
    return self->automaton->tracks + class * self->property->track_count;
}

static void release_group(Objects *self, Index group)
{
    while (group && !--GROUP(group)->references) {
        Index parent = GROUP(group)->parent;
        pool_give(&self->groups, sizeof(Group), group);
        group = parent;
    }
}

static Index root_of(const Objects *self, Index group)
{
    while (GROUP(group)->parent)
        group = GROUP(group)->parent;
    return group;
}

static uint32_t class_of(const Objects *self, Index instance)
{
    return GROUP(root_of(self, INSTANCE(instance)->group))->class;
}

static void join_group(Objects *self, Index instance, Index root)
{
    GROUP(root)->references++;
    GROUP(root)->members++;
    INSTANCE(instance)->group = root;
}

static void leave_group(Objects *self, Index instance)
{
    Index group = INSTANCE(instance)->group;
    GROUP(root_of(self, group))->members--;
    release_group(self, group);
}

/* A class holds one reference to its group. */
static Class *add_class(Objects *self, const AutomatonState *states, Letter world_letter)
{
    Index group =
        self->class_count < self->most_classes ? pool_take(self, &self->groups, sizeof(Group)) : 0;
    if (!group)
        return NULL;
    uint32_t index = self->class_count++, tracks = self->property->track_count;
    *GROUP(group) = (Group){.references = 1, .class = index};
    for (uint32_t i = 0; i < tracks; i++)
        states_of(self, index)[i] = states[i];
    self->automaton->track_count = (int)(self->class_count * tracks);
    self->classes[index] = (Class){.group = group, .world_letter = world_letter};
    return &self->classes[index];
}

static void drop_class(Objects *self, uint32_t index)
{
    uint32_t last = --self->class_count, tracks = self->property->track_count;
    release_group(self, self->classes[index].group);
    self->automaton->track_count = (int)(last * tracks);
    if (index == last)
        return;
    self->classes[index] = self->classes[last];
    GROUP(self->classes[index].group)->class = index;
    for (uint32_t i = 0; i < tracks; i++)
        states_of(self, index)[i] = states_of(self, last)[i];
}

static inline Index *bucket_of(const Objects *self, const Binding *binding, int chain)
{
    const uint64_t *values = binding->values;
    uint64_t key = chain ? values[chain - 1] * 8 + (binding->bound >> (chain - 1) & 1) * 4 + chain
                         : values[0] + values[1] * 0x9e3779b1 + values[2] * 0xc2b2ae3d27d4eb4f +
                               binding->bound + binding->world * 8;
    /* Blocks that are neighbours in memory are used together, so their buckets are neighbours too.
     */
    uint64_t region = (key >> 12 ^ (key & 15) << 56) * 0x9e3779b97f4a7c15;
    size_t bucket = ((region >> 32 ^ region >> 56) + (key >> 4 & 255)) & (self->bucket_count - 1);
    return &self->buckets[chain * (size_t)self->bucket_count + bucket];
}

static inline void link_instance(Objects *self, Index index)
{
    Instance *instance = INSTANCE(index);
    for (int chain = 0; chain < self->chain_count; chain++) {
        Index *first = bucket_of(self, &instance->binding, chain);
        instance->links[chain].previous = 0;
        instance->links[chain].next = *first;
        INSTANCE(*first)->links[chain].previous = index;
        *first = index;
    }
}

static uint32_t story_length(const Instance *instance)
{
    return instance->told < LOG_EPISODES ? instance->told : LOG_EPISODES;
}

static inline void forget(Objects *self, Index index)
{
    Instance *instance = INSTANCE(index);
    for (int chain = 0; chain < self->chain_count; chain++) {
        Index next = instance->links[chain].next, previous = instance->links[chain].previous;
        *(previous ? &INSTANCE(previous)->links[chain].next
                   : bucket_of(self, &instance->binding, chain)) = next;
        INSTANCE(next)->links[chain].previous = previous;
    }
    if (instance->last) {
        NOTE(instance->last)->next = self->notes.spare;
        self->notes.spare = instance->first;
        self->notes.used -= story_length(instance);
    }
    leave_group(self, index);
    instance->group = 0;
    self->instances.used--;
}

static inline bool are_the_same(const Binding *one, const Binding *other)
{
    return one->values[0] == other->values[0] && one->values[1] == other->values[1] &&
           one->values[2] == other->values[2] && one->bound == other->bound &&
           one->world == other->world;
}

static inline Index find(const Objects *self, const Binding *binding)
{
    if (!binding->bound)
        return self->roots[binding->world];
    Index at = *bucket_of(self, binding, 0);
    while (at && !are_the_same(&INSTANCE(at)->binding, binding))
        at = INSTANCE(at)->links[0].next;
    return at;
}

static Binding restricted(Binding binding, unsigned bound)
{
    binding.bound = bound;
    for (int i = 0; i < C2M_VARIABLES; i++)
        binding.values[i] = bound >> i & 1 ? binding.values[i] : 0;
    return binding;
}

/* The most specific instance that binds less, among those born before that round. 0 if no one is
   the most specific, because the binding joins two. */
static Index parent_of(const Objects *self, const Binding *binding, uint64_t round)
{
    Index parent = self->roots[binding->world];
    unsigned all = binding->bound, covered = 0;
    for (unsigned part = (all - 1) & all; part; part = (part - 1) & all) {
        Binding less = restricted(*binding, part);
        Index found = find(self, &less);
        if (!found || INSTANCE(found)->born >= round)
            continue;
        covered |= part;
        parent = parent == self->roots[binding->world] ? found : parent;
    }
    return INSTANCE(parent)->binding.bound == covered ? parent : 0;
}

static void forget_if_common(Objects *self, Index index)
{
    const Binding *binding = &INSTANCE(index)->binding;
    Index parent = binding->bound ? parent_of(self, binding, UINT64_MAX) : 0;
    if (parent && class_of(self, parent) == class_of(self, index))
        forget(self, index);
}

/* Forgets the instances that have become common with no atom naming them, and resizes the table.
   It runs each time that their number has doubled. */
static void sweep(Objects *self)
{
    for (Index at = 1; at < self->instances.count; at++)
        if (INSTANCE(at)->group)
            forget_if_common(self, at);
    Index count = FIRST_CAPACITY;
    while (count < 2 * self->instances.used)
        count *= 2;
    self->next_sweep = count;
    count *= 2;
    self->is_full |= self->instances.used >= MOST_OBJECTS;
    size_t bytes = sizeof(Index) * self->chain_count;
    Index *buckets = count == self->bucket_count ? NULL : c2m_reserve(count * bytes);
    if (!buckets)
        return;
    if (self->buckets)
        munmap(self->buckets, self->bucket_count * bytes);
    self->buckets = buckets;
    self->bucket_count = count;
    for (Index at = 1; at < self->instances.count; at++)
        if (INSTANCE(at)->group)
            link_instance(self, at);
}

/* A story that is too long loses its oldest note that changed nothing, or else its oldest. */
static void shorten_story(Objects *self, Instance *instance)
{
    Index *link = &instance->first;
    while (NOTE(*link)->has_moved && *link != instance->last)
        link = &NOTE(*link)->next;
    link = *link == instance->last ? &instance->first : link;
    Index lost = *link;
    *link = NOTE(lost)->next;
    pool_give(&self->notes, sizeof(Note), lost);
}

static inline void add_note(Objects *self, Index index, Note note)
{
    Index added = pool_take(self, &self->notes, sizeof(Note));
    Instance *instance = INSTANCE(index);
    if (!added)
        return;
    note.next = 0;
    *NOTE(added) = note;
    *(instance->last ? &NOTE(instance->last)->next : &instance->first) = added;
    instance->last = added;
    instance->told += instance->told < INT32_MAX;
    if (instance->told > LOG_EPISODES)
        shorten_story(self, instance);
}

/* Next fit, which keeps the instances in the order of their birth. A pass through the pool starts
   only when a third of it is spare. */
static inline Index take_instance(Objects *self)
{
    Pool *pool = &self->instances;
    Index index = self->last_taken;
    do {
        if (++index < pool->count)
            continue;
        if (pool->used + 1 >= pool->count / 3 * 2)
            return self->last_taken = pool_take(self, pool, self->instance_size);
        index = 1;
    } while (INSTANCE(index)->group);
    pool->used++;
    __builtin_prefetch(INSTANCE(index + 8), 1);
    return self->last_taken = index;
}

static inline Index add_instance(Objects *self, const Binding *binding, Index group)
{
    Index index = take_instance(self);
    if (!index)
        return 0;
    Instance *instance = INSTANCE(index);
    *instance = (Instance){.binding = *binding, .born = self->round};
    join_group(self, index, group);
    link_instance(self, index);
    return index;
}

/* Makes sure that the instance exists, and lists it among those that this state names. */
static void touch(Objects *self, const Binding *binding)
{
    Index index = find(self, binding);
    if (!index) {
        Index parent = parent_of(self, binding, self->round);
        if (!(index = add_instance(self, binding, root_of(self, INSTANCE(parent)->group))))
            return;
        for (Index note = INSTANCE(parent)->first; note; note = NOTE(note)->next)
            add_note(self, index, *NOTE(note));
    }
    if (INSTANCE(index)->is_touched)
        return;
    INSTANCE(index)->is_touched = true;
    Index entry = pool_take(self, &self->touched, sizeof(Index));
    TOUCHED(entry) = index;
}

/* Adds values to a binding. False if they contradict it, or the equalities of its world. */
static bool extend(const Objects *self, Binding *binding, const uint64_t *values, unsigned bound)
{
    const c2m_World *world = &self->property->worlds[binding->world];
    EACH_BIT (given, bound) {
        unsigned variable = world->same_as[given];
        if (binding->bound >> variable & 1 && binding->values[variable] != values[given])
            return false;
        if (self->property->world_count > 1)
            EACH_BIT (other, binding->bound & ~BIT(variable))
                if (binding->values[other] == values[given])
                    return false;
        binding->bound |= BIT(variable);
        binding->values[variable] = values[given];
    }
    return true;
}

/* Touches the match, and its join with each instance that agrees with it. */
static void touch_joins(Objects *self, const c2m_Match *match, uint32_t world)
{
    Binding own = {.world = world};
    if (!extend(self, &own, match->values, match->bound))
        return;
    touch(self, &own);
    if (own.bound == BIT(self->property->variable_count) - 1)
        return;
    int chain = 1 + __builtin_ctz(own.bound);
    const Binding keys[] = {own, {.bound = 0}};
    for (int i = 0; i < 2; i++) {
        for (Index at = *bucket_of(self, &keys[i], chain); at;
             at = INSTANCE(at)->links[chain].next) {
            Binding joined = INSTANCE(at)->binding;
            if (joined.world == world && extend(self, &joined, own.values, own.bound))
                touch(self, &joined);
        }
    }
}

static Letter atoms_of(const Objects *self, const Binding *binding, const c2m_Reading *reading)
{
    const c2m_World *world = &self->property->worlds[binding->world];
    Letter atoms = 0;
    for (unsigned i = 0; i < reading->match_count; i++) {
        const c2m_Match *match = &reading->matches[i];
        bool agrees = true;
        EACH_BIT (given, match->bound)
            agrees &= binding->bound >> world->same_as[given] & 1 &&
                      binding->values[world->same_as[given]] == match->values[given];
        atoms |= (Letter)agrees << match->atom;
    }
    return atoms;
}

/* Moves the instance to a class of those that come from its own and see the same atoms. */
static bool split(Objects *self, Index index, Letter atoms, uint32_t first_new)
{
    uint32_t old = class_of(self, index);
    Class *class = self->classes + first_new, *end = self->classes + self->class_count;
    while (class < end && (class->split_from != old || class->atoms != atoms))
        class ++;
    if (class == end &&
        !(class = add_class(self, states_of(self, old), self->classes[old].world_letter)))
        return false;
    class->split_from = old;
    class->atoms = atoms;
    leave_group(self, index);
    join_group(self, index, class->group);
    return true;
}

typedef struct Request {
    Automaton *automaton;
    int track;
    Letter letter;
    const Move *move;
} Request;

static void build_move(void *argument)
{
    Request *request = argument;
    request->move = c2m_automaton_move(request->automaton, request->track, request->letter);
}

static inline const Move *move_of(const Objects *self, int track, Letter letter)
{
    const Move *known = automaton_known_move(self->automaton, track, letter);
    if (known)
        return known;
    Request request = {self->automaton, track, letter, NULL};
    c2m_on_own_stack(build_move, &request);
    return request.move;
}

static Letter decisive_atoms(const Objects *self, int track, Letter letter, Decision decision)
{
    Letter decisive = 0;
    for (int atom = 0; atom < C2M_ATOMS; atom++) {
        const Move *move = move_of(self, track, letter ^ BIT(atom));
        if (move && move->decision != decision)
            decisive |= BIT(atom);
    }
    return decisive;
}

/* The tracks after the first only serve warnings, so one that grows too large is given up. */
static Decision step_class(Objects *self, uint32_t index, Letter common, Effect *effect)
{
    Class *class = &self->classes[index];
    Outcome *outcome = self->outcome;
    Letter letter = common | class->atoms | class->world_letter;
    int count = (int)self->property->track_count;
    class->accepted = 0;
    class->is_at_rest = !class->atoms;
    for (int track = 0, at = (int)index * count; track < count; track++, at++) {
        AutomatonState *state = &self->automaton->tracks[at];
        if (outcome->decided >> track & 1 || *state == AUTOMATON_ALWAYS) {
            class->accepted |= (uint64_t) !(outcome->decided >> track & 1) << track;
            *state = AUTOMATON_ALWAYS;
            continue;
        }
        const Move *move = move_of(self, at, letter);
        if (track == 0 && !move)
            effect->failure = ENDING_TOO_LARGE;
        if (track == 0 && move) {
            if (c2m_note_move)
                c2m_note_move(self->automaton, move);
            class->unmet = move->decision == DECIDED_FAILS ? move->broken : move->unmet;
            class->arising = move->arising | (self->round == 1 ? move->unmet : 0);
            class->has_moved = move->to != move->from;
            if (move->decision == DECIDED_FAILS) {
                outcome->decisive = decisive_atoms(self, at, letter, DECIDED_FAILS);
                return DECIDED_FAILS;
            }
            if (move->decision == DECIDED_HOLDS && !self->property->variable_count) {
                outcome->decisive = decisive_atoms(self, at, letter, DECIDED_HOLDS);
                move = move_of(self, at, letter);
            }
        }
        if (!move || move->decision == DECIDED_FAILS) {
            outcome->decided |= BIT(track);
            outcome->accepted &= ~BIT(track);
            class->is_at_rest = false;
            continue;
        }
        class->accepted |= (uint64_t)move->accepts << track;
        effect->has_moved |= move->to != move->from;
        class->is_at_rest &=
            move->to == move->from && !move->decision && !(track == 0 && move->arising);
        *state = move->decision ? AUTOMATON_ALWAYS : move->to;
    }
    return UNDECIDED;
}

static bool are_equal(const Objects *self, uint32_t one, uint32_t other)
{
    for (unsigned i = 0; i < self->property->track_count; i++)
        if (states_of(self, one)[i] != states_of(self, other)[i])
            return false;
    const Class *a = &self->classes[one], *b = &self->classes[other];
    return a->accepted == b->accepted && a->world_letter == b->world_letter;
}

/* The larger group takes the smaller, which keeps the forest shallow. */
static void merge(Objects *self, uint32_t into, uint32_t from)
{
    Index large = self->classes[into].group, small = self->classes[from].group;
    if (GROUP(small)->members > GROUP(large)->members) {
        self->classes[into].group = small;
        self->classes[from].group = large;
        large = small, small = self->classes[from].group;
    }
    self->classes[into].is_at_rest |= self->classes[from].is_at_rest;
    GROUP(small)->parent = large;
    GROUP(large)->references++;
    GROUP(large)->members += GROUP(small)->members;
    GROUP(large)->class = into;
    drop_class(self, from);
}

static void merge_equal_classes(Objects *self)
{
    for (uint32_t index = 0; index < self->class_count;) {
        uint32_t slot = states_of(self, index)[0] * 2;
        for (;; slot++) {
            slot %= 2 * MOST_CLASSES;
            if (self->by_states[slot].round != self->round ||
                are_equal(self, self->by_states[slot].class, index))
                break;
        }
        if (self->by_states[slot].round == self->round) {
            merge(self, self->by_states[slot].class, index);
        } else {
            self->by_states[slot].round = self->round;
            self->by_states[slot].class = index++;
        }
    }
}

/* `note` has the atoms and their effect. */
static inline void tell(Objects *self, Index index, Note note, Observation observation)
{
    const c2m_Reading *reading = observation.reading;
    const Instance *instance = INSTANCE(index);
    if (!index) /* the pool is full */
        return;
    note.event = reading->raised_count ? reading->raised[reading->raised_count - 1] : 0;
    if (!note.event && instance->last && NOTE(instance->last)->atoms == note.atoms)
        return;
    note.backtrace = c2m_intern_calls(observation.at);
    note.state = observation.at->state;
    note.thread = observation.at->thread;
    add_note(self, index, note);
}

static void write_stories(Objects *self, Observation observation)
{
    for (Index i = 1; i < self->touched.count; i++) {
        const Class *class = &self->classes[class_of(self, TOUCHED(i))];
        tell(
            self, TOUCHED(i),
            (Note){.has_moved = class->has_moved, .arising = class->arising, .atoms = class->atoms},
            observation);
    }
}

static bool is_better_witness(const Instance *one, const Instance *other)
{
    return one->born != other->born ? one->born < other->born
                                    : one->binding.bound < other->binding.bound;
}

/* Describes the oldest instance in that class, or with -1 in any that does not accept. */
static void name_witness(Objects *self, int class)
{
    Index best = 0;
    for (Index at = 1; at < self->instances.count; at++)
        if (INSTANCE(at)->group &&
            (class < 0 ? !(self->classes[class_of(self, at)].accepted & 1)
                       : class_of(self, at) == (uint32_t) class) &&
            (!best || is_better_witness(INSTANCE(at), INSTANCE(best))))
            best = at;
    const Instance *witness = INSTANCE(best);
    Outcome *outcome = self->outcome;
    outcome->unmet = self->classes[class_of(self, best)].unmet;
    outcome->omitted_episodes = witness->told - story_length(witness);
    for (unsigned i = 0; i < self->property->variable_count; i++) {
        unsigned same = self->property->worlds[witness->binding.world].same_as[i];
        outcome->values[i] = witness->binding.values[same];
        outcome->bound |= (witness->binding.bound >> same & 1) << i;
    }
    for (Index at = witness->first; at; at = NOTE(at)->next) {
        const Note *note = NOTE(at);
        Episode *episode = &outcome->episodes[outcome->episode_count++];
        *episode = (Episode){.atoms = note->atoms, note->arising, note->event};
        c2m_recall_backtrace(&episode->at, note->backtrace);
        episode->at.state = note->state;
        episode->at.thread = note->thread;
        EACH_BIT (obligation, note->arising)
            outcome->origins[obligation] = episode->at;
    }
}

static bool split_off_matches(Objects *self, const c2m_Reading *reading)
{
    if (self->instances.used >= self->next_sweep)
        sweep(self);
    for (unsigned i = 0; i < reading->match_count; i++)
        for (uint32_t world = 0; world < self->property->world_count; world++)
            touch_joins(self, &reading->matches[i], world);
    uint32_t first_new = self->class_count;
    for (Index i = 1; i < self->touched.count && !self->is_full; i++)
        self->is_full = !split(self, TOUCHED(i),
                               atoms_of(self, &INSTANCE(TOUCHED(i))->binding, reading), first_new);
    return !self->is_full;
}

static void sum_up(Objects *self, Effect *effect)
{
    Outcome *outcome = self->outcome;
    uint64_t open = (BIT(self->property->track_count) - 1) & ~outcome->decided;
    uint64_t accepted = open, certain = open;
    for (uint32_t index = 0; index < self->class_count; index++) {
        self->classes[index].atoms = 0;
        if (!GROUP(self->classes[index].group)->members)
            continue;
        accepted &= self->classes[index].accepted;
        EACH_BIT (track, certain)
            if (states_of(self, index)[track] != AUTOMATON_ALWAYS)
                certain &= ~BIT(track);
    }
    certain &= accepted;
    outcome->accepted = (outcome->accepted & ~open) | accepted;
    outcome->decided |= certain;
    self->version += certain != 0;
    effect->decision = certain & 1 ? DECIDED_HOLDS : UNDECIDED;
}

/* Finds the class to which the atoms lead from that one, if it exists. */
static bool find_edge(Objects *self, uint32_t from, Letter atoms, Edge *edge)
{
    uint32_t tracks = self->property->track_count;
    uint64_t open = (BIT(tracks) - 1) & ~self->outcome->decided, accepted = 0;
    AutomatonState states[AUTOMATON_TRACKS];
    const Move *first = NULL;
    EACH_BIT (track, open) {
        const Move *move = automaton_known_move(self->automaton, (int)(from * tracks + track),
                                                self->common | atoms);
        if (!move || move->decision)
            return false;
        first = track ? first : move;
        states[track] = move->to;
        accepted |= (uint64_t)move->accepts << track;
    }
    for (uint32_t to = 0; first && to < self->class_count; to++) {
        bool is_it = (self->classes[to].accepted & open) == accepted;
        EACH_BIT (track, open)
            is_it &= states_of(self, to)[track] == states[track];
        if (is_it) {
            *edge = (Edge){self->version, atoms, first, to};
            return true;
        }
    }
    return false;
}

/* Most states of a long run move one or two objects between classes that are at rest. Such a move
   is a shortcut: nothing else need step. */
typedef struct Shortcut {
    uint64_t value;
    Letter atoms;
    Index instance; /* 0 while the value is common */
    uint32_t from, to;
    const Move *move;
} Shortcut;

/* A program mostly goes through its objects in order, one way or the other. */
static inline void prefetch_around(const void *item, size_t distance)
{
    __builtin_prefetch((const void *)((uintptr_t)item - distance));
    __builtin_prefetch((const void *)((uintptr_t)item + distance));
}

static inline bool find_shortcut(Objects *self, Shortcut *shortcut)
{
    const Binding binding = {{shortcut->value}, .bound = 1};
    prefetch_around(bucket_of(self, &binding, 0), 2 * CACHE_LINE);
    shortcut->instance = find(self, &binding);
    prefetch_around(INSTANCE(shortcut->instance), 6 * CACHE_LINE);
    prefetch_around(INSTANCE(shortcut->instance), 7 * CACHE_LINE);
    shortcut->from = class_of(self, shortcut->instance ? shortcut->instance : self->roots[0]);
    Edge *edge = &self->edges[shortcut->from][shortcut->atoms % EDGES];
    if ((edge->version != self->version || edge->atoms != shortcut->atoms) &&
        !find_edge(self, shortcut->from, shortcut->atoms, edge))
        return false;
    shortcut->to = edge->to;
    shortcut->move = edge->move;
    return true;
}

/* Returns whether a class has lost its last member, or gained its first. */
static inline bool take_shortcut(Objects *self, const Shortcut *shortcut, Observation observation)
{
    Index index = shortcut->instance, from = self->classes[shortcut->from].group,
          to = self->classes[shortcut->to].group;
    if (c2m_note_move)
        c2m_note_move(self->automaton, shortcut->move);
    if (to == root_of(self, INSTANCE(self->roots[0])->group)) {
        if (index)
            forget(self, index);
        return !GROUP(from)->members;
    }
    if (!index) {
        index = add_instance(self, &(Binding){{shortcut->value}, .bound = 1}, to);
    } else if (from != to) {
        leave_group(self, index);
        join_group(self, index, to);
    }
    tell(self, index,
         (Note){
             .has_moved = from != to, .arising = shortcut->move->arising, .atoms = shortcut->atoms},
         observation);
    return !GROUP(from)->members || GROUP(to)->members == 1;
}

bool c2m_objects_shortcut(Objects *self, Observation observation)
{
    const c2m_Reading *reading = observation.reading;
    if (!self->is_at_rest || reading->letter != self->common)
        return false;
    if (!reading->match_count)
        return true;
    if (self->property->variable_count != 1 || self->class_count > FEW_CLASSES || self->is_full ||
        reading->match_count > MOST_SHORTCUTS || self->instances.used >= self->next_sweep)
        return false;
    Shortcut shortcuts[MOST_SHORTCUTS], *end = shortcuts;
    for (unsigned i = 0; i < reading->match_count; i++) {
        const c2m_Match *match = &reading->matches[i];
        Shortcut *own = shortcuts;
        while (own < end && own->value != match->values[0])
            own++;
        if (own == end)
            *end++ = (Shortcut){.value = match->values[0]};
        own->atoms |= BIT(match->atom);
    }
    for (Shortcut *each = shortcuts; each < end; each++)
        if (!find_shortcut(self, each))
            return false;
    self->round++;
    bool has_changed_classes = false;
    for (const Shortcut *each = shortcuts; each < end; each++)
        has_changed_classes |= take_shortcut(self, each, observation);
    if (has_changed_classes)
        sum_up(self, &(Effect){0});
    return !self->is_full; /* else the step will say so */
}

/* A few empty classes stay, as the targets of shortcuts. */
static bool is_worth_keeping(const Objects *self, uint32_t index, Letter common)
{
    const Class *class = &self->classes[index];
    return GROUP(class->group)->members ||
           (class->is_at_rest && !class->atoms && common == self->common &&
            self->class_count <= FEW_CLASSES / 2);
}

Effect c2m_objects_step(Objects *self, Observation observation)
{
    Effect effect = {0};
    Letter common = observation.reading->letter;
    if (c2m_objects_shortcut(self, observation))
        return (Effect){.has_moved = observation.reading->match_count != 0, .is_at_rest = true};
    self->round++;
    self->version++;
    self->touched.count = 1;
    if (observation.reading->match_count && !split_off_matches(self, observation.reading))
        return (Effect){.failure = ENDING_TOO_MANY_OBJECTS};
    int failed = -1;
    for (uint32_t index = 0; index < self->class_count && failed < 0;) {
        if (!is_worth_keeping(self, index, common))
            drop_class(self, index);
        else if (GROUP(self->classes[index].group)->members &&
                 step_class(self, index, common, &effect) == DECIDED_FAILS)
            failed = (int)index;
        else
            index++;
    }
    if (effect.failure)
        return effect;
    write_stories(self, observation);
    if (failed >= 0) {
        name_witness(self, failed);
        self->outcome->accepted = 0;
        return (Effect){.decision = DECIDED_FAILS};
    }
    effect.arising = self->classes[class_of(self, self->roots[0])].arising;
    if (self->class_count > 1)
        merge_equal_classes(self);
    for (Index i = 1; i < self->touched.count; i++) {
        INSTANCE(TOUCHED(i))->is_touched = false;
        forget_if_common(self, TOUCHED(i));
    }
    sum_up(self, &effect);
    self->common = common;
    self->is_at_rest = true;
    for (uint32_t index = 0; index < self->class_count; index++)
        self->is_at_rest &= self->classes[index].is_at_rest;
    effect.is_at_rest = self->is_at_rest;
    return effect;
}

void c2m_objects_finish(Objects *self)
{
    if (!(self->outcome->accepted & 1))
        name_witness(self, -1);
}

/* The tracks that serve warnings are given up. */
static void keep_first_track(const Objects *self)
{
    self->outcome->decided = BIT(self->property->track_count) - 2;
}

bool c2m_objects_pin(Objects *self, bool is_shared)
{
    void *memory =
        mmap(NULL, c2m_automaton_size(NODES), PROT_READ | PROT_WRITE,
             (is_shared ? MAP_SHARED : MAP_PRIVATE) | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (memory == MAP_FAILED)
        return false;
    c2m_automaton_pin(self->automaton, memory);
    keep_first_track(self);
    return true;
}

/* An instance as it is saved. Its standing is twice its state, plus 1 if it accepts. */
typedef struct __attribute__((packed)) Saved {
    Binding binding;
    uint32_t standing;
} Saved;

static uint32_t standing_of(const Objects *self, uint32_t class)
{
    return 2 * states_of(self, class)[0] + (self->classes[class].accepted & 1);
}

static int by_binding(const void *one, const void *other)
{
    return memcmp(one, other, sizeof(Binding));
}

char *c2m_objects_save(Objects *self, char *at)
{
    if (!self->property->variable_count)
        return put_bytes(at, &(uint32_t){standing_of(self, 0)}, sizeof(uint32_t));
    Saved *all = (Saved *)(at + sizeof(uint32_t));
    uint32_t count = 0;
    for (Index index = 1; index < self->instances.count; index++)
        if (INSTANCE(index)->group)
            forget_if_common(self, index);
    for (Index index = 1; index < self->instances.count; index++)
        if (INSTANCE(index)->group)
            all[count++] =
                (Saved){INSTANCE(index)->binding, standing_of(self, class_of(self, index))};
    qsort(all, count, sizeof *all, by_binding);
    put_bytes(at, &count, sizeof count);
    return (char *)(all + count);
}

static void forget_everything(Objects *self)
{
    for (Index index = 1; index < self->instances.count; index++)
        for (int chain = 0; INSTANCE(index)->group && chain < self->chain_count; chain++)
            *bucket_of(self, &INSTANCE(index)->binding, chain) = 0;
    Pool *pools[] = {&self->instances, &self->groups, &self->notes};
    for (size_t i = 0; i < sizeof pools / sizeof *pools; i++)
        *pools[i] = (Pool){pools[i]->items, 1, pools[i]->capacity, 0, 0};
    self->class_count = 0;
    self->is_full = false;
}

static void load_instance(Objects *self, Saved saved)
{
    Binding binding = saved.binding;
    Letter world_letter = self->property->worlds[binding.world].letter;
    uint32_t class = 0;
    while (class < self->class_count && (standing_of(self, class) != saved.standing ||
                                         self->classes[class].world_letter != world_letter))
        class ++;
    if (class == self->class_count)
        add_class(self, (AutomatonState[AUTOMATON_TRACKS]){saved.standing / 2}, world_letter)
            ->accepted = saved.standing & 1;
    Index index = add_instance(self, &binding, self->classes[class].group);
    if (!binding.bound)
        self->roots[binding.world] = index;
    self->outcome->accepted &= saved.standing & 1;
}

const char *c2m_objects_load(Objects *self, const char *at)
{
    uint32_t word;
    at = get_bytes(at, &word, sizeof word);
    keep_first_track(self);
    self->is_at_rest = false;
    if (!self->property->variable_count) {
        states_of(self, 0)[0] = word / 2;
        self->outcome->accepted = self->classes[0].accepted = word & 1;
        return at;
    }
    forget_everything(self);
    self->outcome->accepted = 1;
    for (; word--; at += sizeof(Saved))
        load_instance(self, *(const Saved *)at);
    return at;
}

static void compile(void *argument)
{
    Objects *self = argument;
    const c2m_Property *property = self->property;
    Automaton *automaton = self->automaton;
    AutomatonState states[property->formula_count], start[property->track_count];
    if (!c2m_automaton_compile(automaton, (const Core *)property->formulas, property->formula_count,
                               states))
        return;
    for (unsigned i = 0; i < property->obligation_count; i++)
        automaton->obligations[automaton->obligation_count++] = states[property->obligations[i]];
    for (unsigned i = 0; i < property->track_count; i++)
        start[i] = states[property->tracks[i]];
    for (uint32_t world = 0; world < property->world_count; world++) {
        Index group = add_class(self, start, property->worlds[world].letter)->group;
        self->roots[world] = add_instance(self, &(Binding){.world = world}, group);
    }
    self->outcome->is_trivial = c2m_automaton_is_constant(automaton, 0);
}

Objects *c2m_objects_new(const c2m_Property *property, Outcome *outcome)
{
    Objects *self = c2m_reserve(sizeof *self);
    void *memory = c2m_reserve(c2m_automaton_size(NODES));
    if (!self || !memory)
        return NULL;
    self->chain_count = property->variable_count > 1 ? 1 + (int)property->variable_count : 1;
    self->instance_size = sizeof(Instance) + self->chain_count * sizeof(Link);
    if (!pool_open(&self->instances, self->instance_size) ||
        !pool_open(&self->groups, sizeof(Group)) || !pool_open(&self->notes, sizeof(Note)) ||
        !pool_open(&self->touched, sizeof(Index)))
        return NULL;
    self->property = property;
    self->outcome = outcome;
    self->automaton = c2m_automaton_new(memory, NODES);
    self->automaton->may_be_endless = c2m_settings.may_be_endless;
    self->most_classes = AUTOMATON_ROOTS / property->track_count;
    self->most_classes = self->most_classes < MOST_CLASSES ? self->most_classes : MOST_CLASSES;
    sweep(self);
    if (!self->buckets)
        return NULL;
    c2m_on_own_stack(compile, self);
    if (!self->class_count)
        c2m_stop_program(ENDING_TOO_LARGE, NULL);
    return self;
}
