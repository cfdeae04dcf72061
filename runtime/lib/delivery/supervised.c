/* The monitor under `c2m verify` and `c2m explore`, with which it shares a MonitorLog. */
#include "internal.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { STATES_TO_FIND_NO_MODEL = 1 << 20 };

MonitorLog *c2m_log;
static bool is_fuzzed;

bool c2m_connect(void)
{
    const char *number = getenv(LOG_VARIABLE);
    if (!number && c2m_deliver_to_fuzzer && (c2m_log = c2m_reserve(sizeof *c2m_log))) {
        c2m_settings.properties = UINT64_MAX;
        c2m_log->choice_limit = LOG_CHOICES - 1;
        return is_fuzzed = true;
    }
    if (!number)
        return false;
    int file = (int)strtol(number, NULL, 10);
    unsetenv(LOG_VARIABLE);
    c2m_log = mmap(NULL, sizeof *c2m_log, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    close(file);
    if (c2m_log == MAP_FAILED)
        return false;
    c2m_settings = c2m_log->settings;
    c2m_log->has_started = true;
    return true;
}

void c2m_note_progress(uint64_t states)
{
    if (!c2m_result.is_child && !c2m_log->search.jobs)
        c2m_log->progress = states;
}

bool c2m_is_being_stopped(void)
{
    return c2m_log->is_stopping;
}

/* Of the children that break a property, the first tells how. */
static void deliver_as_child(void)
{
    for (unsigned i = 0; i < c2m_plan.property_count; i++) {
        const Outcome *outcome = &c2m_outcomes[i];
        if (!outcome_is_violated(outcome))
            continue;
        if (!outcome->decision) {
            __atomic_fetch_or(&c2m_log->unmet_by_child, BIT(i), __ATOMIC_SEQ_CST);
        } else if (!(__atomic_fetch_or(&c2m_log->claimed_by_child, BIT(i), __ATOMIC_SEQ_CST) &
                     BIT(i))) {
            c2m_log->children[i] = *outcome;
            __atomic_fetch_or(&c2m_log->broken_by_child, BIT(i), __ATOMIC_SEQ_CST);
        }
    }
}

void c2m_deliver(void)
{
    if (c2m_search_leave_run)
        c2m_search_leave_run(UNDECIDED);
    if (is_fuzzed) {
        c2m_deliver_to_fuzzer();
        return;
    }
    if (c2m_result.is_child) {
        deliver_as_child();
        return;
    }
    if (c2m_outcomes)
        memcpy(c2m_log->outcomes, c2m_outcomes, c2m_plan.property_count * sizeof *c2m_outcomes);
    c2m_log->result = c2m_result;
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
    if (c2m_search_leave_run)
        c2m_search_leave_run(outcome->decision);
    if (!c2m_result.is_child)
        c2m_log->decisive_choices = c2m_log->choice_count;
    c2m_deliver();
    if (c2m_result.is_child || properties_with(UNDECIDED) || !properties_with(DECIDED_FAILS))
        return;
    if (!c2m_log->may_lack_model)
        c2m_stop_program(ENDING_DECIDED, &outcome->decided_at);
    /* The branch is a counterexample only if it has a model, so it runs on for a while. */
    uint64_t last = outcome->decided_in + STATES_TO_FIND_NO_MODEL;
    if (!c2m_settings.max_states || c2m_settings.max_states > last)
        c2m_settings.max_states = last;
}

/* Unless native code asks, the program takes its steps one by one and has reported the last. */
static Backtrace place_of_choice(void)
{
    Backtrace at;
    c2m_backtrace(&at, c2m_saved_top, 0, c2m_saved_top ? c2m_saved_count : c2m_log->progress);
    return at;
}

/* What is owed here will be owed for ever, or is about to be paid. */
void c2m_stop_in_loop(void)
{
    Backtrace at = place_of_choice();
    c2m_see_last_state(&at, false);
    c2m_stop_program(ENDING_LOOP, &at);
}

void c2m_note_other_ways(void)
{
    c2m_log->has_other_ways = true;
}

Choice *c2m_make_choice(Choice choice)
{
    static Choice unlogged;
    notice_fork();
    if (c2m_result.is_child)
        c2m_note_other_ways();
    if (c2m_result.ending || c2m_result.is_child)
        return &unlogged;
    if (c2m_saved_top && !c2m_busy) {
        enter_monitor();
        c2m_complete_states(c2m_saved_top, 0, c2m_saved_count + c2m_skew);
        leave_monitor();
    }
    Backtrace at = place_of_choice();
    int made = c2m_log->choice_count;
    /* Any schedule may yet end in a deadlock. */
    if (properties_with(DECIDED_HOLDS) && !c2m_settings.has_schedules)
        c2m_stop_program(ENDING_DECIDED, &at);
    if (made >= c2m_log->dictated && c2m_log->shows_loop)
        c2m_stop_in_loop();
    if (made >= c2m_log->dictated &&
        made >= (properties_with(DECIDED_FAILS) ? LOG_CHOICES - 1 : c2m_log->choice_limit))
        c2m_stop_program(ENDING_MAX_CHOICES, &at);
    Choice *logged = &c2m_log->choices[made];
    choice.taken = made < c2m_log->dictated ? logged->taken : 0;
    if (made < c2m_log->dictated && (logged->branches ? logged->branches != choice.branches
                                                      : choice.taken >= choice.branches)) {
        c2m_log->has_strayed = true;
        c2m_stop_program(ENDING_MAX_CHOICES, &at);
    }
    choice.state = at.state;
    choice.site = at.site;
    choice.thread = c2m_thread_number;
    *logged = choice;
    c2m_log->choice_count++;
    return logged;
}

int c2m_choose(int branches, int line)
{
    return c2m_make_choice((Choice){.source = SOURCE_OR, .branches = branches, .line = line})
        ->taken;
}

void c2m_no_model(void)
{
    c2m_stop_following(ENDING_NO_MODEL, NULL);
}
