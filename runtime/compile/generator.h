/* What the parts of the C generator share. */
#ifndef C2M_GENERATOR_H
#define C2M_GENERATOR_H

#include "compile/compile.h"
#include "compile/flow.h"

/* One file of generated C. It declares only what it uses. */
typedef struct CFile {
    Buffer code;
    Buffer assembly; /* at file scope */
    Buffer startup;  /* statements that complete the initial values of its variables */
    VEC(Global *) used;
    VEC(const Record *) records;
    Map seen;   /* those globals and records */
    Name flags; /* as its functions have them */
    int unit;   /* as in Symbol */
    long weight;
    bool has_intrinsics, has_constants;
} CFile;

typedef VEC(CFile *) CFiles;

/* A set of Program.contended, by index modulo 64. */
typedef uint64_t Mask;

/* What waits for the end of a statement. */
typedef enum Ending {
    ENDS_FREELY, /* whatever follows starts as soon as it can */
    ENDS_SCOPE,  /* the statements beside it must agree on the last state */
    ENDS_ROUND,  /* the round of a loop, which must have taken a step */
} Ending;

typedef struct Rest {
    Ending ending;
    int round;  /* names the variables of that loop */
    Mask after; /* what the following statements may assign with `<==` before their first step */
} Rest;

/* The C function being written: that of a routine, or of a thread within it. */
typedef struct Body {
    Flow flow;
    Buffer variables; /* declarations of the generator's own */
    bool is_thread;
    bool is_concurrent; /* other threads may be running */
} Body;

struct Generator {
    Program *program;
    Hooks hooks;
    bool sees_states; /* hooks or the count of states need each step */
    Names sources;    /* of the runtime library */
    Map names, taken_names, type_names, placements;
    Map observed; /* the locals that hooks name */
    int hooks_open;
    Map copied;           /* the routines that are static in each file that calls them */
    int numbers, threads; /* the last number given to a temporary, and to a thread */
    Mask calls_mask;
    bool knows_calls_mask;

    CFile *file;
    const Routine *routine;
    Body *body;
    Buffer *out;

    const MsvlStmt *stmt;
    const MsvlExpr *carrier; /* the call whose closing step is the step being written */
    int past;                /* how many `prev` enclose the expression being written */
    bool has_left_state;     /* the count of states has moved on, though no store has yet */
    int target;              /* the number of the address whose value is being found, or 0 */
    bool logs_reads;
};

/* Both use the `gen` of the function that they stand in. */
#define put(...) buffer_printf(gen->out, __VA_ARGS__)

#define HOOK(name, ...)                                                                            \
    (gen->hooks.name                                                                               \
         ? (gen->hooks_open++, gen->hooks.name(gen->hooks.context, gen->out, __VA_ARGS__),         \
            (void)gen->hooks_open--)                                                               \
         : (void)0)

/* generate.c */
void need_source(Generator *gen, const char *name);
void body_open(Generator *gen, Body *body, bool is_thread, bool is_concurrent);
void body_close(Generator *gen, Body *body, Buffer *into);
void put_place(Generator *gen, const MsvlStmt *stmt); /* as a C string */

/* divide.c. Also gives the file of each routine, by its index. The file of the top-level statement
   is for all that needs no other. */
CFiles divide(Generator *gen, CFile **file_of);

/* flags.c */
Name routine_flags(const Routine *routine);
void warn_of_excess_precision(const Program *program);
Names compiler_flags(const Program *program, Name recorded, Name optimisation);

/* native.c. `arguments` are C text, and a `value` or `result` argument is still a pointer. */
void put_expanded_call(Generator *gen, const MsvlExpr *call, Names arguments);

/* declare.c */
const char *c_type(Generator *gen,
                   const Type *type);             /* complete in itself, so a name can follow it */
void need_type(Generator *gen, const Type *type); /* has the file define its structs */
const char *c_member(const Field *field);
const char *c_local(Generator *gen, const Symbol *local);
const char *c_global(Generator *gen, const Global *global);
const char *c_function_type(Generator *gen, const Type *function);
const char *c_native_result(Generator *gen, const Type *function);
bool global_is_exported(Generator *gen, const Global *global);
void file_define_variables(Generator *gen,
                           CFile *file); /* those that it uses, and no other file defines */
void file_claim(Generator *gen, CFile *file, Global *global);
void file_write_declarations(Generator *gen, CFile *file, Buffer *out);

/* expression.c */
void put_value(Generator *gen, const MsvlExpr *expr);
void put_cast(Generator *gen, const MsvlExpr *expr, const Type *type);
void put_converted(Generator *gen, const MsvlExpr *expr, const Type *type);
void put_lvalue(Generator *gen, const MsvlExpr *lvalue);
void put_initialiser(Generator *gen, const MsvlExpr *expr, const Type *type);
const char *c_access_type(Generator *gen, const MsvlExpr *lvalue);
int past_within(const MsvlExpr *lvalue);
bool is_access(Generator *gen, const MsvlExpr *lvalue); /* one that the hook is told of */

/* call.c */
void put_call(Generator *gen, const MsvlExpr *expr);

/* step.c */
void put_state(Generator *gen, const MsvlStmt *step);
void put_bare_step(Generator *gen, const MsvlStmt *step);
void put_store(Generator *gen, const MsvlStmt *stmt, const MsvlExpr *target, const MsvlExpr *value);
void put_wrote(Generator *gen, const MsvlStmt *stmt, const MsvlExpr *target, const char *address);
void lower_step(Generator *gen, MsvlStmt *stmt, const Step *step, Rest rest);

/* io.c */
void put_output(Generator *gen, const MsvlExpr *expr);
void put_input(Generator *gen, const MsvlExpr *target, const char *value);

/* statement.c */
void lower(Generator *gen, MsvlStmt *stmt, Rest rest);
void put_end(Generator *gen, const MsvlStmt *stmt,
             Rest rest); /* the statement says that its interval ends */

/* threads.c */
void lower_threads(Generator *gen, MsvlStmt *stmt, Rest rest);
Mask mask_assigned(Generator *gen, MsvlStmt *stmt, Mask after); /* by `<==` before the first step */
void put_gate(Generator *gen, MsvlStmt *stmt, Mask pending); /* before the statement's own reads */

#endif
