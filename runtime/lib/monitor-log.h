/* The memory that `c2m verify` shares with the monitor: the property going in, and what the run
   has shown coming out. It is always up to date, so the monitor needs no signal handler, and a
   run may end in any way. The file holds a c2m_Shadow and then a MonitorLog. */
#ifndef C2M_MONITOR_LOG_H
#define C2M_MONITOR_LOG_H

#include "automaton.h"
#include "monitor.h"

/* Names the file's descriptor. The monitor closes the one and unsets the other. */
#define LOG_VARIABLE "C2M_MONITOR"

enum {
    LOG_FORMULAS = 1 << 16,
    LOG_CHOICES = 1 << 16,
    LOG_CHANGES = 1 << 10,
    LOG_CALLERS = 32,
    LOG_SIGNALS = C2M_ATOMS + C2M_OPERANDS,
};

typedef struct Plan {
    uint64_t max_states; /* 0: no bound */
    bool is_timed;       /* as C2M_TIMED */
    bool has_choices;
    int track_count, obligation_count; /* track 0 is the property */
    uint32_t tracks[AUTOMATON_TRACKS], obligations[AUTOMATON_OBLIGATIONS];
    uint32_t formula_count;
    Core formulas[LOG_FORMULAS];
} Plan;

typedef struct Backtrace {
    uint64_t state;
    uint32_t site, depth;
    uint32_t callers[LOG_CALLERS]; /* sites, the innermost first */
} Backtrace;

/* A signal is an atom, or C2M_ATOMS plus an operand. */
typedef struct Change {
    uint64_t state, value;
    uint32_t site;
    uint16_t signal;
    bool has_value;
    bool is_set; /* false in an entry that was never written */
} Change;

typedef struct Choice {
    uint64_t state;
    int line, branches, taken;
} Choice;

/* Why the monitor has stopped following the run. */
typedef enum Ending {
    ENDING_NONE,
    ENDING_EXIT,
    ENDING_DECIDED,
    ENDING_MAX_STATES,
    ENDING_MAX_CHOICES,
    ENDING_NO_MODEL,
    ENDING_FORK,
    ENDING_THREAD,
    ENDING_HANDLER,
    ENDING_TOO_LARGE,
} Ending;

typedef struct Result {
    bool has_started;
    Ending ending;
    Decision decision; /* of the property */
    Decision foreseen; /* what it becomes if the program faults before its next step */
    uint64_t states;   /* up to the last that was shown */
    uint64_t accepted; /* the tracks that hold if the run ends here */
    uint64_t decided;  /* the tracks whose decision is no longer open */
    uint64_t unmet;    /* obligations: those broken, else those false if the run ends here */
    Letter decisive;   /* the atoms that, each alone, could have avoided the decision */
    Backtrace decided_at, stop;
    Backtrace origins[AUTOMATON_OBLIGATIONS];
    uint64_t change_count;
    Change changes[LOG_CHANGES]; /* a ring */
    Change earlier[LOG_SIGNALS]; /* each signal's last change that has left the ring */
    int choice_count, choices_to_decision;
} Result;

typedef struct MonitorLog {
    Plan plan;
    Result result;
    int dictated, choice_limit; /* the run repeats so many choices, and makes at most so many */
    Choice choices[LOG_CHOICES];
} MonitorLog;

static inline void shadow_backtrace(Backtrace *backtrace, const c2m_Shadow *shadow, uint64_t point,
                                    uint64_t state)
{
    uint32_t depth = point >> 32, kept = depth < LOG_CALLERS ? depth : LOG_CALLERS;
    backtrace->state = state;
    backtrace->site = (uint32_t)point;
    backtrace->depth = depth;
    for (uint32_t i = 0; i < kept; i++)
        backtrace->callers[i] = shadow->calls[(depth - 1 - i) % C2M_CALLS];
}

/* The point of the innermost call that is under way, else of the step that left `main`. */
static inline uint64_t shadow_point(const c2m_Shadow *shadow)
{
    uint32_t depth = shadow->depth;
    return depth ? C2M_POINT(depth - 1, shadow->calls[(depth - 1) % C2M_CALLS]) : shadow->last;
}

#endif
