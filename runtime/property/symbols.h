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
    Map listed; /* the globals */
} SymbolTable;

SymbolTable *symbol_table_of(const MsvlFile *file);

const MsvlFunction *table_function(const SymbolTable *table, const Symbol *symbol);

/* Whether the variable is a parameter that points to a struct which C passes by value. */
bool passes_struct(const MsvlFunction *function, const Symbol *variable);

/* Whether the symbol is linked by one of these names, which are separated by spaces. */
bool library_symbol_among(const Symbol *symbol, const char *names);

#endif
