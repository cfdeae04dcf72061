/* What the two searches share. */
#ifndef C2M_EXPLORER_H
#define C2M_EXPLORER_H

#include "explore/explore.h"

typedef struct Explorer {
    Runner runner;
    const Sites *sites;
    const SearchRequest *request; /* may be NULL */
    int property;
    bool has_decoy, has_read_decoy; /* see open_decoy */
} Explorer;

/* explore.c. Makes a run with the log's dictated choices. False after reporting an error, and
   if the run has read the decoy. */
bool explorer_run(Explorer *self, Run *run);
void explorer_keep(Explorer *self, Exploration *exploration, const Run *run); /* the last one */
void exploration_count(Exploration *exploration, const Run *run);

/* afresh.c */
bool search_afresh(Explorer *self, Exploration *exploration);

/* states.c. It has failed to decide if it sets `afresh`. */
bool search_states(Explorer *self, Exploration *exploration);

#endif
