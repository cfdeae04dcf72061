/* From a checked MSVL program to a native one, through generated C and the host's gcc. A monitor
   or a tracer gets inside the program by writing C at the hooks. */
#ifndef C2M_COMPILE_H
#define C2M_COMPILE_H

#include "command/options.h"
#include "support/buffer.h"

/* Each hook may be NULL. It adds C statements to `out`; `head` and `tail` add declarations. The
   statements may be copied to several places, or dropped where they cannot run, so they hold no
   label and no static variable. Names that begin `c2m_` are kept clear of the program's. */
typedef struct Hooks {
    void *context;

    /* Files of runtime/lib to compile and link with the program, such as "monitor.c". All of
       that folder's headers can be included, from these files and from hooks. */
    Names sources;

    void (*head)(void *context, Buffer *out); /* the top of every C file, called once */
    void (*tail)(void *context, Buffer *out); /* the end of one file, after all other hooks */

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
       setjmp. `callee` names a `void *` that holds the target of an indirect call, else is NULL. */
    void (*call)(void *context, Buffer *out, const MsvlStmt *stmt, const MsvlExpr *call,
                 const char *callee);
    void (*called)(void *context, Buffer *out, const MsvlStmt *stmt, const MsvlExpr *call,
                   const char *callee);
} Hooks;

/* Within a hook: the C lvalue of a global, or of a parameter, local or RValue of the function at
   hand; or the C name of a function. The file that gets the text also gets the declaration. */
const char *c_variable(const Symbol *symbol);

/* Whether no statements run side by side. If some do, they are coroutines in C functions of their
   own: what `enter` declares is then visible only to `leave` and `left`, activations need not end
   in the order of a stack, and `state` must name no local. */
bool program_is_sequential(const MsvlFile *program);

typedef struct Executable {
    Name path;
    Name scratch; /* the folder that holds it, until it is released */
} Executable;

/* Builds the program, or finds it in the cache. `hooks` may be NULL. False after reporting. */
bool executable_build(Executable *executable, const MsvlFile *program, const Options *options,
                      const Hooks *hooks);
void executable_release(Executable *executable);

/* What the program gets as argv[0]. */
Name program_name(const Options *options);

#endif
