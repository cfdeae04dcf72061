/* What the commands that check properties share. */
#ifndef C2M_MONITORED_H
#define C2M_MONITORED_H

#include "command/load.h"
#include "report/report.h"
#include "toolchain/toolchain.h"

/* A program with the properties of the command line. */
typedef struct Monitored {
    /* Given; all zeros for a plain run. */
    Alternatives *alternatives;
    bool is_fuzzed;

    const Sites *sites;
    const Footprint *footprint;
    json_t *legend;
    const char *unsaved; /* as in SearchRequest */
    bool may_lack_model;
} Monitored;

bool names_properties(const Options *options);

/* Both give false after reporting errors. A standalone program needs no c2m to run. */
bool monitored_load(Monitored *monitored, const Options *options);
bool monitored_build(Executable *executable, Monitored *monitored, const Options *options,
                     bool is_standalone);

/* The report on a run, or on a search if one is asked for. NULL after reporting errors. */
json_t *monitored_run(const Monitored *monitored, const Executable *executable,
                      const Options *options, const SearchRequest *search);

/* The program takes the place of c2m, so its streams, status and signals are the user's own. This
   returns only after an error. */
int become_program(Executable *executable, char **argv);

/* Writes the report in each form that the options ask for, and returns the exit status. */
int write_reports(json_t *report, const Options *options);

#endif
