/* Finds the functions that never return. MSVL has no attribute for that, and without it gcc takes
   the paths that report errors for as likely as any other. */
#include "analyse/program.h"

#include "analyse/library.h"
#include "msvl/calls.h"

enum { MOST_ROUNDS = 16 }; /* each finds the callers of what the last has found */

static bool call_never_returns(const Program *program, const MsvlExpr *call)
{
    if (call->kind == MX_INTRINSIC)
        return call->intrinsic == RT_trap || call->intrinsic == RT_unreachable;
    const Symbol *callee = call->kind == MX_CALL ? call_direct_callee(call) : NULL;
    const Global *global = callee ? map_get(&program->global_of, callee) : NULL;
    return global &&
           (global->routine ? global->routine->never_returns : library_never_returns(callee));
}

/* MSVL has no jumps, so control reaches each part of a sequence or stops before it. */
static bool never_ends(const Program *program, const MsvlStmt *stmt)
{
    switch (stmt->kind) {
    case MS_CALL:
        return call_never_returns(program, stmt->value);
    case MS_FRAME:
        return never_ends(program, stmt->body);
    case MS_IF:
        return stmt->otherwise && never_ends(program, stmt->body) &&
               never_ends(program, stmt->otherwise);
    case MS_SEQUENCE:
    case MS_AND:
        FOR_EACH (part, stmt->parts)
            if (never_ends(program, part))
                return true;
        return false;
    default:
        return false;
    }
}

void find_noreturn_routines(const Program *program)
{
    bool has_changed = program->is_sequential && !program->is_foreign;
    for (int round = 0; has_changed && round < MOST_ROUNDS; round++) {
        has_changed = false;
        FOR_EACH (routine, program->routines)
            if (routine->function && !routine->never_returns && never_ends(program, routine->body))
                has_changed = routine->never_returns = true;
    }
}
