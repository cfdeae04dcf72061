/* What the monitor has found out about a run. `c2m verify` gets it through shared memory, and
   `c2m results` from a file, so the layout is a stored format, and is the same for every target. */
#ifndef C2M_MONITOR_LOG_H
#define C2M_MONITOR_LOG_H

#include "automaton.h"
#include "monitor.h"

/* Names the descriptor of the shared memory. The monitor closes the one and unsets the other. */
#define LOG_VARIABLE "C2M_MONITOR"

/* Under a fuzzer, a violation ends the program with this signal. Other fatal signals end it
   quietly, unless that variable is set. */
#define FUZZER_SIGNAL SIGUSR2
#define FUZZER_CRASHES "C2M_FUZZ_CRASHES"

/* A result file is this line, a Result, the number of StoredSites as a uint32_t, and those. Then
   come the legend and the words of the command line, each followed by a NUL. Of a property that is
   not violated, only the part of the Outcome before `decided_at` is stored. */
#define RESULT_HEADER "c2m result 1\n"

enum {
    LOG_CHOICES = 1 << 20,
    LOG_CHANGES = 1 << 10,
    LOG_CALLERS = 32,
    LOG_EPISODES = 8,
    LOG_SIGNALS = C2M_ATOMS + C2M_OPERANDS,
    MOST_OBJECTS = 1 << 24,
    MOST_JOBS = 64,
};

typedef struct Backtrace {
    uint64_t state;
    uint32_t site, depth, thread, kept;
    uint32_t callers[LOG_CALLERS]; /* the `kept` innermost sites, the outermost of them first */
} Backtrace;

/* A signal is an atom, or C2M_ATOMS plus an operand. */
typedef struct Change {
    uint64_t state, value;
    uint32_t site;
    uint16_t signal;
    bool has_value;
    bool is_set; /* false in an entry that was never written */
} Change;

/* A state in which an atom named the object of a counterexample. */
typedef struct Episode {
    Backtrace at;
    Letter atoms;
    uint64_t arising; /* obligations */
    uint64_t event;
} Episode;

/* Why the monitor has stopped following the run. */
typedef enum Ending {
    ENDING_NONE,
    ENDING_EXIT,
    ENDING_SIGNAL,
    ENDING_DECIDED,
    ENDING_MAX_STATES,
    ENDING_MAX_CHOICES,
    ENDING_NO_MODEL,
    ENDING_DEADLOCK,
    ENDING_THREAD,
    ENDING_HANDLER,
    ENDING_TOO_LARGE,
    ENDING_TOO_MANY_OBJECTS,
    ENDING_TOO_MANY_LOCKS,
    ENDING_NO_MEMORY,
    ENDING_NO_INPUT,
    ENDING_SPINS,
    ENDING_LOOP, /* it has shown the part of an endless run that repeats */
} Ending;

/* Of one property. */
typedef struct Outcome {
    uint32_t decision; /* a Decision that was reached before the run's end */
    bool is_whole;     /* it has seen the last state */
    bool is_trivial;   /* its verdict is the same for every run */
    uint16_t unused;
    uint64_t accepted;   /* the tracks that hold if the run ends here */
    uint64_t decided;    /* the tracks that no later state can change */
    uint64_t decided_in; /* a state */

    Backtrace decided_at;
    uint64_t unmet;  /* obligations: those broken, else those false if the run ends here */
    Letter decisive; /* the atoms that, each alone, could have avoided the decision */
    Backtrace origins[AUTOMATON_OBLIGATIONS];

    /* The values of the quantified variables in `bound` for which it is violated. */
    uint64_t values[C2M_VARIABLES];
    uint32_t bound, episode_count;
    uint64_t omitted_episodes;
    Episode episodes[LOG_EPISODES];

    uint64_t change_count;
    Change changes[LOG_CHANGES]; /* a ring */
    Change earlier[LOG_SIGNALS]; /* each signal's last change that has left the ring */
} Outcome;

/* One Outcome for each property follows it. */
typedef struct Result {
    uint32_t ending, signal;
    uint32_t property_count, is_child;
    uint64_t states;
    Backtrace stop;
} Result;

/* The file and the function follow, each with a NUL. */
typedef struct StoredSite {
    uint32_t site, line;
} StoredSite;

/* What offers a choice. The functions of --choose and --fail are numbered from SOURCE_FUNCTION. */
enum { SOURCE_OR, SOURCE_LINE, SOURCE_THREAD, SOURCE_WAITER, SOURCE_FUNCTION };

/* i386 would align it to 4 bytes. */
typedef uint64_t Aligned64 __attribute__((aligned(8)));

typedef struct Choice {
    Aligned64 state;
    int source, branches, taken;
    int line;                /* of an `or` */
    uint32_t site;           /* of any other */
    uint16_t thread, chosen; /* the one that asks, and the one that is to run or to be woken */
} Choice;

typedef struct Settings {
    Aligned64 max_states; /* 0: no bound */
    Aligned64 seed;       /* of the schedule */
    Aligned64 properties; /* those to follow */
    bool may_be_endless;  /* so what is true of all finite runs decides nothing */
    bool has_schedules;   /* the order of threads is a matter of choice */
    Aligned64 preemptions;
} Settings;

typedef enum SearchEnd {
    SEARCH_UNFINISHED,
    SEARCH_COMPLETE,
    SEARCH_VIOLATION,   /* the log's choices lead to it */
    SEARCH_LASSO,       /* likewise, and those from `loop_from` repeat */
    SEARCH_UNDECIDABLE, /* complete, but for endless runs */
    SEARCH_MAX_DEPTH,
    SEARCH_MAX_MEMORY,
    SEARCH_TOO_LARGE, /* the automaton for endless runs */
    SEARCH_TOO_LONG,  /* a counterexample, for the log */
    SEARCH_TOO_WIDE,  /* a state */
    SEARCH_UNSAVED,   /* `function` was called at `site`, or a choice there has unknown state */
} SearchEnd;

/* The search that compares states, in runtime/lib/explore. */
typedef struct Search {
    uint32_t jobs; /* 0: this is a single run */
    Aligned64 max_depth, max_memory;
    bool has_script; /* only the log's choices are taken, and those from `script_loop` repeat */
    uint32_t script_length, script_loop;

    SearchEnd end;
    bool has_model;
    bool has_open_run; /* one that was cut short, and to which the log's choices lead */
    uint32_t depth;    /* every run has been followed for so many choices */
    uint32_t loop_from, rests;
    uint32_t site;
    char function[64];
    Aligned64 states, memory;
} Search;

typedef struct MonitorLog {
    Settings settings;
    uint32_t has_choices;
    uint32_t may_lack_model;    /* so a run goes on after a violation */
    uint32_t is_stopping;       /* the next signal is c2m's, and no crash */
    int dictated, choice_limit; /* the run repeats so many choices, and makes at most so many */
    bool shows_loop;            /* it stops with ENDING_LOOP there, or at the last of its rests */
    uint32_t rests_left;
    Search search;

    int has_started, choice_count;
    int decisive_choices;      /* those made before the decision */
    bool has_strayed;          /* it did not offer the choices that were dictated */
    bool has_other_ways;       /* than its choices cover: in a child process, or by timing */
    Aligned64 progress;        /* at least so many states */
    Aligned64 broken_by_child; /* the properties whose Outcome is in `children` */
    Aligned64 claimed_by_child;
    Aligned64 unmet_by_child; /* those that were false at the end of a child's run */
    Result result;
    Outcome outcomes[C2M_PROPERTIES], children[C2M_PROPERTIES];
    Choice choices[LOG_CHOICES];
} MonitorLog;

_Static_assert(offsetof(MonitorLog, result) == 264, "c2m and a program for i386 must agree on it");

static inline bool outcome_is_violated(const Outcome *outcome)
{
    return outcome->decision ? outcome->decision == DECIDED_FAILS
                             : outcome->is_whole && !(outcome->accepted & 1);
}

#endif
