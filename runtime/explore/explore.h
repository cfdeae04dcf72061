/* Runs a monitored program: once, or once for every way through its `or` statements. */
#ifndef C2M_EXPLORE_H
#define C2M_EXPLORE_H

#include "monitor/run.h"
#include "monitor/sites.h"

typedef struct Exploration {
    Run run;          /* the one that the verdict rests on */
    uint64_t runs;    /* that have a model */
    uint64_t states;  /* in all of those */
    uint64_t vacuous; /* the tracks that held on all of those */
} Exploration;

/* Fills in one exploration for each property. False after reporting an error. */
bool explore(Exploration *explorations, int count, RunRequest request, const Sites *sites);

#endif
