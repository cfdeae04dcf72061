/* Runs a monitored program: once, or for every way through its choices. */
#ifndef C2M_EXPLORE_H
#define C2M_EXPLORE_H

#include "explore/alternatives.h"
#include "monitor/run.h"

/* The choices of one run, as `--save` keeps them. */
typedef struct Script {
    VEC(Choice) choices;
    bool is_endless;
    int loop_from;
} Script;

/* What `c2m explore` and `--replay` ask for beyond `verify`. */
typedef struct SearchRequest {
    const Alternatives *alternatives;
    const char *unsaved; /* why states cannot be compared, if that is known already */
    bool may_lack_model;
    uint64_t jobs, max_depth, max_memory;
    const Script *script; /* the only run to make, or NULL */
} SearchRequest;

/* Why a search has left some runs out, where the one that it shows does not say. */
typedef enum Gap {
    GAP_NONE,
    GAP_DEPTH,
    GAP_MEMORY,
    GAP_UNDECIDABLE,
    GAP_TOO_LARGE,
    GAP_TOO_LONG,
    GAP_STRAYED,
    GAP_OTHER_WAYS,
} Gap;

typedef struct Exploration {
    Run run;          /* the one that the verdict rests on */
    uint64_t runs;    /* that have a model */
    uint64_t states;  /* in all of those, or the different ones */
    uint64_t vacuous; /* the tracks that held on all of those */

    Gap gap;
    uint64_t depth;  /* every run was followed for so many choices */
    uint64_t memory; /* for the states, in bytes */
    bool is_endless; /* the run repeats its choices from `loop_from` */
    int loop_from;
    const char *afresh; /* why states were not compared */
    Buffer output[STREAMS];
} Exploration;

/* Fills in one exploration for each property. `search` is NULL for a plain `verify`. False after
   reporting an error. */
bool explore(Exploration *explorations, int count, RunRequest request, const Sites *sites,
             const SearchRequest *search);

/* Whether a limit has ended the search, so that its last run says nothing. */
static inline bool exploration_is_partial(const Exploration *exploration)
{
    const Run *run = &exploration->run;
    return run->verdict == VERDICT_INCONCLUSIVE &&
           (exploration->gap || run->has_timed_out || run->was_interrupted ||
            run->result.ending == ENDING_MAX_CHOICES);
}

/* The one that the report describes first among the violated, else among the open; else NULL. */
const Exploration *exploration_reported(const Exploration *explorations, int count);

#endif
