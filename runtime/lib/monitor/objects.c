/* Steps the classes. slicing.h explains the method. */
#include "slicing.h"

/* A class holds one reference to its group. */
Class *c2m_add_class(Objects *self, const AutomatonState *states, Letter world_letter)
{
    Index group = self->class_count < self->most_classes ? TAKE(groups, sizeof(Group)) : 0;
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
        !(class = c2m_add_class(self, states_of(self, old), self->classes[old].world_letter)))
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

static bool split_off_matches(Objects *self, const c2m_Reading *reading)
{
    if (self->instance_count >= self->next_sweep)
        c2m_sweep(self);
    for (unsigned i = 0; i < reading->match_count; i++)
        for (uint32_t world = 0; world < self->property->world_count; world++)
            c2m_touch_joins(self, &reading->matches[i], world);
    uint32_t first_new = self->class_count;
    for (Index i = 1; i < self->touched.count && !self->is_full; i++)
        self->is_full = !split(self, TOUCHED(i),
                               atoms_of(self, &INSTANCE(TOUCHED(i))->binding, reading), first_new);
    return !self->is_full;
}

Decision c2m_sum_up(Objects *self)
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
    return certain & 1 ? DECIDED_HOLDS : UNDECIDED;
}

/* A few empty classes stay, as the targets of shortcuts. */
static bool is_worth_keeping(const Objects *self, uint32_t index, Letter common)
{
    const Class *class = &self->classes[index];
    return GROUP(class->group)->members ||
           (class->is_at_rest && !class->atoms && common == self->common &&
            self->class_count <= FEW_CLASSES / 2);
}

__attribute__((noinline)) static Effect step_all(Objects *self, Observation observation)
{
    Effect effect = {0};
    Letter common = observation.reading->letter;
    self->round++;
    self->version++;
    pool_clear(&self->touched);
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
    c2m_write_stories(self, observation);
    if (failed >= 0) {
        c2m_name_witness(self, failed);
        self->outcome->accepted = 0;
        return (Effect){.decision = DECIDED_FAILS};
    }
    effect.arising = self->classes[class_of(self, self->roots[0])].arising;
    if (self->class_count > 1)
        merge_equal_classes(self);
    for (Index i = 1; i < self->touched.count; i++) {
        INSTANCE(TOUCHED(i))->is_touched = false;
        c2m_forget_if_common(self, TOUCHED(i));
    }
    effect.decision = c2m_sum_up(self);
    self->common = common;
    self->common_class = class_of(self, self->roots[0]);
    self->is_at_rest = true;
    for (uint32_t index = 0; index < self->class_count; index++)
        self->is_at_rest &= self->classes[index].is_at_rest;
    effect.is_at_rest = self->is_at_rest;
    return effect;
}

/* Most properties have no variables, and soon no open track but the first. Returns its move if
   that is all there is to do. */
static const Move *only_move(const Objects *self, Letter letter)
{
    if (self->property->variable_count || !self->round || c2m_note_move ||
        self->outcome->decided != BIT(self->property->track_count) - 2)
        return NULL;
    const Move *move = automaton_known_move(self->automaton, 0, letter);
    return move && !move->decision && move->to != AUTOMATON_ALWAYS ? move : NULL;
}

Effect c2m_objects_step(Objects *self, Observation observation)
{
    if (c2m_objects_shortcut(self, observation))
        return (Effect){.has_moved = observation.reading->match_count != 0, .is_at_rest = true};
    const Move *move = only_move(self, observation.reading->letter);
    if (!move)
        return step_all(self, observation);
    self->automaton->tracks[0] = move->to;
    self->classes[0].accepted = move->accepts;
    self->classes[0].unmet = move->unmet;
    self->outcome->accepted = (self->outcome->accepted & ~BIT(0)) | move->accepts;
    self->common = move->letter;
    self->is_at_rest = move->to == move->from && !move->arising;
    return (Effect){
        .has_moved = move->to != move->from, self->is_at_rest, .arising = move->arising};
}

void c2m_objects_finish(Objects *self)
{
    if (!(self->outcome->accepted & 1))
        c2m_name_witness(self, -1);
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
        Index group = c2m_add_class(self, start, property->worlds[world].letter)->group;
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
    if (!c2m_open_pool(&self->instances, self->instance_size) ||
        !c2m_open_pool(&self->groups, sizeof(Group)) ||
        !c2m_open_pool(&self->notes, sizeof(Note)) || !c2m_open_pool(&self->touched, sizeof(Index)))
        return NULL;
    self->property = property;
    self->outcome = outcome;
    self->automaton = c2m_automaton_new(memory, NODES);
    self->automaton->may_be_endless = c2m_settings.may_be_endless;
    self->most_classes = AUTOMATON_ROOTS / property->track_count;
    self->most_classes = self->most_classes < MOST_CLASSES ? self->most_classes : MOST_CLASSES;
    c2m_sweep(self);
    if (!self->buckets)
        return NULL;
    c2m_on_own_stack(compile, self);
    if (!self->class_count)
        c2m_stop_program(ENDING_TOO_LARGE, NULL);
    return self;
}
