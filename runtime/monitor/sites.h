/* The statements of a program by number, which is how the monitor's log names them, and what the
   instrumenter needs to know about them. */
#ifndef C2M_SITES_H
#define C2M_SITES_H

#include "property/symbols.h"

/* A statement, or the head of a function. Site 0 is nowhere. */
typedef struct Site {
    unsigned number;
    Place place;   /* in C if the program says where, else in MSVL */
    Name function; /* NULL at top level */
} Site;

typedef struct Sites {
    const MsvlFile *file;
    const SymbolTable *table;
    VEC(Site *) all;
    Map by_number, by_node; /* a node is a statement or an MsvlFunction */
    Map addressed;          /* the symbols to which the program can hold a pointer */
    Map computed;           /* the variables that are assigned more than constants */
    Map tests;              /* for an `empty` that is a whole branch, its `if` */
    Map partial;            /* in format 1: stores that are not the last of one C assignment */
    bool has_choices, has_hidden_calls;
} Sites;

Sites *sites_of(const SymbolTable *table);

unsigned site_of(const Sites *sites, const void *node);

static inline const Site *site_numbered(const Map *by_number, unsigned number)
{
    return number ? map_get(by_number, (const void *)(uintptr_t)number) : NULL;
}

static inline bool is_addressed(const Sites *sites, const Symbol *symbol)
{
    return symbol->is_exported || symbol->is_used || symbol->section ||
           map_get(&sites->addressed, symbol);
}

/* Whether the monitor must look at each state as a whole, since the text is not one that c2m makes
   of C. */
static inline bool is_by_hand(const Sites *sites)
{
    return sites->file->kind == MSVL_FOREIGN || sites->has_choices || sites->has_hidden_calls;
}

/* Whether the program names one of these library functions, which are separated by spaces. */
bool program_uses(const Sites *sites, const char *names);

/* Whether the argument is a pointer only in MSVL, where C copies an object or assigns to it. */
bool is_used_in_place(const MsvlExpr *call, int index);
const MsvlExpr *addressed_lvalue(const MsvlExpr *pointer); /* `x` for `&x`; may be NULL */

/* The lvalue that an implied `memcpy` or `memset` writes whole, or NULL. */
const MsvlExpr *implied_target(const MsvlExpr *call);

static inline const MsvlExpr *without_casts(const MsvlExpr *expr)
{
    while (expr && expr->kind == MX_CAST)
        expr = expr->left;
    return expr;
}

/* The site to name if the function returns right after this statement, or 0 if the C source has
   no such statement: it only clears or tests a flag that stands for a jump. */
unsigned exit_site_of(const Sites *sites, const MsvlStmt *stmt);

#endif
