/* The monitor under `c2m verify`, with which it shares a MonitorLog. */
#include "internal.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { STATES_TO_FIND_NO_MODEL = 1 << 20 };

static MonitorLog *shared;

bool c2m_connect(void)
{
    const char *number = getenv(LOG_VARIABLE);
    if (!number)
        return false;
    int file = (int)strtol(number, NULL, 10);
    unsetenv(LOG_VARIABLE);
    shared = mmap(NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    close(file);
    if (shared == MAP_FAILED)
        return false;
    c2m_settings = shared->settings;
    shared->has_started = true;
    return true;
}

void c2m_note_progress(uint64_t states)
{
    if (!c2m_result.is_child)
        shared->progress = states;
}

bool c2m_is_being_stopped(void)
{
    return shared->is_stopping;
}

/* Of the children that break a property, the first tells how. */
static void deliver_as_child(void)
{
    for (unsigned i = 0; i < c2m_plan.property_count; i++) {
        const Outcome *outcome = &c2m_outcomes[i];
        if (!outcome_is_violated(outcome))
            continue;
        if (!outcome->decision) {
            __atomic_fetch_or(&shared->unmet_by_child, BIT(i), __ATOMIC_SEQ_CST);
        } else if (!(__atomic_fetch_or(&shared->claimed_by_child, BIT(i), __ATOMIC_SEQ_CST) &
                     BIT(i))) {
            shared->children[i] = *outcome;
            __atomic_fetch_or(&shared->broken_by_child, BIT(i), __ATOMIC_SEQ_CST);
        }
    }
}

void c2m_deliver(void)
{
    if (c2m_result.is_child) {
        deliver_as_child();
        return;
    }
    if (c2m_outcomes)
        memcpy(shared->outcomes, c2m_outcomes, c2m_plan.property_count * sizeof *c2m_outcomes);
    shared->result = c2m_result;
    if (c2m_result.ending == ENDING_DEADLOCK)
        c2m_stop_program(ENDING_DEADLOCK, NULL);
}

static uint64_t properties_with(Decision decision)
{
    uint64_t properties = 0;
    for (unsigned i = 0; i < c2m_plan.property_count; i++)
        properties |= (uint64_t)(c2m_outcomes[i].decision == decision) << i;
    return properties & c2m_settings.properties;
}

/* The program runs on while some property is open, so that each gets its verdict. */
void c2m_note_decision(int property)
{
    Outcome *outcome = &c2m_outcomes[property];
    outcome->choices = shared->choice_count;
    c2m_deliver();
    if (c2m_result.is_child || properties_with(UNDECIDED) || !properties_with(DECIDED_FAILS))
        return;
    if (!shared->has_choices)
        c2m_stop_program(ENDING_DECIDED, &outcome->decided_at);
    /* The branch is a counterexample only if it has a model, so it runs on for a while. */
    uint64_t last = outcome->decided_in + STATES_TO_FIND_NO_MODEL;
    if (!c2m_settings.max_states || c2m_settings.max_states > last)
        c2m_settings.max_states = last;
}

static __attribute__((noreturn)) void stop_at_choice(Ending ending)
{
    c2m_stop_program(ending, &(Backtrace){.state = shared->progress});
}

int c2m_choose(int branches, int line)
{
    if (c2m_result.ending || c2m_result.is_child)
        return 0;
    int made = shared->choice_count;
    bool is_refuted = properties_with(DECIDED_FAILS);
    if (properties_with(DECIDED_HOLDS))
        stop_at_choice(ENDING_DECIDED);
    if (made >= shared->dictated && made >= (is_refuted ? LOG_CHOICES - 1 : shared->choice_limit))
        stop_at_choice(ENDING_MAX_CHOICES);
    int taken = made < shared->dictated ? shared->choices[made].taken : 0;
    shared->choices[shared->choice_count++] = (Choice){shared->progress, line, branches, taken, 0};
    return taken;
}

void c2m_no_model(void)
{
    c2m_stop_following(ENDING_NO_MODEL, NULL);
}
