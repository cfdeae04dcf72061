/* What the parts of the C generator share. There is one generator at a time, because hooks ask it
   for names without a handle. */
#ifndef C2M_GENERATOR_H
#define C2M_GENERATOR_H

#include "compile/compile.h"
#include "compile/flow.h"

/* One file of generated C. It declares only what it uses. */
typedef struct CFile {
    Buffer code;
    Buffer startup; /* statements that complete the initial values of its variables */
    VEC(Global *) used;
    VEC(const Record *) records;
    Map seen; /* those globals and records */
} CFile;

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

typedef struct Generator {
    Program *program;
    Hooks hooks;
    bool sees_states; /* hooks or the count of states need each step */
    Names sources;    /* of the runtime library */
    Map names, taken_names, type_names, homes;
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
    bool logs_reads;
} Generator;

extern Generator gen;

#define put(...) buffer_printf(gen.out, __VA_ARGS__)

#define HOOK(name, ...)                                                                            \
    (gen.hooks.name ? gen.hooks.name(gen.hooks.context, gen.out, __VA_ARGS__) : (void)0)

/* generate.c */
typedef VEC(Buffer) Buffers;
Buffers generate_c(Program *program, const Hooks *hooks, int jobs, Names *sources);
void need_source(const char *name);
void body_open(Body *body, bool is_thread, bool is_concurrent);
void body_close(Body *body, Buffer *into);
void put_place(const MsvlStmt *stmt);                     /* as a C string */
Symbols function_variables(const MsvlFunction *function); /* parameters, RValue and locals */

/* declare.c */
const char *c_type(const Type *type); /* complete in itself, so a name can follow it */
void need_type(const Type *type);     /* has the file define its structs */
const char *c_member(const Field *field);
const char *c_local(const Symbol *local);
const char *c_global(const Global *global);
const char *c_function_type(const Type *function);
const char *c_native_result(const Type *function);
bool global_is_exported(const Global *global);
void file_define_variables(CFile *file); /* those that it uses, and no other file defines */
void file_claim(CFile *file, Global *global);
void file_write_declarations(CFile *file, Buffer *out);

/* expression.c */
void put_value(const MsvlExpr *expr);
void put_converted(const MsvlExpr *expr, const Type *type);
void put_lvalue(const MsvlExpr *lvalue);
void put_initialiser(const MsvlExpr *expr, const Type *type);
const char *c_access_type(const MsvlExpr *lvalue);
int past_within(const MsvlExpr *lvalue);

/* call.c */
void put_call(const MsvlExpr *expr);

/* step.c */
void put_state(const MsvlStmt *step);
void put_bare_step(const MsvlStmt *step);
void put_store(const MsvlStmt *stmt, const MsvlExpr *target, const MsvlExpr *value);
void put_wrote(const MsvlStmt *stmt, const MsvlExpr *target, const char *address);
void lower_step(MsvlStmt *stmt, const Step *step, Rest rest);

/* transput.c */
void put_output(const MsvlExpr *expr);
void put_input(const MsvlExpr *target, const char *value);

/* statement.c */
void lower(MsvlStmt *stmt, Rest rest);
void put_end(const MsvlStmt *stmt, Rest rest); /* the statement says that its interval ends */

/* threads.c */
void lower_threads(MsvlStmt *stmt, Rest rest);
Mask mask_assigned(MsvlStmt *stmt, Mask after); /* by `<==` before the first step */
void put_gate(MsvlStmt *stmt, Mask pending);    /* before the statement's own reads */

#endif
