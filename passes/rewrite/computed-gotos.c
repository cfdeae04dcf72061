/* Pass `computed-gotos`. The address of a label is a small number, so `goto *p` is a switch on p
   whose cases are plain gotos. A function gets one such switch, and the others jump to it. */
#include "rewrite/passes.h"

typedef struct Dispatch {
    Label *label;
    Expr *address;
} Dispatch;

static void emit_dispatch(Block *out, const Dispatch *dispatch, Place place)
{
    emit_jump(out, S_LABEL, dispatch->label, place);
    Stmt *choice = emit(out, S_SWITCH, place);
    choice->value = dispatch->address;
    FOR_EACH (label, current_function->addressed) {
        Expr *address = ir_integer(dispatch->address->type, label->address);
        Stmt *arm = emit(&choice->body, S_CASE, place);
        PUSH(&scratch, arm->ranges, ((Range){address, address}));
        emit_jump(&choice->body, S_GOTO, label, place);
    }
    emit(&choice->body, S_CASE, place)->is_default = true;
    emit(&choice->body, S_CALL, place)->value = ir_intrinsic(RT_trap, NULL);
}

static void rewrite(Stmt *stmt, Block *out, void *context)
{
    Dispatch *dispatch = context;
    if (stmt->kind != S_GOTO || stmt->label) {
        PUSH(&scratch, *out, stmt);
        return;
    }
    bool is_first = !dispatch->label;
    if (is_first)
        *dispatch = (Dispatch){ir_label("dispatch"), ir_local("label$", type_basic(TY_LONG))};
    emit_assign(out, dispatch->address, stmt->value, stmt->place);
    if (is_first)
        emit_dispatch(out, dispatch, stmt->place);
    else
        emit_jump(out, S_GOTO, dispatch->label, stmt->place);
}

void lower_computed_gotos(Function *function)
{
    Dispatch dispatch = {0};
    if (ir_may_hold(S_GOTO))
        ir_rewrite(&function->body, rewrite, &dispatch);
}
