/* What the compiler learns about a program before it writes any C: its globals and functions,
   which of them may run side by side, and which stores and reads may touch the same memory. */
#ifndef C2M_PROGRAM_H
#define C2M_PROGRAM_H

#include "msvl/tree.h"
#include "support/map.h"

/* gcc's stack holds a few times as many levels. */
enum { MAX_EXPRESSION_DEPTH = 10000 };

typedef struct Routine Routine;

/* A function, or the top-level statement. */
struct Routine {
    const MsvlFunction *function; /* NULL at top level */
    MsvlStmt *body;
    int index;
    long weight;              /* nodes of its tree */
    VEC(Routine *) mentioned; /* all functions that it names */
    bool is_addressed;
    bool is_concurrent; /* may be called beside another statement */
    bool has_threads;   /* runs statements side by side itself */
    bool calls_setjmp;
    bool never_returns;
    bool needs_own_code; /* it looks at its frame, or its assembly may define a label */
    int cleanups;        /* how many calls of c2m_cleanup_push it has */
};

/* A variable or function outside all functions. */
typedef struct Global {
    Symbol *symbol;
    Routine *routine;  /* of a function that the program defines */
    MsvlExpr *initial; /* with `setup`, the value that holds from the first state; may be NULL */
    MsvlStmts setup;
    Place first_use;
    bool is_defined;
} Global;

typedef struct Program {
    const MsvlFile *file;
    VEC(Routine *) routines; /* in text order, and the top-level statement last */
    VEC(Global *) globals;
    Map global_of;       /* by symbol */
    Map owner_of;        /* the routine of each parameter and local */
    MsvlExprs contended; /* the targets of each `<==` that may run beside another statement */
    int history;         /* how many states back `prev` reaches */
    Place too_deep;      /* a statement with an expression that cannot be compiled */
    bool is_foreign;     /* not written by c2m */
    bool is_sequential;
    bool has_callbacks; /* takes the address of one of its functions */
    bool hides_states;  /* has an external call that may run its own functions */
    bool may_fail;      /* may turn out to have no model */
} Program;

/* program.c */
Program *program_analyse(const MsvlFile *file);
Global *program_global(Program *program, Symbol *symbol); /* adds one that is new */
Symbols function_variables(const MsvlFunction *function); /* parameters, RValue and locals */
bool call_is_internal(const MsvlExpr *call); /* whether the callee's states are part of the run */
bool call_hides_states(const Program *program, const MsvlExpr *call);
bool expr_has_call(const MsvlExpr *expr); /* of a function, or of an intrinsic with effects */
bool expr_has_internal_call(const MsvlExpr *expr);
bool variable_is_private(const Program *program, const Symbol *variable); /* to one thread */

/* A conjunction that needs no threads, because it takes at most one step of its own and its `<==`
   can be put in order beforehand. A lone assignment, call or declaration is one too. */
typedef struct Step {
    MsvlStmts now;         /* declarations, `<==`, input and output, in dependency order */
    MsvlStmts assignments; /* `:=` */
    MsvlStmts calls;       /* external ones */
    MsvlStmt *carrier;     /* an internal call, or `:=` of one, whose closing step is the step */
    bool takes_step, is_empty;
} Step;

/* shape.c */
bool step_of(MsvlStmt *stmt, bool is_concurrent, Step *step); /* false when it is no Step */
bool stmt_needs_threads(MsvlStmt *stmt, bool is_concurrent);
bool stmt_may_take_no_step(MsvlStmt *stmt);
bool stmt_may_end_open(MsvlStmt *stmt);     /* without saying that its interval ends */
MsvlExprs stmt_targets_now(MsvlStmt *stmt); /* of a member of Step.now */

/* noreturn.c */
void find_noreturn_routines(const Program *program);

/* reach.c. `variable` is NULL for what a pointer points to. */
void reach_note_function(const MsvlFunction *function);
bool reach_has(Symbol *function, const Symbol *variable, bool pointers_may_reach_it);

/* overlap.c */
bool lvalue_is_part(const MsvlExpr *lvalue); /* a member or an element of its `left` */
Symbol *lvalue_root(const MsvlExpr *lvalue); /* NULL when it is reached through a pointer */
bool lvalues_may_overlap(const MsvlExpr *one, const MsvlExpr *other);
bool stores_may_clash(const MsvlExpr *one, const MsvlExpr *other); /* of one step */
bool expr_may_read(const MsvlExpr *expr, const MsvlExpr *target);
bool stmt_may_read(MsvlStmt *stmt, const MsvlExpr *target); /* for a statement with no body */

/* constant.c */
__extension__ typedef __int128 Wide; /* holds each value of each type of up to 64 bits */

/* Says that the value of `subject` is, or is not, in low..high. */
typedef struct Range {
    const MsvlExpr *subject;
    Wide low, high;
    bool is_negated;
} Range;

bool constant_integer(const MsvlExpr *expr, Wide *value);
Wide constant_lowest(const Type *type);
Wide constant_highest(const Type *type);
Wide constant_converted(Wide value, const Type *type);
bool constant_range(const MsvlExpr *condition, Range *range); /* of a subject without effects */
const Type *type_of_item(const Type *list, int index);        /* in an initialiser of that type */
bool constant_initialiser(const Program *program, const MsvlExpr *expr, const Type *type);
bool expr_same(const MsvlExpr *one, const MsvlExpr *other);

#endif
