/* The names that a property can use: those of the program, as C has them. */
#ifndef C2M_SYMBOLS_H
#define C2M_SYMBOLS_H

#include "msvl/tree.h"
#include "support/map.h"

typedef struct SymbolTable {
    const MsvlFile *file;
    Symbols globals; /* with functions, static locals, and what libraries provide */
    VEC(MsvlFunction *) functions;
    VEC(Type *) structs;
    Map listed;                  /* the globals */
    Map by_identity, principals; /* see table_principal */
    Map passed;      /* by principal library function: the types of its arguments at each call */
    bool is_lenient; /* a name that the program lacks is no error, as in one test of many */
} SymbolTable;

SymbolTable *symbol_table_of(const MsvlFile *file);

/* To a property, all declarations of a library function are one function, and so are the copies of
   a header's static function. This gives the first of them, and any other symbol itself. */
const Symbol *table_principal(const SymbolTable *table, const Symbol *symbol);

/* The type of an argument that the prototype does not give: what all calls pass there, or `long` if
   they differ. NULL if none passes one. The index counts from 0. */
Type *table_passed_type(const SymbolTable *table, const Symbol *function, int index);
bool table_passes_text(const SymbolTable *table, const Symbol *function, int index);

bool type_is_text(const Type *type);

/* How many parameters come before C's first: one if a struct is returned. */
static inline int hidden_parameters(const Type *function)
{
    return function->parameters.count && function->parameters.items[0].passing == PASS_RESULT;
}

const MsvlFunction *table_function(const SymbolTable *table, const Symbol *symbol);

/* Whether the variable is a parameter that points to a struct which C passes by value. */
bool passes_struct(const MsvlFunction *function, const Symbol *variable);

/* Whether the symbol has one of these C names, which are separated by spaces. */
bool library_symbol_among(const Symbol *symbol, const char *names);

#endif
