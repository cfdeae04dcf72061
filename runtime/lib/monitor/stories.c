/* The story of an instance lists the states in which an atom named it. That of a counterexample
   goes into the outcome. */
#include "slicing.h"

/* A story that is full loses its oldest note that changed nothing, or else its oldest. */
void c2m_shorten_story(Objects *self, Instance *instance)
{
    Index notes[LOG_EPISODES];
    list_story(self, instance, notes);
    int lost = 0;
    for (int i = LOG_EPISODES - 1; i >= 0; i--)
        if (!NOTE(notes[i])->has_moved)
            lost = i;
    if (lost == 0)
        instance->first = notes[1];
    else if (lost == LOG_EPISODES - 1)
        instance->last = notes[lost - 1];
    else
        NOTE(notes[lost + 1])->earlier = notes[lost - 1];
    pool_give(&self->notes, notes[lost]);
}

void c2m_write_stories(Objects *self, Observation observation)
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
void c2m_name_witness(Objects *self, int class)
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
    outcome->omitted_episodes = witness->told > LOG_EPISODES ? witness->told - LOG_EPISODES : 0;
    for (unsigned i = 0; i < self->property->variable_count; i++) {
        unsigned same = self->property->worlds[witness->binding.world].same_as[i];
        outcome->values[i] = witness->binding.values[same];
        outcome->bound |= (witness->binding.bound >> same & 1) << i;
    }
    Index notes[LOG_EPISODES];
    for (uint32_t i = 0, count = list_story(self, witness, notes); i < count; i++) {
        const Note *note = NOTE(notes[i]);
        Episode *episode = &outcome->episodes[outcome->episode_count++];
        *episode = (Episode){.atoms = note->atoms, note->arising, note->event};
        c2m_recall_backtrace(&episode->at, note->backtrace);
        episode->at.state = note->state;
        episode->at.thread = note->thread;
        EACH_BIT (obligation, note->arising)
            outcome->origins[obligation] = episode->at;
    }
}
