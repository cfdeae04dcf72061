/* The choices that `c2m explore` adds to a program's own `or` statements. */
#ifndef C2M_ALTERNATIVES_H
#define C2M_ALTERNATIVES_H

#include "analyse/program.h"
#include "explore/library-calls.h"
#include "monitor/sites.h"
#include "support/buffer.h"

typedef struct Span {
    Wide low, high;
} Span;

/* A function whose calls are choices. */
typedef struct Chosen {
    Name name;
    Name values_text;
    VEC(Span) values;
    int branches;
    const Failure *failure; /* for --fail, whose second branch is the failure; else NULL */
    Symbols symbols;        /* none if the program never calls it */
} Chosen;

typedef struct Alternatives {
    Names choose, fail; /* as the options give them */
    Names lines;        /* each with its newline */
    bool has_schedules;
    uint64_t preemptions;

    VEC(Chosen *) functions; /* by their source, from SOURCE_FUNCTION */
} Alternatives;

/* The functions that need no definition. */
Names alternatives_provided(const Alternatives *self);

/* Finds the functions, and makes library functions of those whose bodies are not to run. False
   after reporting errors. */
bool alternatives_apply(Alternatives *self, MsvlFile *file);

const Chosen *chosen_for(const Alternatives *self, const Symbol *function); /* may be NULL */
Wide chosen_value(const Chosen *chosen, int branch);

/* Sends the calls to the C functions that the second writes. */
void alternatives_redirect(const Alternatives *self, Buffer *definitions);

/* As in "read_sensor gives 0..3, and malloc may fail". */
const char *alternatives_text(const Alternatives *self, const Sites *sites);

#endif
