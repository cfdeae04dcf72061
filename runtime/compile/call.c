/* Calls. Every function keeps the native calling convention, so that a library can call it back:
   a `value` argument is passed as the struct that it points to, and the struct that a function
   returns is stored where its `result` argument points.

   A call that needs anything done around it becomes a statement expression, with its arguments
   in temporaries. */
#include "compile/generator.h"

#include "analyse/library.h"
#include "msvl/calls.h"

typedef struct Call {
    const MsvlExpr *expr;
    const Type *type;    /* of the function; NULL for an intrinsic or a builtin without one */
    const char *builtin; /* may be NULL */
    bool is_indirect;
    int number; /* of its temporaries; 0 when it has none */
} Call;

static Parameter parameter_at(const Call *call, int index)
{
    if (call->type && index < call->type->parameters.count)
        return call->type->parameters.items[index];
    const MsvlExpr *argument = call->expr->arguments.items[index];
    Type *type = argument->type;
    if (type->kind == TY_ARRAY || type->kind == TY_FUNCTION)
        type = type_pointer(type->kind == TY_ARRAY ? type->target : type);
    return (Parameter){.type = type, .passing = argument->is_by_value ? PASS_VALUE : PASS_PLAIN};
}

static bool gives_struct(const Call *call)
{
    return call->expr->arguments.count && parameter_at(call, 0).passing == PASS_RESULT;
}

static void put_argument(Generator *gen, const Call *call, int index)
{
    Parameter parameter = parameter_at(call, index);
    const MsvlExpr *argument = call->expr->arguments.items[index];
    bool is_wide = call->expr->kind == MX_CALL && type_align(parameter.type) >= 16;
    if (parameter.passing == PASS_VALUE)
        put("c2m_load(%s, ", c_type(gen, parameter.type->target));
    else if (is_wide)
        put("c2m_aligned(%s, ", c_type(gen, parameter.type));
    if (call->number)
        put("c2m_argument%d_%d", call->number, index);
    else if (call->expr->kind == MX_INTRINSIC)
        put_value(gen, argument);
    else
        put_converted(gen, argument, parameter.type);
    if (parameter.passing == PASS_VALUE || is_wide)
        put(")");
}

static void put_callee(Generator *gen, const Call *call)
{
    const MsvlExpr *callee = call->expr->left;
    if (call->expr->kind == MX_INTRINSIC) {
        put("%s", intrinsic_info[call->expr->intrinsic].name);
    } else if (call->builtin) {
        put("__builtin_%s", call->builtin);
    } else if (callee->kind == MX_NAME && !call->is_indirect) {
        put("%s", c_variable(gen, callee->reference.symbol));
    } else {
        put("((%s *)", c_function_type(gen, call->type));
        if (call->is_indirect && call->number)
            put("c2m_callee%d", call->number);
        else
            put_value(gen, callee);
        put(")");
    }
}

/* An instruction may need a constant, which a temporary would hide. */
static Names argument_texts(Generator *gen, const Call *call)
{
    Names texts = {0};
    Buffer *out = gen->out;
    FOR_EACH (argument, call->expr->arguments) {
        const Type *type = parameter_at(call, argument_index).type;
        Buffer text = {0};
        gen->out = &text;
        put("(%s", type->kind == TY_POINTER ? "(void *)" : "");
        if (call->number && !constant_initialiser(gen->program, argument, type))
            put("c2m_argument%d_%d", call->number, argument_index);
        else
            put_cast(gen, argument, type);
        put(")");
        PUSH(&permanent, texts, intern(buffer_text(&text)));
        buffer_release(&text);
    }
    gen->out = out;
    return texts;
}

static void put_bare_call(Generator *gen, const Call *call)
{
    const Symbol *callee = call_direct_callee(call->expr);
    if (callee && symbol_is_expanded(callee) && !callee->is_defined && gen->body) {
        put_expanded_call(gen, call->expr, argument_texts(gen, call));
        return;
    }
    bool is_cast = call->builtin || call->expr->kind == MX_INTRINSIC;
    if (is_cast)
        put("((%s)", c_type(gen, call->expr->type));
    put_callee(gen, call);
    put("(");
    for (int i = gives_struct(call); i < call->expr->arguments.count; i++) {
        put_argument(gen, call, i);
        put("%s", i + 1 < call->expr->arguments.count ? ", " : "");
    }
    put(is_cast ? "))" : ")");
}

static void put_temporaries(Generator *gen, const Call *call)
{
    if (call->is_indirect) {
        put("void *c2m_callee%d = ", call->number);
        put_value(gen, call->expr->left);
        put("; ");
    }
    FOR_EACH (argument, call->expr->arguments) {
        const Type *type = parameter_at(call, argument_index).type;
        put("%s c2m_argument%d_%d = ", c_type(gen, type), call->number, argument_index);
        put_converted(gen, argument, type);
        put("; ");
    }
}

/* A library may write to what it is given, and `prev` must still see what was there. */
static void remember_arguments(Generator *gen, const Call *call)
{
    FOR_EACH (argument, call->expr->arguments) {
        const MsvlExpr *object = argument;
        while (object->kind == MX_CAST)
            object = object->left;
        if (object->kind != MX_ADDRESS && (object->type->kind != TY_ARRAY || !lvalue_root(object)))
            continue;
        const Type *type = object->kind == MX_ADDRESS ? object->left->type : object->type;
        if (type->kind != TY_FUNCTION)
            put("c2m_remember((void *)c2m_argument%d_%d, %lld); ", call->number, argument_index,
                (long long)type_size(type));
    }
}

/* C leaves a changed local undefined after longjmp, but the translator's own must be as they
   were, for they hold the place in the program. */
static Symbols restored_variables(Generator *gen)
{
    Symbols restored = {0};
    if (gen->routine->function)
        FOR_EACH (local, gen->routine->function->locals)
            if (local->is_invented && type_is_scalar(local->type) && !local->is_addressed &&
                !local->is_volatile)
                PUSH(&permanent, restored, local);
    return restored;
}

static void save_for_longjmp(Generator *gen, int number)
{
    FOR_EACH (local, restored_variables(gen)) {
        buffer_printf(&gen->body->variables, "%s volatile c2m_saved%d_%d;\n",
                      c_type(gen, local->type), number, local_index);
        put("c2m_saved%d_%d = %s; ", number, local_index, c_variable(gen, local));
    }
    buffer_printf(&gen->body->variables, "int volatile c2m_hidden%d;\n", number);
    put("c2m_hidden%d = c2m_hidden; ", number);
}

static void restore_after_longjmp(Generator *gen, int number)
{
    FOR_EACH (local, restored_variables(gen))
        put("%s = c2m_saved%d_%d; ", c_variable(gen, local), number, local_index);
    put("c2m_hidden = c2m_hidden%d; ", number);
}

static bool has_calls_inside(const MsvlExpr *call)
{
    FOR_EACH (argument, call->arguments)
        if (expr_has_call(argument))
            return true;
    return false;
}

static void put_wrapped_call(Generator *gen, Call *call)
{
    const MsvlExpr *expr = call->expr;
    int number = ++gen->numbers;
    bool is_internal = call_is_internal(expr), returns_twice = call_returns_twice(expr);
    bool is_hidden = gen->sees_states && call_hides_states(gen->program, expr);
    bool may_be_native = gen->sees_states && is_internal && call->is_indirect;
    bool has_result = expr->type->kind != TY_VOID && !gives_struct(call);
    const char *callee = call->is_indirect ? intern_printf("c2m_callee%d", number) : NULL;

    put("({ ");
    if (expr->kind == MX_CALL) {
        call->number = number;
        put_temporaries(gen, call);
        if (gen->program->history && !is_internal)
            remember_arguments(gen, call);
    }
    CallSite site = {gen->stmt, expr, callee,
                     .result = has_result ? intern_printf("c2m_result%d", number) : NULL,
                     .target = gen->target ? intern_printf("c2m_at%d", gen->target) : NULL};
    for (int i = 0; gen->hooks.call && call->number && i < expr->arguments.count; i++)
        PUSH(&permanent, site.arguments, intern_printf("c2m_argument%d_%d", number, i));
    HOOK(call, &site);
    if (may_be_native) {
        put("if (c2m_is_native(%s)) { ", callee);
        put_state(gen, gen->stmt);
        put("} ");
    }
    bool is_apart = is_hidden || (may_be_native && gen->body->is_concurrent);
    if (is_apart)
        put("struct c2m_hiding c2m_hiding%d = c2m_hide(%s%s%s); ", number,
            is_hidden ? "1" : "c2m_is_native(", is_hidden ? "" : callee, is_hidden ? "" : ")");
    if (returns_twice)
        save_for_longjmp(gen, number);

    if (gives_struct(call))
        put("c2m_keep(%s, c2m_argument%d_0, ", c_native_result(gen, call->type), number);
    else if (has_result)
        put("%s c2m_result%d = ", c_type(gen, expr->type), number);
    put_bare_call(gen, call);
    put(gives_struct(call) ? "); " : "; ");

    if (returns_twice)
        restore_after_longjmp(gen, number);
    if (is_apart)
        put("c2m_unhide(c2m_hiding%d); ", number);
    if (may_be_native && gen->body->is_concurrent)
        put("if (c2m_is_native(%s)) c2m_arrive(); ", callee);
    if (expr->kind == MX_CALL && !expr->is_implied)
        flow_note_restart(&gen->body->flow);
    HOOK(called, &site);
    if (gives_struct(call)) {
        MsvlExpr *to = expr->arguments.items[0];
        put_wrote(gen, gen->stmt, msvl_expr(MX_DEREF, parameter_at(call, 0).type->target, to, NULL),
                  intern_printf("c2m_argument%d_0", number));
    }
    /* The rest of the expression reads a new state, which other threads have yet to complete. */
    if (is_internal && gen->body->is_concurrent && expr != gen->carrier)
        put("c2m_gate(-1, -1, 0); ");
    if (has_result)
        put("c2m_result%d; })", number);
    else
        put("(void)0; })");
}

void put_call(Generator *gen, const MsvlExpr *expr)
{
    Call call = {.expr = expr};
    if (expr->kind == MX_CALL) {
        call.builtin = library_builtin(expr, gen->routine ? routine_flags(gen->routine) : "");
        call.type = expr->is_implied ? NULL : call_function_type(expr);
        call.is_indirect = !expr->is_implied && !call_direct_callee(expr);
    }
    bool is_pure = expr->kind == MX_INTRINSIC && intrinsic_info[expr->intrinsic].is_pure;
    if (!is_pure && gen->body &&
        (gen->sees_states || gives_struct(&call) || call_returns_twice(expr) ||
         has_calls_inside(expr)))
        put_wrapped_call(gen, &call);
    else
        put_bare_call(gen, &call);
}
