/* Calls, and the two things that look like one until names are bound: a function of the runtime
   library, and `prev(e)`. A program's own name wins over both. */
#include "read/check.h"

#include <string.h>

static void check_arguments_alone(Checker *checker, MsvlExpr *call)
{
    FOR_EACH (argument, call->arguments)
        check_expr(checker, argument);
}

static bool check_count(Checker *checker, MsvlExpr *call, const char *name, int wanted,
                        bool is_open)
{
    int given = call->arguments.count;
    if (given == wanted || (given > wanted && is_open))
        return true;
    report_error(expr_place(checker, call), "%s takes %s%d argument%s, not %d",
                 name ? intern_printf("'%s'", name) : "this function", is_open ? "at least " : "",
                 wanted, wanted == 1 ? "" : "s", given);
    check_arguments_alone(checker, call);
    return false;
}

static Type *check_previous(Checker *checker, MsvlExpr *call)
{
    if (!check_count(checker, call, "prev", 1, false))
        return NULL;
    call->kind = MX_PREVIOUS;
    call->left = call->arguments.items[0];
    call->arguments = (MsvlExprs){0};
    Type *type = check_value(checker, call->left);
    if (!type || type == call->left->type)
        return type;
    report_error(expr_place(checker, call), "'prev' cannot take a whole array or a function");
    if (call->left->type->kind == TY_ARRAY)
        report_note(expr_place(checker, call), "write 'prev(a[i])'");
    return NULL;
}

static Type *check_intrinsic(Checker *checker, MsvlExpr *call, Intrinsic intrinsic)
{
    const IntrinsicInfo *info = &intrinsic_info[intrinsic];
    if (!check_count(checker, call, info->name, info->arity, false))
        return NULL;
    call->kind = MX_INTRINSIC;
    call->intrinsic = intrinsic;
    call->left = NULL;
    Type *first = NULL;
    FOR_EACH (argument, call->arguments) {
        Type *type = check_value(checker, argument);
        if (!type)
            return NULL;
        first = first ? first : type;
    }
    Type *result = intrinsic_result(intrinsic, first);
    if (result && (type_is_scalar(result) || result->kind == TY_VOID))
        return result;
    report_error(expr_place(checker, call), "'%s' needs a pointer to a number or pointer",
                 info->name);
    return NULL;
}

static const Intrinsic command_line[] = {RT_argc, RT_argv, RT_envp};

static MsvlExpr *main_argument(const MsvlExpr *call, int index)
{
    Intrinsic source = command_line[index];
    MsvlExpr *argument = msvl_expr(MX_INTRINSIC, intrinsic_result(source, NULL), NULL, NULL);
    argument->intrinsic = source;
    argument->is_external = true;
    argument->line = call->line;
    argument->column = call->column;
    return argument;
}

/* C2M ends each file with `main(RValue)`, whatever main takes. */
static void supply_command_line(MsvlExpr *call, const Type *function)
{
    if (function->parameters.count > COUNT_OF(command_line))
        return;
    FOR_EACH (parameter, function->parameters)
        if (parameter.type->kind != (parameter_index ? TY_POINTER : TY_INT))
            return;
    for (int i = 0; i < function->parameters.count; i++)
        PUSH(&permanent, call->arguments, main_argument(call, i));
}

/* A linked program passes 0 or NULL for what main ignores, but a property may look at it. */
static void restore_command_line(MsvlExpr *call)
{
    for (int i = 0; i < call->arguments.count && i < COUNT_OF(command_line); i++) {
        MsvlExpr **argument = &call->arguments.items[i];
        if (i ? (*argument)->kind == MX_NULL
              : (*argument)->kind == MX_INTEGER && !(*argument)->integer) {
            *argument = main_argument(call, i);
            (*argument)->is_implied = true;
        }
    }
}

static void check_passed_struct(Checker *checker, const MsvlExpr *argument, const Type *pointer)
{
    if (pointer->kind == TY_POINTER && pointer->target->kind == TY_STRUCT)
        check_object(expr_place(checker, argument), pointer->target);
    else
        report_error(expr_place(checker, argument), "'value' marks only a pointer to a struct");
}

static void check_arguments(Checker *checker, MsvlExpr *call, const Type *function)
{
    FOR_EACH (argument, call->arguments) {
        if (argument_index < function->parameters.count) {
            Parameter parameter = function->parameters.items[argument_index];
            check_assignable(checker, argument, parameter.type);
            if (parameter.passing != PASS_PLAIN)
                check_passed_struct(checker, argument, parameter.type);
            continue;
        }
        Type *type = check_value(checker, argument);
        if (type && argument->is_by_value)
            check_passed_struct(checker, argument, type);
    }
}

static Type *check_unknown(Checker *checker, MsvlExpr *call, Name name)
{
    if (strcmp(name, "prev") == 0 && !call->is_external && !call->passes_result)
        return check_previous(checker, call);
    if (intrinsic_named(name) != INTRINSIC_COUNT)
        return check_intrinsic(checker, call, intrinsic_named(name));
    Place place = expr_place(checker, call);
    if (scope_doubt(checker->scopes, name)) {
        report_error(place, "function '%s' is not declared%s", name, suggest_name(checker, name));
        report_note(place,
                    "for a function of a C library, give '--header FILE.h'; for one in "
                    "another file, write 'extern function %s(...)'",
                    name);
    }
    check_arguments_alone(checker, call);
    return NULL;
}

Type *check_call(Checker *checker, MsvlExpr *call)
{
    MsvlExpr *callee = call->left;
    Name name = callee->kind == MX_NAME ? callee->reference.name : NULL;
    if (name && !callee->reference.symbol)
        return check_unknown(checker, call, name);

    Type *given = check_expr(checker, callee);
    Type *function = given && given->kind == TY_POINTER ? given->target : given;
    if (!function || function->kind != TY_FUNCTION) {
        if (function)
            report_error(expr_place(checker, call), "'%s' cannot be called", type_text(given));
        check_arguments_alone(checker, call);
        return NULL;
    }
    bool is_start = name && !checker->function && strcmp(name, "main") == 0;
    if (is_start && !call->arguments.count)
        supply_command_line(call, function);
    else if (is_start && checker->file->kind == MSVL_PROGRAM && checker->file->version > 1)
        restore_command_line(call);
    if (check_count(checker, call, name, function->parameters.count, function->is_variadic))
        check_arguments(checker, call, function);
    Type *result = function->target;
    return result->kind == TY_VOID || check_object(expr_place(checker, call), result) ? result
                                                                                      : NULL;
}
