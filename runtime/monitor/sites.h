/* The statements of a program by number, which is how the monitor's log names them, and what the
   instrumenter needs to know about them. */
#ifndef C2M_SITES_H
#define C2M_SITES_H

#include "property/symbols.h"

/* A statement, or the head of a function. Site 0 is nowhere. */
typedef struct Site {
    Place place; /* in C if the program says where, else in MSVL */
    const Symbol *function;
} Site;

typedef struct Sites {
    const MsvlFile *file;
    const SymbolTable *table;
    VEC(Site) all;
    Map site_numbers; /* of statements and MsvlFunctions */
    Map addressed;    /* the symbols to which the program can hold a pointer */
    Map before_step;  /* the statements that are followed by a step, with no test between */
    Map computed;     /* the variables that are assigned more than constants */
    Map tests;        /* for an `empty` that is a whole branch, its `if` */
    bool has_choices, has_hidden_calls, may_read_input, may_handle_signals;
} Sites;

Sites *sites_of(const SymbolTable *table);

unsigned site_of(const Sites *sites, const void *stmt_or_function);
static inline bool is_addressed(const Sites *sites, const Symbol *symbol)
{
    return map_get(&sites->addressed, symbol) != NULL;
}

/* The site to name if the function returns right after this statement, or 0 if the C source has
   no such statement: it only clears or tests a flag that stands for a jump. */
unsigned exit_site_of(const Sites *sites, const MsvlStmt *stmt);

#endif
