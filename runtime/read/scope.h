/* Names and what they mean. A name counts in the whole of its scope, also before its declaration,
   so the uses in a scope are bound when it closes. The scopes are the file, a function, and the
   block of a `local` statement. Struct tags belong to the file. */
#ifndef C2M_SCOPE_H
#define C2M_SCOPE_H

#include "msvl/tree.h"
#include "support/map.h"

typedef struct Declared {
    Symbol *symbol;
    Place place;
    bool is_parameter;
} Declared;

typedef VEC(Declared) Declareds;

typedef struct Use {
    MsvlExpr *name;
    Name file;
    MsvlFunction *function;
    Symbol **copy; /* also receives the symbol; may be NULL */
    bool is_called;
} Use;

typedef struct Scope {
    struct Scope *outer;
    Map names; /* to Declared */
    int first_use, depth;
} Scope;

typedef struct Tag {
    Type *type;
    Place place; /* of its definition; with it, the tag alone names the type */
} Tag;

/* A variable of `local x:{...}` that the block does not declare has the type of the outer x. */
typedef struct Shadow {
    Symbol *symbol;
    MsvlExpr *outer;
} Shadow;

typedef struct Scopes {
    Arena scratch; /* for all that the tree does not keep */
    Scope *current;
    MsvlFunction *function;
    Symbols globals;
    Map tags;
    VEC(Use) unbound;
    VEC(Shadow) shadows; /* inner ones first */
    MsvlStmts unsized;   /* declarations whose initialisers give a size */
    Map doubtful;        /* names that a dropped statement may have declared, or already reported */
} Scopes;

void scope_open(Scopes *scopes);
void scope_close(Scopes *scopes);

/* Returns the symbol that counts: an earlier one, if this declares it again. */
Symbol *scope_declare(Scopes *scopes, Declared declared);

/* Makes the name the block's own, with a type still to come. */
Symbol *scope_shadow(Scopes *scopes, Name name, Place place);

void scope_use(Scopes *scopes, MsvlExpr *name, Name file, Symbol **copy);

/* Notes that the expression just parsed is called. */
void scope_call(Scopes *scopes, const MsvlExpr *callee);

/* Gives the variable of a closed block the type that its name has outside. */
void scope_inherit(Scopes *scopes, const MsvlExpr *name, Name file);

/* Forgets what a dropped statement left to do. */
typedef struct Checkpoint {
    int unbound, unsized;
} Checkpoint;

Checkpoint scope_checkpoint(const Scopes *scopes);
void scope_roll_back(Scopes *scopes, Checkpoint checkpoint);

/* No error is due for this name from now on. Tells whether that is new. */
bool scope_doubt(Scopes *scopes, Name name);

/* Binds the uses from `first` on to what is declared so far. */
void scope_bind_now(Scopes *scopes, int first);

/* The struct of that name, which is new and incomplete at first. */
Tag *scope_tag(Scopes *scopes, Name name);

/* Closes the file's scope, and supplies what files use undeclared: the paper's flags, the exit
   status and library symbols. The checker reports the names that stay unbound. */
struct ReadOptions;
void scope_finish(Scopes *scopes, MsvlFile *file, const struct ReadOptions *options);

Name result_name(void); /* RValue, in either dialect */

#endif
