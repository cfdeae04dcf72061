/* What the stages of the linker share. It selects units (select.c), finds the definitions that
   main can reach and binds their references (reach.c), gives native code the names that it uses
   (exports.c), and builds the program (link.c). What goes wrong is told by explain.c. */
#ifndef C2M_LINKER_H
#define C2M_LINKER_H

#include "link/link.h"
#include "link/native.h"
#include "link/structs.h"

/* A name by which native code uses a definition. */
typedef struct NativeName {
    Name name;
    Symbol *symbol;
} NativeName;

typedef struct Linker {
    const LinkRequest *request;
    Units units;
    Unit *main;
    Module *program; /* the native program that main is in, or NULL */
    Modules modules; /* that, and the shared libraries that are translated */
    bool holds_several_programs;
    Native native;
    Map offers;      /* by link name: the public Definitions of all units, taken or not */
    Map definitions; /* by symbol */
    Map natives;     /* by link name: the one symbol that stands for a library's */
    Map wrapped;     /* the names under --wrap */
    VEC(NativeName) exports;
    bool exports_all;
    Structs structs;
} Linker;

static inline Definitions linker_offers(const Linker *linker, Name name)
{
    const Definitions *offers = map_get(&linker->offers, name);
    return offers ? *offers : (Definitions){0};
}

/* select.c */
bool select_main(Linker *linker);
void select_units(Linker *linker);

/* The definitions of a name that could still join the program, one for each source. */
Definitions select_candidates(const Linker *linker, Name name);

/* reach.c */
void reach_program(Linker *linker);

/* The definition in a taken unit that `user` gets for that link name, or NULL. */
Definition *reach_lookup(const Linker *linker, const Unit *user, Name name);

/* The symbol of the program that a reached symbol of a unit stands for. */
Symbol *reach_target(Linker *linker, const Unit *unit, Symbol *symbol);

/* assembly.c. The number is one that no other unit has, and not 0. */
void separate_assembly(Unit *unit, int number);

/* exports.c */

/* Does to the units' references what --wrap does. */
void wrap_references(Linker *linker, Name name);

/* Wraps each name that the taken units or the native program show to be wrapped. False if none. */
bool infer_wraps(Linker *linker);

Name native_use_name(const Linker *linker, NativeUse use); /* after --wrap */

/* The names that dlsym and modules may look for, if the program can use those at all. */
Names names_for_modules(Linker *linker);

/* Marks the exported definitions, and returns the options for the native link. */
Names export_names(Linker *linker);

/* explain.c */

/* A reached name that nothing in the program defines. */
typedef struct Missing {
    const Symbol *symbol;
    const Definition *user; /* NULL for native code */
    Place use;
    const Module *holder; /* has its own definition, where a weak one or a library's would serve */
} Missing;

typedef VEC(Missing) Missings;

/* A note with the user's command, and these words added to it. */
void advise_adding(const Linker *linker, const char *word, const char *value);

/* How to do without the unit, where its object can stand in for it. */
void advise_native(const Linker *linker, const Unit *unit);

/* Names the rejected units that are not taken, as a cause of a missing name. False if none. */
bool explain_rejected_units(const Linker *linker, Name missing);

void explain_users(const Definition *user, Place use);
void explain_missing(const Linker *linker, Missings missing); /* one error for each cause */
void explain_duplicates(const Linker *linker);                /* duplicates, and doubtful choices */

#endif
