/* Making and inspecting expressions. The constructors keep `traits` true, and fold away what the
   translation itself would otherwise litter the output with: casts of casts, `*&x`, `x+0`. */
#ifndef C2M_EXPR_H
#define C2M_EXPR_H

#include "ir/ir.h"

/* expr.c: nodes as they are. */
Expr *ir_node(ExprKind kind, Type *type, Expr *left, Expr *right);
Expr *ir_integer(Type *type, Wide value);
Expr *ir_int(int value);
Expr *ir_real(Type *type, long double value);
Expr *ir_zero(Type *type);
Expr *ir_nothing(void); /* (void)0 */
Expr *ir_string(const char *bytes, size_t length);
Expr *ir_sizeof(Type *type);
Expr *ir_variable(Symbol *symbol);
Expr *ir_local(const char *name, Type *type);     /* a new, invented variable */
Expr *ir_temporary(const char *name, Type *type); /* likewise; see Temporary */
Expr *ir_addressed_temporary(const char *name, Type *type);
Expr *ir_volatile(Expr *lvalue);
Expr *ir_choice(Expr *condition, Expr *chosen, Expr *otherwise);
Expr *ir_call(Type *type, Expr *callee, Exprs arguments);
Expr *ir_intrinsic(Intrinsic intrinsic, Expr *const *arguments);
Expr *ir_list(Type *type);
void ir_list_add(Expr *list, Designator designator, Expr *value);
Expr *ir_assign(Expr *target, Expr *value);
Expr *ir_comma(Expr *before, Expr *value); /* `before` may be NULL */
Expr *ir_save(Expr *value);
Expr *ir_block(Block body, Expr *value);

/* `value` in a form that may be used several times. What must run first is added to `*before`. */
Expr *ir_reusable(Expr *value, Expr **before);

/* arithmetic.c: operators. Operands are converted as in C. */
Expr *ir_cast(Type *type, Expr *value);
Expr *ir_unary(Operator op, Expr *operand);
Expr *ir_binary(Operator op, Expr *left, Expr *right);
Expr *ir_binary_in(Type *type, Operator op, Expr *left, Expr *right); /* wraps in any type */
Expr *ir_not(Expr *condition);
Expr *ir_wrapped(Expr *value, int bits); /* cut to that many bits, and extended again */
bool ir_conversion_keeps_value(const Type *from, const Type *to);
bool ir_is_truth(const Expr *expr);

/* pointer.c: lvalues and addresses. */
Type *ir_element_type(Type *type); /* what a pointer to `type` points to: a row for an array */
Expr *ir_index(Expr *base, Expr *index);
Expr *ir_member(Expr *base, Field *field);
Expr *ir_deref(Expr *pointer);
Expr *ir_address(Expr *lvalue);
Expr *ir_object_at(Type *type, Expr *pointer); /* *(type *)pointer, for arrays too */
Expr *ir_offset(Expr *pointer, Expr *bytes);
Expr *ir_stable_lvalue(Expr *lvalue); /* finds its location only once, however often it is used */

/* inspect.c */
typedef Expr *Rewriter(Expr *expr, void *context);
Expr *ir_map(Expr *expr, Rewriter *rewrite, void *context); /* with each operand rewritten */
Expr *ir_replace(Expr *within, Expr *node, Expr *replacement);
bool ir_equal(const Expr *one, const Expr *other);
unsigned ir_location_traits(const Expr *lvalue); /* of finding it, without reading it */
bool ir_is_lvalue(const Expr *expr);
bool ir_is_zero(const Expr *expr); /* all its bits */

/* The operands of any expression, in text order. Past the last there is NULL. */
Expr *ir_operand(const Expr *expr, int index);
#define FOR_EACH_OPERAND(operand, expr)                                                            \
    for (Expr * operand, **operand##_once = &operand; operand##_once; operand##_once = NULL)       \
        for (int operand##_index = 0; ((operand) = ir_operand(expr, operand##_index));             \
             operand##_index++)

static inline Designator at_index(int64_t index)
{
    Designator designator;
    designator.index = index;
    return designator;
}

static inline Designator at_field(Field *field)
{
    Designator designator;
    designator.field = field;
    return designator;
}

static inline bool ir_is_register(const Expr *expr)
{
    return expr->kind == E_VARIABLE && expr->traits == READS_REGISTER;
}

static inline bool ir_is_pure(const Expr *expr)
{
    return !(expr->traits & NEEDS_STATEMENTS);
}

static inline bool ir_is_bit_field(const Expr *expr)
{
    return expr->kind == E_MEMBER && expr->field->width;
}

/* A call that takes a step, as opposed to one that is only an operator that MSVL lacks. */
static inline bool ir_is_call(const Expr *expr)
{
    return expr->kind == E_CALL ||
           (expr->kind == E_INTRINSIC && !intrinsic_info[expr->intrinsic].is_pure);
}

#endif
