/* What verification needs to know about a program: its names, as C has them, and its statements,
   by number. */
#ifndef C2M_CATALOG_H
#define C2M_CATALOG_H

#include "msvl/tree.h"
#include "support/map.h"

/* A statement, or the head of a function. Site 0 is nowhere. */
typedef struct Site {
    Place place; /* in C if the program says where, else in MSVL */
    const Symbol *function;
} Site;

typedef struct Catalog {
    const MsvlFile *file;
    Symbols globals; /* with functions, static locals, and what libraries provide */
    VEC(MsvlFunction *) functions;
    VEC(Type *) structs;
    VEC(Site) sites;
    Map site_numbers; /* of statements and MsvlFunctions */
    Map addressed;    /* the symbols to which the program can hold a pointer */
    Map before_step;  /* the statements that are followed by a step, with no test between */
    Map computed;     /* the variables that are assigned more than constants */
    Map tests;        /* for an `empty` that is a whole branch, its `if` */
    bool has_choices, has_hidden_calls, may_read_input, may_handle_signals;
} Catalog;

void catalog_survey(Catalog *catalog, const MsvlFile *file);

unsigned catalog_site(const Catalog *catalog, const void *stmt_or_function);
const MsvlFunction *catalog_function(const Catalog *catalog, const Symbol *symbol);

static inline bool catalog_addresses(const Catalog *catalog, const Symbol *symbol)
{
    return map_get(&catalog->addressed, symbol) != NULL;
}

/* The site to name if the function returns right after this statement, or 0 if the C source has
   no such statement: it only clears or tests a flag that stands for a jump. */
unsigned catalog_exit_site(const Catalog *catalog, const MsvlStmt *stmt);

/* The line of a place, with its file as the user would write it. */
Place place_shown(Place place);

/* Whether the variable is a parameter that points to a struct which C passes by value. */
bool passes_struct(const MsvlFunction *function, const Symbol *variable);

/* Whether the symbol is linked by one of these names, which are separated by spaces. */
bool library_symbol_among(const Symbol *symbol, const char *names);

#endif
