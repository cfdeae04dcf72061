/* The automaton when its table is far too small for the run. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

/* The library belongs to users' programs, so no archive has it. */
#include "lib/monitor/automaton.c" /* NOLINT(bugprone-suspicious-include) */

enum { P = 1, Q = 2, CAPACITY = 512 };

/* alw(p -> (len(delay); q)) */
static Automaton *echo(uint32_t delay)
{
    const Core formulas[] = {
        {CORE_TRUE, 0, 0},       {CORE_ATOM, 0, 0},  {CORE_ATOM, 1, 0},
        {CORE_LENGTH, delay, 0}, {CORE_CHOP, 3, 2},  {CORE_NOT, 4, 0},
        {CORE_AND, 1, 5},        {CORE_UNTIL, 0, 6}, {CORE_NOT, 7, 0},
    };
    enum { COUNT = sizeof formulas / sizeof *formulas };
    AutomatonState states[COUNT];
    Automaton *automaton = c2m_automaton_new(calloc(1, c2m_automaton_size(CAPACITY)), CAPACITY);
    assert_true(c2m_automaton_compile(automaton, formulas, COUNT, states));
    automaton->tracks[automaton->track_count++] = states[COUNT - 1];
    return automaton;
}

static const Move *take(Automaton *automaton, Letter letter)
{
    const Move *move = automaton_known_move(automaton, 0, letter);
    move = move ? move : c2m_automaton_move(automaton, 0, letter);
    if (move)
        automaton->tracks[0] = move->to;
    return move;
}

static void collection_loses_nothing(void **unused)
{
    (void)unused;
    enum { DELAY = 12 };
    Automaton *automaton = echo(DELAY);
    uint32_t seed = 1, history = 0, collections = 0;
    for (int state = 0; state < 20000 || !(history >> (DELAY - 1) & 1); state++) {
        seed = seed * 1664525 + 1013904223;
        history = history << 1 | (seed >> 30 == 0);
        uint32_t count = automaton->count;
        const Move *move = take(automaton, (history & 1 ? P : 0) | (history >> DELAY & 1 ? Q : 0));
        assert_non_null(move);
        assert_int_equal(move->decision, UNDECIDED);
        assert_int_equal(move->accepts, history % (1 << DELAY) == 0);
        collections += automaton->count < count;
    }
    assert_true(collections > 100);
    assert_int_equal(take(automaton, 0)->decision, DECIDED_FAILS);
    free(automaton);
}

static void a_state_that_does_not_fit_gives_no_move(void **unused)
{
    (void)unused;
    Automaton *automaton = echo(100000);
    int state = 0;
    for (const Move *move; state < CAPACITY && (move = take(automaton, P)); state++)
        assert_int_equal(move->decision, UNDECIDED);
    assert_in_range(state, 20, CAPACITY - 1);
    free(automaton);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(collection_loses_nothing),
        cmocka_unit_test(a_state_that_does_not_fit_gives_no_move),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
