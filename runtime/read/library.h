/* Prototypes for the library functions that a file calls without one. None is ever guessed. */
#ifndef C2M_LIBRARY_H
#define C2M_LIBRARY_H

#include "read/read.h"
#include "read/scope.h"

typedef struct Wanted {
    Name name;
    Place place; /* of its first use */
    bool is_called;
    Symbol *symbol; /* stays NULL if no library has it */
} Wanted;

typedef VEC(Wanted *) Wanteds;

/* Looks in the headers of the options, then in the standard unit, then in the C library's headers.
 */
void library_supply(Scopes *scopes, Wanteds wanted, const ReadOptions *options);

/* A function that the standard library is known to have. */
Symbol *library_standard(Name name);

/* A unit that has nothing but `library` lines and their structs. */
extern const char standard_unit[];

/* Sets the symbols that the headers declare, with types of their own. No headers stand for those
   of the C library. False if GCC could not be asked. */
bool header_declare(Wanteds wanted, Names headers);

#endif
