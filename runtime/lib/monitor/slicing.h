/* This is parametric trace slicing. An instance gives values to some of the variables, and stands
   for all valuations that no more specific instance covers. The set of instances is closed under
   joining two that agree, so that one is always the most specific. The instance that binds nothing
   stands for all values that the run has not mentioned.

   Instances whose automata are in the same state form a class, and it is classes that step. A state
   of the run splits off the instances that its atoms name, steps each class, and merges those that
   have become equal. So its cost does not depend on how many instances there are. An instance that
   is back in the class of the next less specific one is forgotten. */
#ifndef C2M_MONITOR_SLICING_H
#define C2M_MONITOR_SLICING_H

#include "objects.h"
#include "pool.h"

#pragma GCC visibility push(hidden)

enum { NODES = 1 << 18, MOST_CLASSES = 1 << 12, SMALLEST_BLOCK = 32 };
enum { MOST_WORLDS = 5 };              /* the partitions of three variables */
enum { FEW_CLASSES = 16, EDGES = 13 }; /* a prime keeps single atoms apart */

typedef struct Binding {
    uint64_t values[C2M_VARIABLES]; /* 0 where not bound */
    uint32_t bound, world;
} Binding;

typedef struct Link {
    Index next, previous;
} Link;

/* With one variable it has one link, and fills one line of the cache. */
typedef struct Instance {
    Index group;       /* 0 while the entry is spare */
    Index first, last; /* notes of its story; `first` spares list_story a read from memory */
    uint32_t told;     /* how many notes its story would have, if none were omitted */
    Binding binding;
    uint64_t born : 63;      /* in which round */
    uint64_t is_touched : 1; /* by the state at hand */
    Link links[]; /* chain 0 finds it by its binding, and chain 1 + v by what it gives variable v */
} Instance;

/* A node of the union-find forest whose roots are the classes. */
typedef struct Group {
    Index parent, references, members, class;
} Group;

typedef struct Note {
    uint32_t backtrace;
    Index earlier; /* so that adding a note does not touch the old ones */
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
typedef struct ClassEdge {
    uint64_t version;
    Letter atoms;
    const Move *move; /* of the first track */
    Index from, to;   /* groups; `to` is 0 for that of the values that no atom has named */
} ClassEdge;

struct Objects {
    const c2m_Property *property;
    Outcome *outcome;
    Automaton *automaton;
    Pool instances, groups, notes, touched;
    Index *buckets, bucket_count, instance_count, next_sweep, last_taken, roots[MOST_WORLDS];
    size_t instance_size;
    int chain_count, bucket_shift;
    uint64_t round;
    bool is_full;
    bool is_at_rest; /* no class moves on `common` */
    Letter common;
    uint32_t common_class; /* of the instance that binds nothing, while all are at rest */
    uint32_t class_count, most_classes;
    uint64_t version; /* of the classes and the open tracks */
    ClassEdge edges[FEW_CLASSES][EDGES];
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
#define TAKE(pool, size) pool_take(&self->pool, size, &self->is_full)

/* instances.c */
void c2m_touch_joins(Objects *self, const c2m_Match *match, uint32_t world);
void c2m_forget_if_common(Objects *self, Index index);
void c2m_sweep(Objects *self);

/* objects.c */
Class *c2m_add_class(Objects *self, const AutomatonState *states, Letter world_letter);
Decision c2m_sum_up(Objects *self); /* the classes, in the outcome */

/* stories.c */
void c2m_shorten_story(Objects *self, Instance *instance);
void c2m_write_stories(Objects *self, Observation observation); /* of the touched instances */
void c2m_name_witness(Objects *self, int class);

#pragma GCC visibility pop

/* Every event of `--check heap` runs the rest, which is why it is inline. */

static inline AutomatonState *states_of(const Objects *self, uint32_t class)
{
    return self->automaton->tracks + class * self->property->track_count;
}

static inline void release_group(Objects *self, Index group)
{
    while (group && !--GROUP(group)->references) {
        Index parent = GROUP(group)->parent;
        pool_give(&self->groups, group);
        group = parent;
    }
}

static inline Index root_of(const Objects *self, Index group)
{
    while (GROUP(group)->parent)
        group = GROUP(group)->parent;
    return group;
}

static inline uint32_t class_of(const Objects *self, Index instance)
{
    return GROUP(root_of(self, INSTANCE(instance)->group))->class;
}

static inline void join_group(Objects *self, Index instance, Index root)
{
    GROUP(root)->references++;
    GROUP(root)->members++;
    INSTANCE(instance)->group = root;
}

static inline void leave_group(Objects *self, Index instance)
{
    Index group = INSTANCE(instance)->group;
    GROUP(root_of(self, group))->members--;
    release_group(self, group);
}

/* Blocks that are neighbours in memory are used together, so their buckets are neighbours too. */
static inline Index *bucket_of(const Objects *self, const Binding *binding, int chain)
{
    const uint64_t *values = binding->values, within_page = 0xff0;
    uint64_t key = chain ? values[chain - 1] * 8 + (binding->bound >> (chain - 1) & 1) * 4 + chain
                         : values[0] + values[1] * 0x9e3779b1 + values[2] * 0xc2b2ae3d27d4eb4f +
                               binding->bound + binding->world * 8;
    size_t page = (key & ~within_page) * 0x9e3779b97f4a7c15 >> self->bucket_shift;
    size_t bucket = (page + (key & within_page) / SMALLEST_BLOCK) & (self->bucket_count - 1);
    return &self->buckets[chain * (size_t)self->bucket_count + bucket];
}

static inline void link_into(Objects *self, Index index, const Binding *binding, int chain)
{
    Index *first = bucket_of(self, binding, chain);
    INSTANCE(index)->links[chain] = (Link){.next = *first};
    INSTANCE(*first)->links[chain].previous = index;
    *first = index;
}

/* Here and in `forget`, the chain that all properties have is kept out of the loop. */
static inline void link_instance(Objects *self, Index index, const Binding *binding)
{
    link_into(self, index, binding, 0);
    for (int chain = 1; C2M_RARELY(chain < self->chain_count); chain++)
        link_into(self, index, binding, chain);
}

static inline void unlink_from(Objects *self, const Instance *instance, int chain)
{
    Link link = instance->links[chain];
    *(link.previous ? &INSTANCE(link.previous)->links[chain].next
                    : bucket_of(self, &instance->binding, chain)) = link.next;
    INSTANCE(link.next)->links[chain].previous = link.previous;
}

/* Writes its notes, the oldest first, and returns how many they are. */
static inline uint32_t list_story(const Objects *self, const Instance *instance, Index *notes)
{
    uint32_t length = instance->told < LOG_EPISODES ? instance->told : LOG_EPISODES;
    for (uint32_t i = length, note = instance->last; i--;) {
        notes[i] = note;
        note = i > 1 ? NOTE(note)->earlier : instance->first;
    }
    return length;
}

static inline void forget(Objects *self, Index index)
{
    Instance *instance = INSTANCE(index);
    unlink_from(self, instance, 0);
    for (int chain = 1; C2M_RARELY(chain < self->chain_count); chain++)
        unlink_from(self, instance, chain);
    self->notes.spare_count +=
        list_story(self, instance, self->notes.spares + self->notes.spare_count);
    leave_group(self, index);
    instance->group = 0;
    self->instance_count--;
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

/* Next fit, which keeps the instances in the order of their birth. A pass through the pool starts
   only when a third of it is spare. */
static inline Index take_instance(Objects *self)
{
    const Pool *pool = &self->instances;
    Index index = self->last_taken;
    do {
        if (++index < pool->count)
            continue;
        if (self->instance_count + 1 >= pool->count / 3 * 2)
            return self->last_taken = TAKE(instances, self->instance_size);
        index = 1;
    } while (INSTANCE(index)->group);
    __builtin_prefetch(INSTANCE(index + 8), 1);
    return self->last_taken = index;
}

__attribute__((always_inline)) static inline Index add_instance(Objects *self,
                                                                const Binding *binding, Index group)
{
    Index index = take_instance(self);
    if (!index)
        return 0;
    self->instance_count++;
    Instance *instance = INSTANCE(index);
    *instance = (Instance){.binding = *binding, .born = self->round};
    join_group(self, index, group);
    link_instance(self, index, binding);
    return index;
}

static inline void add_note(Objects *self, Index index, Note note)
{
    Index added = TAKE(notes, sizeof(Note));
    Instance *instance = INSTANCE(index);
    if (!added)
        return;
    if (C2M_RARELY(instance->told >= LOG_EPISODES))
        c2m_shorten_story(self, instance);
    note.earlier = instance->last;
    *NOTE(added) = note;
    instance->first = instance->last ? instance->first : added;
    instance->last = added;
    instance->told += instance->told < UINT32_MAX;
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

#endif
