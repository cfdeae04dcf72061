/* Finds the instances that a state names, makes those that are new, and forgets those that are no
   longer needed. */
#include "slicing.h"

#include <sys/mman.h>

enum { FIRST_SWEEP = 1 << 10 };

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

void c2m_forget_if_common(Objects *self, Index index)
{
    const Binding *binding = &INSTANCE(index)->binding;
    Index parent = binding->bound ? parent_of(self, binding, UINT64_MAX) : 0;
    if (parent && class_of(self, parent) == class_of(self, index))
        forget(self, index);
}

/* Forgets the instances that have become common with no atom naming them, and resizes the table.
   It runs each time that their number has doubled. */
void c2m_sweep(Objects *self)
{
    for (Index at = 1; at < self->instances.count; at++)
        if (INSTANCE(at)->group)
            c2m_forget_if_common(self, at);
    Index count = FIRST_SWEEP;
    while (count < 2 * self->instance_count)
        count *= 2;
    self->next_sweep = count;
    count *= 2;
    self->is_full |= self->instance_count >= MOST_OBJECTS;
    size_t bytes = sizeof(Index) * self->chain_count;
    Index *buckets = count == self->bucket_count ? NULL : c2m_reserve(count * bytes);
    if (!buckets)
        return;
    if (self->buckets)
        munmap(self->buckets, self->bucket_count * bytes);
    self->buckets = buckets;
    self->bucket_count = count;
    self->bucket_shift = 64 - __builtin_ctz(count);
    for (Index at = 1; at < self->instances.count; at++)
        if (INSTANCE(at)->group)
            link_instance(self, at, &INSTANCE(at)->binding);
}

/* Makes sure that the instance exists, and lists it among those that this state names. */
static void touch(Objects *self, const Binding *binding)
{
    Index index = find(self, binding);
    if (!index) {
        Index parent = parent_of(self, binding, self->round);
        if (!(index = add_instance(self, binding, root_of(self, INSTANCE(parent)->group))))
            return;
        Index notes[LOG_EPISODES];
        for (uint32_t i = 0, count = list_story(self, INSTANCE(parent), notes); i < count; i++)
            add_note(self, index, *NOTE(notes[i]));
    }
    if (INSTANCE(index)->is_touched)
        return;
    INSTANCE(index)->is_touched = true;
    Index entry = TAKE(touched, sizeof(Index));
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
void c2m_touch_joins(Objects *self, const c2m_Match *match, uint32_t world)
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
