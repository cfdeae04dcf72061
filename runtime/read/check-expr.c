/* The types of expressions, but for calls. */
#include "read/check.h"

#include "msvl/print.h"
#include "source/stack.h"
#include "source/suggest.h"

enum { FEW_MEMBERS = 32 };

const char *type_text(const Type *type)
{
    if (errors_are_muted())
        return "";
    Buffer text = {0};
    msvl_print_type(&text, type, NULL, DIALECT_MC);
    Name name = intern(buffer_text(&text));
    buffer_release(&text);
    return name;
}

/* -1 when it overflows. */
static int64_t guarded_size(const Type *type)
{
    if (type->kind != TY_ARRAY)
        return type_size(type);
    int64_t size = guarded_size(type->target);
    return size < 0 || __builtin_mul_overflow(size, type->length, &size) ? -1 : size;
}

bool check_object(Place place, const Type *type)
{
    const Type *element = type;
    while (element->kind == TY_ARRAY)
        element = element->target;
    if (element->kind == TY_STRUCT && !element->record->is_complete)
        report_error(place, "struct '%s' is not defined", element->record->tag);
    else if (!type_is_scalar(element) && element->kind != TY_STRUCT)
        report_error(place, "'%s' has no size", type_text(element));
    else if (guarded_size(type) < 0)
        report_error(place, "this array is too large");
    else
        return true;
    return false;
}

bool check_descend(Checker *checker, Place place)
{
    if (checker->depth >= nesting_limit && !checker->is_too_deep) {
        report_error(place, "nesting exceeds the limit of %d levels", nesting_limit);
        checker->is_too_deep = true;
    }
    checker->depth += !checker->is_too_deep;
    return !checker->is_too_deep;
}

static bool is_lvalue(const MsvlExpr *expr)
{
    while (expr->kind == MX_MEMBER && !expr->is_arrow)
        expr = expr->left;
    return expr->kind == MX_NAME || expr->kind == MX_INDEX || expr->kind == MX_MEMBER ||
           expr->kind == MX_DEREF || expr->kind == MX_STRING;
}

void mark_addressed(MsvlExpr *lvalue)
{
    while ((lvalue->kind == MX_MEMBER && !lvalue->is_arrow) ||
           (lvalue->kind == MX_INDEX && lvalue->left->type->kind == TY_ARRAY))
        lvalue = lvalue->left;
    if (lvalue->kind == MX_NAME)
        lvalue->reference.symbol->is_addressed = true;
}

static Type *decayed(Checker *checker, MsvlExpr *expr)
{
    Type *type = expr->type;
    if (!type || type_is_scalar(type))
        return type;
    if (type->kind == TY_ARRAY || type->kind == TY_FUNCTION) {
        mark_addressed(expr);
        return type_pointer(type->kind == TY_ARRAY ? type->target : type);
    }
    if (type->kind == TY_VOID && expr->kind == MX_CALL) {
        report_error(expr_place(checker, expr), "this function has no result");
        return NULL;
    }
    return check_object(expr_place(checker, expr), type) ? type : NULL;
}

Type *check_value(Checker *checker, MsvlExpr *expr)
{
    check_expr(checker, expr);
    return decayed(checker, expr);
}

/* A variable named `time` or `signal` that lacks its declaration has become the library's function.
   Says so, where a number was surely meant. */
static bool is_mistaken(Checker *checker, const MsvlExpr *expr)
{
    if (checker->file->kind != MSVL_FOREIGN || expr->kind != MX_NAME || !expr->type ||
        expr->type->kind != TY_FUNCTION || !expr->reference.symbol->is_library)
        return false;
    if (scope_doubt(checker->scopes, expr->reference.name))
        report_error(expr_place(checker, expr),
                     "'%s' is not declared as a variable, and so means the library's function",
                     expr->reference.name);
    return true;
}

Type *check_target(Checker *checker, MsvlExpr *expr)
{
    Type *type = check_expr(checker, expr);
    if (!type || is_mistaken(checker, expr))
        return NULL;
    if (type->kind == TY_FUNCTION || !is_lvalue(expr) || expr->kind == MX_STRING) {
        report_error(expr_place(checker, expr), "%s cannot be assigned",
                     type->kind == TY_FUNCTION ? "a function" : "this expression");
        return NULL;
    }
    return check_object(expr_place(checker, expr), type) ? type : NULL;
}

void check_condition(Checker *checker, MsvlExpr *expr)
{
    Type *type = check_value(checker, expr);
    if (type && !is_mistaken(checker, expr) && !type_is_scalar(type))
        report_error(expr_place(checker, expr), "'%s' is no condition", type_text(type));
}

static bool is_null(const MsvlExpr *expr)
{
    while (expr->kind == MX_CAST && type_is_integer(expr->type))
        expr = expr->left;
    bool is_literal =
        expr->kind == MX_INTEGER || expr->kind == MX_CHARACTER || expr->kind == MX_TRUTH;
    return expr->kind == MX_NULL || (is_literal && !expr->integer);
}

/* C on Windows defines NULL as 0, so files mix it with numbers. */
static Type *null_as_zero(MsvlExpr *expr, Type *type, const Type *other)
{
    if (expr->kind != MX_NULL || !type_is_arithmetic(other))
        return type;
    expr->kind = MX_INTEGER;
    return expr->type = type_basic(TY_INT);
}

static void warn_of_cut(Checker *checker, const MsvlExpr *pointer, const Type *type)
{
    Place place = expr_place(checker, pointer);
    report_warning(place, "'%s' is too narrow for a pointer", type_text(type));
    if (type_size(type) >= targets[TARGET_I386].word_size)
        report_note(place, "give -m32 for the 32-bit pointers of MC");
}

/* MC mixes pointers and integers freely, so a file that c2m did not write gets the cast that it
   lacks. Returns whether it does. */
static bool supply_cast(Checker *checker, MsvlExpr *expr, Type *from, Type *to)
{
    bool is_mix = from->kind == TY_POINTER ? type_is_integer(to)
                                           : type_is_integer(from) && to->kind == TY_POINTER;
    /* A character beside a pointer, or a function without its call, is more likely a slip. */
    const Type *integer = from->kind == TY_POINTER ? to : from;
    if (!is_mix || checker->file->kind != MSVL_FOREIGN || integer->kind < TY_INT ||
        expr->type->kind == TY_FUNCTION)
        return false;
    if (from->kind == TY_POINTER && type_size(to) < type_size(from))
        warn_of_cut(checker, expr, to);
    else
        report_warning(expr_place(checker, expr), "'%s' becomes '%s' without a cast",
                       type_text(from), type_text(to));
    MsvlExpr *operand = NEW(&permanent, MsvlExpr);
    *operand = *expr;
    *expr = (MsvlExpr){MX_CAST, .line = expr->line, .column = expr->column, .type = to,
                       .left = operand};
    return true;
}

void check_conversion(Checker *checker, MsvlExpr *expr, Type *type)
{
    Type *from = decayed(checker, expr);
    if (!from || !type || (type->kind != TY_POINTER && is_mistaken(checker, expr)))
        return;
    from = null_as_zero(expr, from, type);
    bool is_pointer = from->kind == TY_POINTER;
    if (type->kind == TY_POINTER ? is_pointer || is_null(expr)
        : type_is_arithmetic(type)
            ? type_is_arithmetic(from) || (is_pointer && type->kind == TY_BOOL)
            : type_equal(from, type))
        return;
    if (!supply_cast(checker, expr, from, type))
        report_error(expr_place(checker, expr), "cannot convert '%s' to '%s'", type_text(from),
                     type_text(type));
}

void check_assignable(Checker *checker, MsvlExpr *expr, Type *type)
{
    check_expr(checker, expr);
    check_conversion(checker, expr, type);
}

static void offer_all(Suggestion *suggestion, Symbols symbols)
{
    FOR_EACH (symbol, symbols)
        if (symbol->name && symbol->name != suggestion->wanted)
            suggestion_offer(suggestion, symbol->name, symbol->name);
}

const char *suggest_name(const Checker *checker, Name name)
{
    if (errors_are_muted())
        return "";
    Suggestion nearest = {.wanted = name};
    if (checker->function) {
        offer_all(&nearest, checker->function->parameters);
        offer_all(&nearest, checker->function->locals);
        if (checker->function->result)
            suggestion_offer(&nearest, result_name(), result_name());
    }
    offer_all(&nearest, checker->scopes->globals);
    return suggestion_text(&nearest);
}

static const char *suggest_member(const Record *record, Name name)
{
    Suggestion nearest = {.wanted = name};
    for (int i = 0; i < record->members.count && !errors_are_muted(); i++)
        suggestion_offer(&nearest, record->members.items[i]->name, record->members.items[i]->name);
    return suggestion_text(&nearest);
}

static Type *check_name(Checker *checker, MsvlExpr *expr)
{
    const Symbol *symbol = expr->reference.symbol;
    if (symbol && symbol->type)
        return symbol->type;
    Name name = expr->reference.name;
    if (!scope_doubt(checker->scopes, name))
        return NULL;
    Place place = expr_place(checker, expr);
    if (name == result_name() && checker->function)
        report_error(place, "function '%s' has no result parameter",
                     checker->function->symbol->name);
    else
        report_error(place, "'%s' is not declared%s", name, suggest_name(checker, name));
    return NULL;
}

/* Whether arithmetic can step over what a pointer points to. As in GNU C, `void` is one byte. */
static bool has_stride(Checker *checker, const MsvlExpr *expr, const Type *target)
{
    return !type_is_aggregate(target) || check_object(expr_place(checker, expr), target);
}

static Type *check_index(Checker *checker, MsvlExpr *expr)
{
    Type *base = check_expr(checker, expr->left), *index = check_value(checker, expr->right);
    if (!base || !index)
        return NULL;
    if (base->kind != TY_ARRAY && (base->kind != TY_POINTER || base->target->kind == TY_FUNCTION))
        report_error(expr_place(checker, expr), "'%s' is no array or pointer", type_text(base));
    else if (!type_is_integer(index))
        report_error(expr_place(checker, expr->right), "an index is an integer, not '%s'",
                     type_text(index));
    else if (has_stride(checker, expr, base->target))
        return base->target;
    return NULL;
}

static Field *find_member(Checker *checker, Record *record, Name name)
{
    if (record->members.count <= FEW_MEMBERS) {
        FOR_EACH (member, record->members)
            if (member->name == name)
                return member;
        return NULL;
    }
    Arena *scratch = &checker->scopes->scratch;
    Map *by_name = map_get(&checker->members, record);
    if (!by_name) {
        map_put(scratch, &checker->members, record, by_name = NEW(scratch, Map));
        FOR_EACH (member, record->members)
            map_put(scratch, by_name, member->name, member);
    }
    return map_get(by_name, name);
}

static Type *check_member(Checker *checker, MsvlExpr *expr)
{
    Type *given = (expr->is_arrow ? check_value : check_expr)(checker, expr->left);
    if (!given)
        return NULL;
    Place place = expr_place(checker, expr);
    bool is_pointer = given->kind == TY_POINTER;
    Type *type = is_pointer ? given->target : given;
    if (type->kind != TY_STRUCT) {
        report_error(place, "'%s' has no members", type_text(given));
    } else if (is_pointer != expr->is_arrow) {
        report_error(place, "'%s' is %s pointer", type_text(given), is_pointer ? "a" : "no");
        report_note(place, "write '%s%s'", is_pointer ? "->" : ".", expr->member.name);
    } else if (check_object(place, type)) {
        expr->member.field = find_member(checker, type->record, expr->member.name);
        if (expr->member.field)
            return expr->member.field->type;
        report_error(place, "struct '%s' has no member '%s'%s", type->record->tag,
                     expr->member.name, suggest_member(type->record, expr->member.name));
    }
    return NULL;
}

static Type *check_deref(Checker *checker, MsvlExpr *expr)
{
    Type *type = check_value(checker, expr->left);
    if (type && type->kind != TY_POINTER)
        report_error(expr_place(checker, expr), "'%s' is no pointer", type_text(type));
    return type ? type->target : NULL;
}

static Type *check_address(Checker *checker, MsvlExpr *expr)
{
    Type *type = check_expr(checker, expr->left);
    if (!type)
        return NULL;
    if (!is_lvalue(expr->left)) {
        report_error(expr_place(checker, expr), "this expression has no address");
        return NULL;
    }
    mark_addressed(expr->left);
    return type_pointer(type);
}

static Type *check_unary(Checker *checker, MsvlExpr *expr)
{
    Type *type = check_value(checker, expr->left);
    if (!type || is_mistaken(checker, expr->left))
        return NULL;
    if (expr->op == OP_NOT && type_is_scalar(type))
        return type_basic(TY_INT);
    if (expr->op == OP_NEGATE ? type_is_arithmetic(type) : type_is_integer(type))
        return type_promoted(type);
    report_error(expr_place(checker, expr), "'%s' cannot take '%s'", operator_info[expr->op].mc,
                 type_text(type));
    return NULL;
}

static Type *arithmetic_result(Operator op, Type *left, Type *right)
{
    if (operator_gives_truth(op))
        return type_basic(TY_INT);
    bool takes_reals = op == OP_ADD || op == OP_SUB || op == OP_MUL || op == OP_DIV;
    if (!takes_reals && (type_is_real(left) || type_is_real(right)))
        return NULL;
    return op == OP_SHL || op == OP_SHR ? type_promoted(left) : type_common(left, right);
}

/* At least one operand is a pointer. */
static Type *pointer_result(const MsvlExpr *expr, Type *left, Type *right)
{
    bool are_pointers = left->kind == right->kind;
    if (expr->op == OP_AND || expr->op == OP_OR)
        return type_basic(TY_INT);
    if (operator_compares(expr->op)) {
        bool is_zero = is_null(left->kind == TY_POINTER ? expr->right : expr->left);
        return are_pointers || is_zero ? type_basic(TY_INT) : NULL;
    }
    if ((expr->op == OP_ADD || expr->op == OP_SUB) && type_is_integer(right))
        return left;
    if (expr->op == OP_ADD && type_is_integer(left))
        return right;
    if (expr->op == OP_SUB && are_pointers && type_equal(left->target, right->target))
        return type_basic(TY_LONG);
    return NULL;
}

/* An integer beside a pointer becomes one, where that is allowed. */
static void unite_as_pointers(Checker *checker, MsvlExpr *one, Type **one_type, MsvlExpr *other,
                              Type **other_type)
{
    if ((*other_type)->kind == TY_POINTER) {
        if (!is_null(one) && supply_cast(checker, one, *one_type, *other_type))
            *one_type = *other_type;
    } else if ((*one_type)->kind == TY_POINTER) {
        unite_as_pointers(checker, other, other_type, one, one_type);
    }
}

static Type *check_binary(Checker *checker, MsvlExpr *expr)
{
    Type *left = check_value(checker, expr->left), *right = check_value(checker, expr->right);
    if (!left || !right)
        return NULL;
    bool matches_pointers = operator_compares(expr->op) && left->kind == right->kind &&
                            !is_null(expr->left) && !is_null(expr->right);
    if (!matches_pointers &&
        (is_mistaken(checker, expr->left) || is_mistaken(checker, expr->right)))
        return NULL;
    if (operator_compares(expr->op)) {
        left = null_as_zero(expr->left, left, right);
        right = null_as_zero(expr->right, right, left);
        unite_as_pointers(checker, expr->left, &left, expr->right, &right);
    }
    Type *result = NULL;
    if (type_is_arithmetic(left) && type_is_arithmetic(right))
        result = arithmetic_result(expr->op, left, right);
    else if (type_is_scalar(left) && type_is_scalar(right))
        result = pointer_result(expr, left, right);
    if (!result) {
        report_error(expr_place(checker, expr), "'%s' cannot take '%s' and '%s'",
                     operator_info[expr->op].mc, type_text(left), type_text(right));
        return NULL;
    }
    Type *pointer = left->kind == TY_POINTER ? left : right;
    bool steps = pointer->kind == TY_POINTER && !operator_gives_truth(expr->op);
    return steps && !has_stride(checker, expr, pointer->target) ? NULL : result;
}

static Type *check_choice(Checker *checker, MsvlExpr *expr)
{
    check_condition(checker, expr->left);
    Type *one = check_value(checker, expr->right), *other = check_value(checker, expr->otherwise);
    if (!one || !other)
        return NULL;
    if (type_is_arithmetic(one) && type_is_arithmetic(other))
        return type_common(one, other);
    unite_as_pointers(checker, expr->right, &one, expr->otherwise, &other);
    if (type_equal(one, other) || (one->kind == TY_POINTER && is_null(expr->otherwise)))
        return one;
    if (other->kind == TY_POINTER && is_null(expr->right))
        return other;
    if (one->kind == TY_POINTER && other->kind == TY_POINTER)
        return type_pointer(type_basic(TY_VOID));
    report_error(expr_place(checker, expr), "the branches are '%s' and '%s'", type_text(one),
                 type_text(other));
    return NULL;
}

static Type *check_cast(Checker *checker, MsvlExpr *expr)
{
    Type *to = expr->type;
    if (to->kind == TY_VOID)
        return check_expr(checker, expr->left) ? to : NULL;
    Type *from = check_value(checker, expr->left);
    if (!from)
        return NULL;
    if (to->kind == TY_LDOUBLE && expr->left->kind == MX_REAL)
        expr->left->type = to;
    if (checker->file->kind == MSVL_FOREIGN && from->kind == TY_POINTER && type_is_integer(to) &&
        to->kind != TY_BOOL && type_size(to) < type_size(from) && !is_null(expr->left))
        warn_of_cut(checker, expr, to);
    bool mixes = (type_is_real(to) && from->kind == TY_POINTER) ||
                 (type_is_real(from) && to->kind == TY_POINTER);
    if ((type_is_scalar(to) && type_is_scalar(from) && !mixes) || type_equal(to, from))
        return to;
    report_error(expr_place(checker, expr), "cannot cast '%s' to '%s'", type_text(from),
                 type_text(to));
    return NULL;
}

static Type *check_sizeof(Checker *checker, MsvlExpr *expr)
{
    const Type *type = expr->left ? check_expr(checker, expr->left) : expr->measured;
    return type && check_object(expr_place(checker, expr), type) ? type_basic(TY_ULONG) : NULL;
}

static Type *type_of(Checker *checker, MsvlExpr *expr)
{
    /* clang-format off */
    switch (expr->kind) {
    case MX_CHARACTER: return type_basic(TY_CHAR);
    case MX_TRUTH:     return type_basic(TY_BOOL);
    case MX_NULL:      return type_pointer(type_basic(TY_VOID));
    case MX_REAL:      return type_basic(TY_DOUBLE);
    case MX_STRING:    return type_array(type_basic(TY_CHAR), (int64_t)expr->text.length + 1);
    case MX_NAME:      return check_name(checker, expr);
    case MX_INDEX:     return check_index(checker, expr);
    case MX_MEMBER:    return check_member(checker, expr);
    case MX_DEREF:     return check_deref(checker, expr);
    case MX_ADDRESS:   return check_address(checker, expr);
    case MX_UNARY:     return check_unary(checker, expr);
    case MX_BINARY:    return check_binary(checker, expr);
    case MX_CHOICE:    return check_choice(checker, expr);
    case MX_CAST:      return check_cast(checker, expr);
    case MX_SIZEOF:    return check_sizeof(checker, expr);
    case MX_CALL:      return check_call(checker, expr);
    default:           return expr->type; /* was known when the node was made */
    }
    /* clang-format on */
}

Type *check_expr(Checker *checker, MsvlExpr *expr)
{
    if (!check_descend(checker, expr_place(checker, expr)))
        return expr->type = NULL;
    expr->type = type_of(checker, expr);
    checker->depth--;
    if (expr->type && expr->is_volatile && !is_lvalue(expr))
        report_error(expr_place(checker, expr), "only an access to memory can be 'volatile'");
    return expr->type;
}
