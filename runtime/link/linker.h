/* What the stages of the linker share. It selects units (select.c), finds the definitions that
   main can reach and binds their references (reach.c), and builds the program (link.c). */
#ifndef C2M_LINKER_H
#define C2M_LINKER_H

#include "link/link.h"
#include "link/native.h"
#include "link/structs.h"

typedef struct Linker {
    const LinkRequest *request;
    Units units;
    Unit *main;
    bool holds_several_programs;
    Native native;
    Map offers;      /* by link name: the public Definitions of all units, taken or not */
    Map definitions; /* by symbol */
    Map natives;     /* by link name: the one symbol that stands for a library's */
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

/* Names the rejected units that are not taken, as a cause of a missing name. False if none. */
bool report_rejected_units(const Linker *linker, Name missing);

/* The definitions of a name that could still join the program, one for each source. */
Definitions select_candidates(const Linker *linker, Name name);

/* reach.c */
void reach_program(Linker *linker);

/* The definition in a taken unit that `user` gets for that link name, or NULL. */
Definition *reach_lookup(const Linker *linker, const Unit *user, Name name);

/* The symbol of the program that a reached symbol of a unit stands for. */
Symbol *reach_target(Linker *linker, const Unit *unit, Symbol *symbol);

#endif
