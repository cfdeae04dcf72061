/* Most states of a long run move one or two objects between classes that are at rest. Such a move
   is a shortcut: nothing else need step. */
#include "slicing.h"

enum { MOST_SHORTCUTS = 4, CACHE_LINE = 64 };

#define INLINE __attribute__((always_inline)) static inline

typedef struct Shortcut {
    uint64_t value;
    Letter atoms;
    Index instance; /* 0 while the value is common */
    ClassEdge edge;
} Shortcut;

/* Finds the class to which the atoms lead from that one, if it exists. */
__attribute__((noinline)) static bool find_edge(Objects *self, uint32_t from, Letter atoms,
                                                ClassEdge *edge)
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
            *edge = (ClassEdge){self->version, atoms, first, self->classes[from].group,
                                to == self->common_class ? 0 : self->classes[to].group};
            return true;
        }
    }
    return false;
}

/* A program mostly goes through its objects in order, one way or the other. */
INLINE void prefetch_around(const void *item, size_t distance)
{
    __builtin_prefetch((const void *)((uintptr_t)item - distance));
    __builtin_prefetch((const void *)((uintptr_t)item + distance));
}

INLINE bool find_shortcut(Objects *self, Shortcut *shortcut)
{
    const Binding binding = {{shortcut->value}, .bound = 1};
    prefetch_around(bucket_of(self, &binding, 0), 2 * CACHE_LINE);
    uint32_t from = self->common_class;
    if ((shortcut->instance = find(self, &binding))) {
        prefetch_around(INSTANCE(shortcut->instance), 6 * CACHE_LINE);
        prefetch_around(INSTANCE(shortcut->instance), 7 * CACHE_LINE);
        from = class_of(self, shortcut->instance);
    }
    ClassEdge *edge = &self->edges[from][(uint32_t)shortcut->atoms % EDGES];
    if (C2M_RARELY(edge->version != self->version || edge->atoms != shortcut->atoms) &&
        !find_edge(self, from, shortcut->atoms, edge))
        return false;
    shortcut->edge = *edge;
    return true;
}

/* Returns whether a class has lost its last member, or gained its first. */
INLINE bool take_shortcut(Objects *self, const Shortcut *shortcut, Observation observation)
{
    Index index = shortcut->instance, from = shortcut->edge.from, to = shortcut->edge.to;
    if (C2M_RARELY(c2m_note_move))
        c2m_note_move(self->automaton, shortcut->edge.move);
    if (!to) {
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
    Note note = {
        .has_moved = from != to, .arising = shortcut->edge.move->arising, .atoms = shortcut->atoms};
    tell(self, index, note, observation);
    return !GROUP(from)->members || GROUP(to)->members == 1;
}

INLINE bool take_all_or_none(Objects *self, Shortcut *shortcuts, int count, Observation observation)
{
    for (int i = 0; i < count; i++)
        if (!find_shortcut(self, &shortcuts[i]))
            return false;
    self->round++;
    bool has_changed_classes = false;
    for (int i = 0; i < count; i++)
        has_changed_classes |= take_shortcut(self, &shortcuts[i], observation);
    if (C2M_RARELY(has_changed_classes))
        c2m_sum_up(self);
    return !self->is_full; /* else the step will say so */
}

__attribute__((noinline)) static bool see_several_matches(Objects *self, Observation observation)
{
    const c2m_Reading *reading = observation.reading;
    if (reading->match_count > MOST_SHORTCUTS)
        return false;
    Shortcut shortcuts[MOST_SHORTCUTS];
    int count = 0;
    for (unsigned i = 0; i < reading->match_count; i++) {
        const c2m_Match *match = &reading->matches[i];
        int own = 0;
        while (own < count && shortcuts[own].value != match->values[0])
            own++;
        if (own == count)
            shortcuts[count++] = (Shortcut){.value = match->values[0]};
        shortcuts[own].atoms |= BIT(match->atom);
    }
    return take_all_or_none(self, shortcuts, count, observation);
}

__attribute__((noinline, flatten)) static bool see_one_match(Objects *self, Observation observation)
{
    const c2m_Match *match = observation.reading->matches;
    return take_all_or_none(self, &(Shortcut){.value = match->values[0], .atoms = BIT(match->atom)},
                            1, observation);
}

bool c2m_objects_shortcut(Objects *self, Observation observation)
{
    const c2m_Reading *reading = observation.reading;
    if (!self->is_at_rest || reading->letter != self->common)
        return false;
    if (!reading->match_count)
        return true;
    if (self->property->variable_count != 1 || self->class_count > FEW_CLASSES || self->is_full ||
        self->instance_count >= self->next_sweep)
        return false;
    return reading->match_count == 1 ? see_one_match(self, observation)
                                     : see_several_matches(self, observation);
}
