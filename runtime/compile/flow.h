/* The control flow of one C function, as a graph whose nodes hold C text.

   MSVL has no jumps. A translated `break` or `goto` sets a flag, and each statement that it passes
   over tests the flag. Threading follows the value of each flag along the edges, and leads an edge
   past the tests that it decides, which brings the jump back. No step is lost on the way: an edge
   that passes an assignment to a flag carries a copy of it. */
#ifndef C2M_FLOW_H
#define C2M_FLOW_H

#include "analyse/program.h"
#include "support/buffer.h"

typedef int Label;

/* Most assignments that one edge carries. */
enum { MAX_CARRIED = 8 };

typedef struct Edge {
    int target; /* a node */
    VEC(int) carried;
} Edge;

/* A store to a variable that may be a flag. */
typedef struct FlagStore {
    const Symbol *variable;
    bool is_constant;
    Wide value;
} FlagStore;

typedef enum NodeKind { NODE_ACTION, NODE_TEST, NODE_JUMP, NODE_END } NodeKind;

typedef struct Node {
    NodeKind kind;
    size_t start, length; /* in the text: C statements, or the condition of a test */
    Label labels[2];      /* a jump has the first; a test, where to go if it holds and if not */
    Range range;          /* of a test; the subject is NULL when it has no such form */
    bool is_constant, holds;
    VEC(FlagStore) stores;
    bool is_light;   /* an action that does nothing but its constant stores */
    bool ends_round; /* an action that only those edges need which stay in its loop */
    bool restarts;   /* it has a call, or ends a round */
    int steps;       /* that it takes, after the last of those if any */
    Edge edges[2];   /* set by threading; a test has both */
} Node;

typedef struct Flow {
    Arena arena;
    Buffer text; /* what is written here belongs to the next node */
    size_t taken;
    VEC(Node *) nodes; /* the first is the entry */
    VEC(int) places;   /* the node of each label */
    Node *next;        /* the action being written */
} Flow;

typedef struct FlowWriters {
    void *context;
    void (*value)(void *context, Buffer *out, const MsvlExpr *expr);
    void (*join)(void *context, Buffer *out, int steps); /* as in Hooks */
} FlowWriters;

/* flow.c */
void flow_start(Flow *flow);
Label flow_label(Flow *flow);
void flow_place(Flow *flow, Label label);
void flow_jump(Flow *flow, Label label);
void flow_note_store(Flow *flow, const Symbol *variable, const MsvlExpr *value);
void flow_note_step(Flow *flow);
void flow_note_restart(Flow *flow); /* a call, after which steps are counted from 0 */

/* Makes an action of the text so far. Placing a label or a jump does so too. */
void flow_action(Flow *flow, bool is_light);
void flow_end_round(Flow *flow); /* likewise, just before the jump to the top of a loop */

/* Makes a test of the text since the last action. `condition` is NULL if nothing is to be
   concluded from it. */
void flow_test(Flow *flow, const MsvlExpr *condition, Label yes, Label no);

/* Ends the graph, writes it as C statements, and releases it. */
void flow_finish(Flow *flow, Buffer *out, FlowWriters writers);

/* jumps.c */
bool variable_may_be_flag(const Symbol *variable);
void flow_thread_jumps(Flow *flow); /* sets the edges of each node that can be reached */

#endif
