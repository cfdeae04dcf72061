/* From a checked MSVL program to files of C. A monitor or a tracer gets inside the program by
   writing C at the hooks. */
#ifndef C2M_COMPILE_H
#define C2M_COMPILE_H

#include "analyse/program.h"
#include "support/buffer.h"

typedef struct Generator Generator;

/* A call as the hooks see it. Its arguments are in temporaries, but those of an intrinsic. */
typedef struct CallSite {
    const MsvlStmt *stmt;
    const MsvlExpr *expr;
    const char *callee; /* a `void *` with the target of an indirect call, else NULL */
    Names arguments;
    const char *result; /* for `called`; NULL if there is none, or if it is a struct */
    const char *target; /* the address that the statement will store to, if it is found already */
} CallSite;

/* Each hook may be NULL. It adds C statements to `out`; `head` and `tail` add declarations. The
   statements may be copied to several places, or dropped where they cannot run, so they hold no
   label and no static variable. Names that begin `c2m_` are kept clear of the program's. */
typedef struct Hooks {
    void *context;

    /* Files of runtime/lib to compile and link with the program, such as "monitor.c". All of
       that folder's headers can be included, from these files and from hooks. */
    Names sources;
    Names flags; /* for gcc, after all others */

    /* The program will be built again with other hooks in a few functions, so it is cut into small
   files, most of which the cache will then have. */
    bool wants_small_files;

    /* The top of every C file. It is called once, before all others, which may use the handle. */
    void (*head)(void *context, Buffer *out, Generator *gen);
    void (*tail)(void *context, Buffer *out); /* a file of its own, after all other hooks */

    /* The function is NULL for the top-level statement. `enter` follows the declarations of the
       parameters, RValue and all locals, and may declare more. `leave` comes just before the
       `state` of rule FUN's closing step, and `left` just after it. At top level that `state` is
       the last of the statement, and exit(status) follows `left`. */
    void (*enter)(void *context, Buffer *out, const MsvlFunction *function);
    void (*leave)(void *context, Buffer *out, const MsvlFunction *function);
    void (*left)(void *context, Buffer *out, const MsvlFunction *function);

    /* The current state is complete, and `step` is about to leave it: it has neither evaluated
       its right sides nor made its external calls. The step is NULL for a closing step, and for
       the common step of statements that run side by side. The text is skipped in the states
       that an external call hides. */
    void (*state)(void *context, Buffer *out, const MsvlStmt *step);

    /* At an `empty` that stands alone, which is all that a jump may leave of itself. */
    void (*empty)(void *context, Buffer *out, const MsvlStmt *stmt);

    /* After each store of `:=`, `<==`, `input` or an initialiser. `address` is C text for where
       it went, or NULL when that is not at hand. */
    void (*wrote)(void *context, Buffer *out, const MsvlStmt *stmt, const MsvlExpr *target,
                  const char *address);

    /* Around each MX_CALL, and each MX_INTRINSIC that is not pure. `call` follows the calls in
       the arguments. `called` precedes the store of the result, and follows each return of
       setjmp. */
    void (*call)(void *context, Buffer *out, const CallSite *call);
    void (*called)(void *context, Buffer *out, const CallSite *call);

    /* Before the condition of an `if` or a loop. */
    void (*test)(void *context, Buffer *out, const MsvlStmt *stmt);

    /* At the end of each round of a loop. It may be skipped if no other round follows. */
    void (*round)(void *context, Buffer *out, const MsvlStmt *loop);

    /* On each edge that meets others, for a hook that puts off counting. All get the same number:
       most likely, the steps that one of them has taken since its last call or round. */
    void (*join)(void *context, Buffer *out, int steps);

    /* Adds an expression, not statements: the branch that this `or` takes, from 0. */
    void (*choose)(void *context, Buffer *out, const MsvlStmt *stmt);

    /* Before each read of an lvalue, and between finding a value and storing it there. Variables
       that are private to one thread are left out. */
    void (*access)(void *context, Buffer *out, const MsvlStmt *stmt, const MsvlExpr *lvalue);
} Hooks;

/* Within a hook: the C lvalue of a global, or of a parameter, local or RValue of the function at
   hand; or the C name of a function. The file that gets the text also gets the declaration. */
const char *c_variable(Generator *gen, const Symbol *symbol);

/* The literal written exactly, since the x87 would read a decimal at a higher precision. */
Name c_double(const char *digits);

/* Within `call`: whether `state` has come already for the step that makes the call. */
bool generator_has_left_state(const Generator *gen);

/* Statements that run side by side are coroutines, in C functions of their own. Unless the program
   is sequential, what `enter` declares is thus visible only to `leave` and `left`, activations
   need not end in the order of a stack, and `state` must name no local. */
bool generator_is_in_coroutine(const Generator *gen);

typedef struct CompileRequest {
    Program *program;
    Name optimisation;  /* a whole flag, such as "-O1"; may be NULL */
    const Hooks *hooks; /* may be NULL */
} CompileRequest;

typedef struct CSource {
    Buffer text;
    Names flags; /* for gcc */
} CSource;

typedef struct CProgram {
    const Program *program;
    VEC(CSource) files;    /* none after an error */
    Names library_sources; /* the files of runtime/lib that it needs */
} CProgram;

CProgram compile_program(const CompileRequest *request);

#endif
