/* Starts a monitored program, waits for it, and reads its log. */
#ifndef C2M_MONITOR_RUN_H
#define C2M_MONITOR_RUN_H

#include "lib/monitor/log.h"
#include "support/name.h"

#include <signal.h>

typedef enum Verdict {
    VERDICT_HOLDS = 0,
    VERDICT_VIOLATED = 1,
    VERDICT_NO_MODEL = 2,
    VERDICT_INCONCLUSIVE = 3,
} Verdict; /* also the exit status */

/* One run, as one property has seen it. The program can write anywhere, so indices in `result` and
   `outcome` are checked before use. */
typedef struct Run {
    Verdict verdict;
    Result result;
    Outcome outcome;
    VEC(Choice) choices;
    int status, signal; /* how the process ended; the signal is 0 if by none, and the status -1 if
                           unknown */
    bool has_timed_out, was_interrupted;
    bool is_unmet_in_child;
} Run;

/* Sets the verdict from the rest. */
void run_judge(Run *run);

typedef struct RunRequest {
    Name executable;
    char **argv;
    double timeout; /* in seconds, for all runs together; 0: no bound */
    Settings settings;
} RunRequest;

enum { STREAMS = 3 };

/* Serves any number of runs, one after another. */
typedef struct Runner {
    RunRequest request;

    MonitorLog *monitor_log;
    int streams[STREAMS]; /* the program's, or PROCESS_INHERIT */
    sigset_t awaited, original_mask;
    double start, last_progress, last_used;
    uint64_t runs;
    bool shows_progress;
    int status; /* of the last run, from waitpid */
    bool has_timed_out, was_interrupted;
} Runner;

/* Starts the clock. False, with errno, if the log cannot be made. */
bool runner_open(Runner *self, RunRequest request);
void runner_close(Runner *self);

/* False after reporting an error. */
bool runner_run(Runner *self);

/* What the last run says of the property with that index. */
void runner_read(const Runner *self, int property, Run *run);

void runner_restart_clock(Runner *self);
bool runner_is_out_of_time(const Runner *self);

#endif
