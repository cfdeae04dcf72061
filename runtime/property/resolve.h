/* From the names in a property to the program's variables and functions. */
#ifndef C2M_RESOLVE_H
#define C2M_RESOLVE_H

#include "property/symbols.h"
#include "property/term.h"

/* [FILE::][FUNCTION::][N::]NAME, where N picks one of several things that have this name. */
typedef struct Path {
    Place place;
    Name file, function, name;
    int ordinal;          /* from 1; 0 when not given */
    bool is_library_only; /* a function is the library's, and may be absent */
} Path;

/* These report an error and return NULL unless exactly one thing is meant. `defined` are the
   property's own names, for suggestions. */
Term *resolve_variable(const SymbolTable *table, Path path, Names defined);
Term *resolve_event(const SymbolTable *table, TermKind kind, Path path); /* also TERM_INSIDE */
Type *resolve_struct(const SymbolTable *table, Place place, Name tag);

/* `passed` or `dangles`, `holds` and `recycled`, as the formulas that they stand for. */
Term *resolve_passed(const SymbolTable *table, Place place, Term *value, bool is_freed);
Term *resolve_holds(Place place, Term *value);
Term *resolve_recycled(const SymbolTable *table, Place place, Term *value);

bool table_has_variable(const SymbolTable *table, Name name);

/* Whether the path of some source file ends in these components. */
bool table_has_file(const SymbolTable *table, const char *tail);

#endif
