/* Turns what the program tells the monitor into the sequence of states that each property sees.
   Properties are followed apart, so that none is affected by what another names. */
#include "states.h"

#include <string.h>

enum { STATES_BETWEEN_REPORTS = 1 << 24 };

/* Where the program is. The site may be 0, as in monitor.h. */
typedef struct Point {
    unsigned *top;
    unsigned site;
} Point;

Monitor *c2m_monitors;
c2m_u64 c2m_alarm, c2m_exposed;
uint64_t c2m_skew, c2m_states_logged, c2m_turn_ends = UINT64_MAX;

static void log_operands(Monitor *self, Point point, uint64_t state)
{
    const c2m_Reading *now = &self->reading;
    if (!point.site && point.top > c2m_base)
        point.site = point.top[-1];
    EACH_BIT (operand, now->known | self->known)
        if ((now->known ^ self->known) >> operand & 1 ||
            now->values[operand] != self->values[operand])
            log_operand(self, operand, now, point.site, state);
    self->known = now->known;
}

/* The step behind the changes of these atoms, or NULL. A call or return follows the store of its
   state, so it is the later step of the two. */
static const Backtrace *cause_of(const Monitor *self, Letter atoms)
{
    const c2m_Reading *reading = &self->reading;
    if (reading->raised_count && (atoms & self->property->event_atoms & reading->letter ||
                                  (reading->match_count && atoms == UINT64_MAX)))
        return &self->at_event;
    for (int i = self->cause_count - 1; i >= 0; i--)
        if (self->causes[i].atoms & atoms)
            return &self->causes[i].at;
    return NULL;
}

/* A state that nothing has caused is placed at the step that leaves it, if that is at hand. */
static const Backtrace *place_state(const Monitor *self, Letter atoms, Point step, Backtrace *room)
{
    const Backtrace *cause = cause_of(self, atoms);
    if (cause)
        return cause;
    if (step.top)
        c2m_backtrace(room, step.top, step.site, self->state);
    else
        *room = self->cause_count ? self->causes[self->cause_count - 1].at : self->at_event;
    room->state = self->state;
    return room;
}

__attribute__((noinline)) static void decide(Monitor *self, Decision decision, Letter changed,
                                             Point step)
{
    Outcome *outcome = self->outcome;
    if (self->property->variable_count)
        changed = UINT64_MAX;
    else if (changed & outcome->decisive || self->property->is_timed)
        changed &= outcome->decisive;
    outcome->decided_at = *place_state(self, changed, step, &outcome->decided_at);
    outcome->decided_in = self->state;
    outcome->decision = decision;
    if (decision == DECIDED_FAILS)
        c2m_followed &= ~self->bit;
    c2m_note_decision((int)(self - c2m_monitors));
}

static void log_atoms(Monitor *self, Letter changed, Point step)
{
    EACH_BIT (atom, changed) {
        const Backtrace *cause = cause_of(self, BIT(atom));
        log_change(self->outcome, (Change){self->state, self->reading.letter >> atom & 1,
                                           cause ? cause->site : step.site, atom, true, true});
    }
}

static bool keep_cells(Monitor *self)
{
    c2m_Reading *reading = &self->reading;
    size_t size = offsetof(c2m_Cells, values) + self->property->cell_count * sizeof(c2m_u64);
    if (!self->property->cell_count || memcmp(&reading->before, &reading->after, size) == 0)
        return false;
    memcpy(&reading->before, &reading->after, size);
    return true;
}

/* Shows the pending state to the automaton. */
static void feed(Monitor *self, Point step)
{
    const c2m_Property *property = self->property;
    c2m_Reading *reading = &self->reading;
    Letter changed =
        (reading->letter ^ self->fed_letter) | (reading->letter & property->event_atoms);
    /* The events of other objects would only hide the story of the one that matters. */
    Letter unlogged = property->variable_count ? property->event_atoms : 0;
    log_atoms(self, changed & ~unlogged, step);
    if (self->note_letter)
        self->note_letter(reading);
    Backtrace room;
    Calls calls = {0};
    if (reading->match_count) {
        const Backtrace *at = place_state(self, UINT64_MAX, step, &room);
        calls = (Calls){at->callers + at->kept, at->state, at->site, at->depth, at->thread};
    }
    Effect effect = c2m_objects_step(self->objects, (Observation){reading, &calls});
    Letter risen = changed & reading->letter;
    EACH_BIT (obligation, effect.arising)
        self->outcome->origins[obligation] =
            *place_state(self, risen ? risen : changed, step, &room);
    if (effect.decision)
        log_atoms(self, reading->letter & unlogged, step);
    self->is_pending = false;
    self->is_at_rest = effect.is_at_rest && !self->is_pinned;
    self->fed = self->state + 1;
    if (effect.failure)
        c2m_stop_following(effect.failure, place_state(self, changed, step, &room));
    else if (effect.decision)
        decide(self, effect.decision, changed, step);
    if (self->outcome->decided == BIT(property->track_count) - 1)
        c2m_followed &= ~self->bit;
    bool has_new_cells = keep_cells(self);
    self->is_restless = property->is_timed && (effect.has_moved || has_new_cells ||
                                               reading->raised_count || self->note_letter);
    self->fed_letter = reading->letter;
    self->awaits_store = false;
    self->cause_count = 0;
    reading->raised_count = 0;
}

static inline bool is_followed(const Monitor *self)
{
    return c2m_followed & self->bit;
}

static inline void make_pending(Monitor *self, uint64_t state)
{
    self->is_pending = true;
    self->state = state;
    if (state + 1 - c2m_skew < c2m_alarm)
        c2m_alarm = state + 1 - c2m_skew;
}

static bool keep_matches(Monitor *self)
{
    const c2m_Reading *reading = &self->reading;
    size_t size = reading->match_count * sizeof *reading->matches;
    if (reading->match_count == self->match_count &&
        (!size || memcmp(self->matches, reading->matches, size) == 0))
        return false;
    self->match_count = reading->match_count;
    memcpy(self->matches, reading->matches, size);
    return true;
}

static void note_changes(Monitor *self, Letter changed, Point point, uint64_t state)
{
    const c2m_Property *property = self->property;
    if (property->variable_count && !property->is_all_events && keep_matches(self))
        changed = UINT64_MAX;
    if (changed & ~property->event_atoms) {
        self->cause_count -= self->cause_count == CAUSES;
        Cause *cause = &self->causes[self->cause_count++];
        cause->atoms = changed;
        c2m_backtrace(&cause->at, point.top, point.site, state);
    }
    if (changed || (property->cell_count && !self->is_pending))
        make_pending(self, state);
}

/* Reads the atoms as they are now. If they have changed, the state is pending. */
__attribute__((always_inline)) static inline void read_atoms(Monitor *self, Point point,
                                                             uint64_t state)
{
    c2m_Reading *reading = &self->reading;
    Letter before = reading->letter;
    self->property->read(reading);
    if (reading->known | self->known)
        log_operands(self, point, state);
    if (C2M_RARELY(reading->letter != before || !self->is_only_letters))
        note_changes(self, reading->letter ^ before, point, state);
}

/* An event is over in the next state, which is pending until it is known to be one of its own. */
static void complete_event(Monitor *self, Point point)
{
    feed(self, point);
    if (!is_followed(self))
        return;
    if (self->property->is_all_events && !self->property->cell_count) {
        self->reading.letter = self->reading.match_count = 0;
        if (self->is_at_rest && !self->fed_letter) {
            self->is_restless = false;
            return;
        }
    } else {
        read_atoms(self, point, self->fed);
    }
    make_pending(self, self->fed);
}

/* Completes a call or return that at most moves some objects, while nothing else is under way. */
static inline bool take_quiet_event(Monitor *self, Point point, uint64_t state)
{
    c2m_Reading *reading = &self->reading;
    if (!self->property->is_all_events || self->property->cell_count || !self->is_at_rest ||
        self->is_pending || self->fed_letter || reading->letter)
        return false;
    if (reading->match_count) {
        Calls calls = calls_at(point.top, point.site, state);
        if (!c2m_objects_shortcut(self->objects, (Observation){reading, &calls}))
            return false;
    }
    reading->raised_count = reading->match_count = 0;
    self->fed = state + 1;
    return true;
}

/* Completes the states below that number. Returns whether the property is still followed. */
static inline bool complete_below(Monitor *self, Point step, uint64_t states)
{
    if (self->is_pending && self->state < states)
        feed(self, self->state + 1 == states && c2m_plan.is_stepping ? step : (Point){0});
    return is_followed(self);
}

static inline bool open_call(void)
{
    if (!try_to_enter())
        return false;
    notice_fork();
    return true;
}

static inline void close_call(void)
{
    if (C2M_RARELY(c2m_has_stale_marks))
        c2m_drop_stale_marks();
    leave_monitor();
}

void c2m_see_change(unsigned *top, unsigned site, uint64_t state, uint64_t properties)
{
    notice_fork();
    state += c2m_skew;
    EACH_BIT (index, properties) {
        Monitor *self = &c2m_monitors[index];
        if (!complete_below(self, (Point){0}, state))
            continue;
        read_atoms(self, (Point){top, site}, state);
        if (self->awaits_store)
            complete_event(self, (Point){top, site});
    }
    close_call();
}

void c2m_native_returned(unsigned *top, unsigned site, c2m_u64 state, int may_unmap)
{
    if (may_unmap)
        allow_for_unmapping();
    c2m_changed(top, site, state, c2m_exposed);
}

void c2m_event(unsigned *top, unsigned site, c2m_u64 state, c2m_u64 properties, unsigned event,
               c2m_Timing timing)
{
    if (!(properties & c2m_followed) || !open_call())
        return;
    state += c2m_skew;
    if (!c2m_exposed) /* else each return from native code has seen to it */
        allow_for_unmapping();
    EACH_BIT (index, properties & c2m_followed) {
        Monitor *self = &c2m_monitors[index];
        c2m_Reading *reading = &self->reading;
        /* Where no step lies between two events of C, the automaton sees that state twice. */
        if (reading->raised_count && (!c2m_plan.is_by_hand || reading->raised_count == C2M_RAISED))
            feed(self, (Point){0});
        if (!is_followed(self) || !complete_below(self, (Point){0}, state))
            continue;
        reading->raised[reading->raised_count++] = event;
        read_atoms(self, (Point){top, site}, state);
        if (timing == C2M_COMPLETE && take_quiet_event(self, (Point){top, site}, state))
            continue;
        c2m_backtrace(&self->at_event, top, site, state);
        if (timing == C2M_COMPLETE)
            self->state = state; /* with no need of the alarm */
        else
            make_pending(self, state);
        self->awaits_store = timing == C2M_BEFORE_STORE;
        if (timing == C2M_COMPLETE)
            complete_event(self, (Point){top, site});
    }
    close_call();
}

void c2m_complete_states(unsigned *top, unsigned site, uint64_t states)
{
    Point step = {top, site};
    EACH_BIT (index, states ? c2m_followed : 0) {
        Monitor *self = &c2m_monitors[index];
        if (!complete_below(self, (Point){0}, states - 1))
            continue;
        bool is_due = self->is_restless || c2m_plan.is_by_hand;
        if (is_due && self->fed < states && (!self->is_pending || c2m_plan.is_by_hand)) {
            read_atoms(self, step, states - 1);
            if (self->is_restless || self->reading.raised_count)
                make_pending(self, states - 1);
        }
        complete_below(self, step, states);
    }
}

void c2m_set_alarm(uint64_t count)
{
    uint64_t states = count + c2m_skew, alarm = states + STATES_BETWEEN_REPORTS;
    if (c2m_settings.max_states && c2m_settings.max_states < alarm)
        alarm = c2m_settings.max_states + 1;
    EACH_BIT (index, c2m_followed) {
        const Monitor *self = &c2m_monitors[index];
        if (self->is_restless || c2m_plan.is_by_hand)
            alarm = states + 1;
        else if (self->is_pending && self->state + 1 < alarm)
            alarm = self->state + 1;
    }
    alarm = alarm > c2m_skew ? alarm - c2m_skew : 0;
    c2m_alarm = alarm < c2m_turn_ends ? alarm : c2m_turn_ends;
}

c2m_u64 c2m_wake(unsigned *top, unsigned site, c2m_u64 count)
{
    if (!open_call())
        return count;
    uint64_t states = count + c2m_skew, most = c2m_settings.max_states;
    if (most && states > most) {
        Backtrace at;
        c2m_backtrace(&at, top, site, most - 1);
        c2m_complete_states(top, site, most);
        c2m_stop_program(ENDING_MAX_STATES, &at);
    }
    c2m_complete_states(top, site, states);
    c2m_note_progress(states);
    c2m_set_alarm(count);
    close_call();
    return count >= c2m_turn_ends ? c2m_spun(top, site, count) : count;
}

c2m_u64 c2m_spun(unsigned *top, unsigned site, c2m_u64 count)
{
    if (!c2m_yield)
        return count;
    *top = site;
    c2m_saved_count = count;
    c2m_saved_top = top + 1;
    c2m_yield();
    c2m_saved_top = NULL;
    return c2m_saved_count;
}

uint64_t c2m_states_seen(void)
{
    uint64_t states = 0;
    for (unsigned i = 0; i < c2m_plan.property_count; i++) {
        uint64_t own = c2m_monitors[i].is_pending ? c2m_monitors[i].state + 1 : c2m_monitors[i].fed;
        states = own > states ? own : states;
    }
    return states;
}

void c2m_see_last_state(const Backtrace *at, bool has_crashed)
{
    EACH_BIT (index, c2m_followed) {
        Monitor *self = &c2m_monitors[index];
        if (has_crashed && !self->property->judges_crashes)
            continue;
        if (has_crashed) {
            self->reading.has_crashed = true;
            read_atoms(self, (Point){NULL, at->site}, at->state);
            self->causes[0] = (Cause){UINT64_MAX, *at};
            self->cause_count = 1;
            make_pending(self, at->state);
            feed(self, (Point){0});
        }
        self->outcome->is_whole = true;
        if (!self->outcome->decision)
            c2m_objects_finish(self->objects);
    }
}

void c2m_renew_marks(void)
{
    static c2m_Reading scratch;
    EACH_BIT (index, c2m_followed) {
        scratch.before = c2m_monitors[index].reading.before;
        c2m_monitors[index].property->read(&scratch);
    }
}

bool c2m_start_monitors(void)
{
    if (!(c2m_monitors = c2m_reserve(c2m_plan.property_count * sizeof *c2m_monitors)))
        return false;
    EACH_BIT (index, c2m_followed) {
        Monitor *self = &c2m_monitors[index];
        self->property = &c2m_plan.properties[index];
        self->outcome = &c2m_outcomes[index];
        self->bit = BIT(index);
        self->is_only_letters = !self->property->cell_count &&
                                (!self->property->variable_count || self->property->is_all_events);
        if (!(self->objects = c2m_objects_new(self->property, self->outcome)))
            return false;
        read_atoms(self, (Point){0}, 0);
        make_pending(self, 0);
    }
    c2m_exposed = c2m_plan.exposed;
    return true;
}
