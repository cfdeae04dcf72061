/* Runs a monitored program: once, or once for every way through its `or` statements. */
#ifndef C2M_EXPLORE_H
#define C2M_EXPLORE_H

#include "command/options.h"
#include "verify/catalog.h"
#include "verify/property.h"

typedef enum Verdict {
    VERDICT_HOLDS = 0,
    VERDICT_VIOLATED = 1,
    VERDICT_NO_MODEL = STATUS_ERROR,
    VERDICT_INCONCLUSIVE = 3,
} Verdict; /* also the exit status */

/* One run. The program can write anywhere, so indices in `found` are checked before use. */
typedef struct Run {
    Verdict verdict;
    Findings found;
    VEC(Choice) choices;
    uint64_t states;
    int status, signal; /* how the process ended; the signal is 0 if by none */
    bool has_timed_out, was_interrupted;
} Run;

typedef struct Exploration {
    Run run;          /* the one that the verdict rests on */
    uint64_t runs;    /* that have a model */
    uint64_t states;  /* in all of those */
    uint64_t vacuous; /* the tracks that held on all of those */
} Exploration;

/* False after reporting an error. */
bool explore(Exploration *exploration, Name executable, const Catalog *catalog,
             const Property *property, const Options *options);

#endif
