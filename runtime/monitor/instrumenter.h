/* What the parts of the instrumenter share. They write C in the terms of
 * runtime/lib/monitor/monitor.h. */
#ifndef C2M_INSTRUMENTER_H
#define C2M_INSTRUMENTER_H

#include "monitor/atoms.h"
#include "monitor/instrument.h"

#include <inttypes.h>

typedef struct Instrumenter {
    MonitorRequest request;
    const Sites *sites;
    const Footprint *footprint;
    Generator *gen;
    /* As in monitor.h. */
    bool is_by_hand, is_stepping, has_threads, has_registers, has_thunks, has_marks_base,
        may_unwind;
    Symbols pointed; /* native functions that matter, and that a pointer might reach */

    const MsvlFunction *function;
    bool tracks_last;      /* it keeps the site of its last step */
    bool may_be_resumed;   /* by longjmp or the like, after calls that never returned */
    bool has_stepped;      /* `call` has written the step that `state` is about to be asked for */
    PropertyMask awaiting; /* these have an event whose state the next store completes */
} Instrumenter;

#define MASK "%#" PRIx64 "ULL"

/* instrument.c */
void write_event(Buffer *out, const char *site, const char *state, PropertyMask properties,
                 Event event, const char *timing);
void write_last(const Instrumenter *self, Buffer *out, const MsvlStmt *stmt);
void write_slot(const Instrumenter *self, Buffer *out, const Slot *slot, const char *value);
void bind_addressed(const Instrumenter *self, Buffer *out, const MsvlStmt *stmt,
                    const MsvlExpr *expr);
Readers readers_of(const Instrumenter *self, const MsvlExpr *target); /* whom a store may concern */
void write_store(Instrumenter *self, Buffer *out, const MsvlStmt *stmt, const MsvlExpr *target,
                 const char *address);
bool native_may_enter(const Instrumenter *self, const Symbol *function);

/* calls.c */
bool returns_again(const MsvlExpr *expr);
bool raises_call_event(const Instrumenter *self, const MsvlExpr *call);
void write_call(void *context, Buffer *out, const CallSite *call);
void write_called(void *context, Buffer *out, const CallSite *call);
void find_pointed(Instrumenter *self);

/* plan.c */
void write_plan(void *context, Buffer *out);
void choose_runtime(Instrumenter *self, Hooks *hooks);

#endif
