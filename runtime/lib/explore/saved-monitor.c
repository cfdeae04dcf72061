/* Saves and loads the monitor of a property. Equal bytes mean equal verdicts on every rest of the
   run. */
#include "search.h"

#include "slicing.h"
#include "states.h"

#include <stdlib.h>
#include <sys/mman.h>

/* The tracks that serve warnings are given up. */
static void keep_first_track(const Objects *self)
{
    self->outcome->decided = BIT(self->property->track_count) - 2;
}

static bool pin_objects(Objects *self, bool is_shared)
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
typedef struct __attribute__((packed)) SavedInstance {
    Binding binding;
    uint32_t standing;
} SavedInstance;

static uint32_t standing_of(const Objects *self, uint32_t class)
{
    return 2 * states_of(self, class)[0] + (self->classes[class].accepted & 1);
}

static int by_binding(const void *one, const void *other)
{
    return memcmp(one, other, sizeof(Binding));
}

static char *save_objects(Objects *self, char *at)
{
    if (!self->property->variable_count)
        return put_bytes(at, &(uint32_t){standing_of(self, 0)}, sizeof(uint32_t));
    SavedInstance *all = (SavedInstance *)(at + sizeof(uint32_t));
    uint32_t count = 0;
    for (Index index = 1; index < self->instances.count; index++)
        if (INSTANCE(index)->group)
            c2m_forget_if_common(self, index);
    for (Index index = 1; index < self->instances.count; index++)
        if (INSTANCE(index)->group)
            all[count++] =
                (SavedInstance){INSTANCE(index)->binding, standing_of(self, class_of(self, index))};
    qsort(all, count, sizeof *all, by_binding);
    put_bytes(at, &count, sizeof count);
    return (char *)(all + count);
}

static void forget_everything(Objects *self)
{
    for (Index index = 1; index < self->instances.count; index++)
        for (int chain = 0; INSTANCE(index)->group && chain < self->chain_count; chain++)
            *bucket_of(self, &INSTANCE(index)->binding, chain) = 0;
    pool_clear(&self->instances);
    pool_clear(&self->groups);
    pool_clear(&self->notes);
    self->instance_count = 0;
    self->class_count = 0;
    self->is_full = false;
}

static void load_instance(Objects *self, SavedInstance saved)
{
    Binding binding = saved.binding;
    Letter world_letter = self->property->worlds[binding.world].letter;
    uint32_t class = 0;
    while (class < self->class_count && (standing_of(self, class) != saved.standing ||
                                         self->classes[class].world_letter != world_letter))
        class ++;
    if (class == self->class_count)
        c2m_add_class(self, (AutomatonState[AUTOMATON_TRACKS]){saved.standing / 2}, world_letter)
            ->accepted = saved.standing & 1;
    Index index = add_instance(self, &binding, self->classes[class].group);
    if (!binding.bound)
        self->roots[binding.world] = index;
    self->outcome->accepted &= saved.standing & 1;
}

static void load_objects(Objects *self, const char *at)
{
    uint32_t word;
    at = get_bytes(at, &word, sizeof word);
    keep_first_track(self);
    self->is_at_rest = false;
    if (!self->property->variable_count) {
        states_of(self, 0)[0] = word / 2;
        self->outcome->accepted = self->classes[0].accepted = word & 1;
        return;
    }
    forget_everything(self);
    self->outcome->accepted = 1;
    for (; word--; at += sizeof(SavedInstance))
        load_instance(self, *(const SavedInstance *)at);
}

bool c2m_pin_monitor(int property, bool is_shared, void (*noting)(const c2m_Reading *))
{
    c2m_monitors[property].is_pinned = true;
    c2m_monitors[property].note_letter = noting;
    return pin_objects(c2m_monitors[property].objects, is_shared);
}

const c2m_Reading *c2m_steady_reading(int property)
{
    const Monitor *self = &c2m_monitors[property];
    return self->is_pending || self->property->is_timed ? NULL : &self->reading;
}

/* What is saved first. It counts states from the present one, and leaves out what only a report
   needs. */
typedef struct __attribute__((packed)) Saved {
    Letter letter;
    int8_t pending, fed;
    uint8_t is_pending : 1, is_restless : 1, awaits_store : 1, raised_count : 5, match_count;
} Saved;

static char *save_cells(char *at, const c2m_Cells *cells, unsigned count, const uint64_t *limits)
{
    at = put_bytes(at, &cells->known, count ? sizeof cells->known : 0);
    for (unsigned i = 0; i < count; i++)
        at = put_bytes(at, cells->values[i] < limits[i] ? &cells->values[i] : &limits[i],
                       sizeof *limits);
    return at;
}

char *c2m_save_monitor(int property, char *at, unsigned slots, const uint64_t *cell_limits)
{
    const Monitor *self = &c2m_monitors[property];
    const c2m_Reading *reading = &self->reading;
    uint64_t now = c2m_saved_count + c2m_skew;
    Saved saved = {reading->letter,
                   (int8_t)(self->is_pending ? self->state - now : 0),
                   (int8_t)(c2m_plan.is_stepping && self->fed > now ? self->fed - now : 0),
                   self->is_pending,
                   self->is_restless,
                   self->awaits_store,
                   reading->raised_count,
                   reading->match_count};
    at = put_bytes(at, &saved, sizeof saved);
    for (unsigned i = 0; i < reading->match_count; i++) {
        c2m_Match match = reading->matches[i];
        EACH_BIT (unbound, ~match.bound % BIT(C2M_VARIABLES))
            match.values[unbound] = 0;
        at = put_bytes(at, &match, sizeof match);
    }
    if (reading->raised_count) {
        at = put_bytes(at, reading->raised, reading->raised_count * sizeof *reading->raised);
        at = put_bytes(at, c2m_returning, slots * sizeof *c2m_returning);
        at = put_bytes(at, c2m_kept_values, slots * sizeof *c2m_kept_values);
    }
    if (slots)
        at = put_bytes(at, c2m_live, slots * sizeof *c2m_live);
    if (self->property->cell_count) {
        at = save_cells(at, &reading->before, self->property->cell_count, cell_limits);
        at = save_cells(at, &reading->after, self->property->cell_count, cell_limits);
    }
    return save_objects(self->objects, at);
}

void c2m_load_monitor(int property, const char *at, unsigned slots)
{
    Monitor *self = &c2m_monitors[property];
    c2m_Reading *reading = &self->reading;
    uint64_t now = c2m_saved_count + c2m_skew;
    Saved saved;
    at = get_bytes(at, &saved, sizeof saved);
    reading->letter = saved.letter;
    reading->has_crashed = false;
    reading->raised_count = saved.raised_count;
    reading->match_count = self->match_count = saved.match_count;
    self->state = now + saved.pending;
    self->fed = now + saved.fed;
    self->is_pending = saved.is_pending;
    self->is_restless = saved.is_restless;
    self->awaits_store = saved.awaits_store;
    self->cause_count = 0;
    c2m_states_logged = 0;
    for (unsigned i = 0; i < reading->match_count; i++) {
        at = get_bytes(at, &reading->matches[i], sizeof *reading->matches);
        self->matches[i] = reading->matches[i];
    }
    if (reading->raised_count) {
        at = get_bytes(at, reading->raised, reading->raised_count * sizeof *reading->raised);
        at = get_bytes(at, c2m_returning, slots * sizeof *c2m_returning);
        at = get_bytes(at, c2m_kept_values, slots * sizeof *c2m_kept_values);
    }
    if (slots)
        at = get_bytes(at, c2m_live, slots * sizeof *c2m_live);
    if (self->property->cell_count) {
        size_t size = offsetof(c2m_Cells, values) + self->property->cell_count * sizeof(c2m_u64);
        at = get_bytes(get_bytes(at, &reading->before, size), &reading->after, size);
    }
    load_objects(self->objects, at);
    Outcome *outcome = self->outcome;
    outcome->decision = UNDECIDED;
    outcome->is_whole = false;
    outcome->episode_count = 0;
    c2m_epoch++;
    c2m_renew_marks();
    c2m_set_alarm(c2m_saved_count);
}
