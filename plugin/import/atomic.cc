/* Atomic operations. The front end has turned `_Atomic` objects, <stdatomic.h> and the older __sync
   family into built-in functions for each size, such as __atomic_add_fetch_4. */
#include "import/importer.h"

static const struct Update {
    const char *name;
    Intrinsic fetch;
    Operator op;
} updates[] = {
    {"add", RT_atomic_fetch_add, OP_ADD},     {"sub", RT_atomic_fetch_sub, OP_SUB},
    {"and", RT_atomic_fetch_and, OP_BIT_AND}, {"or", RT_atomic_fetch_or, OP_BIT_OR},
    {"xor", RT_atomic_fetch_xor, OP_BIT_XOR}, {"nand", RT_atomic_fetch_nand, OP_BIT_AND},
};

/* A call, with the size taken off its name. */
struct Atomic {
    tree call;
    Name name;
    Type *type;
};

static bool is(const Atomic *atomic, const char *format, const char *operation = "")
{
    return atomic->name == intern_printf(format, operation);
}

static Expr *pointer(const Atomic *atomic, int index)
{
    return ir_cast(type_pointer(atomic->type), import_expr(CALL_EXPR_ARG(atomic->call, index)));
}

static Expr *value(const Atomic *atomic, int index)
{
    return ir_cast(atomic->type, import_expr(CALL_EXPR_ARG(atomic->call, index)));
}

/* The arguments beyond the intrinsic's own name a memory order. */
static Expr *apply(const Atomic *atomic, Intrinsic intrinsic, int used, Expr *second = NULL,
                   Expr *third = NULL)
{
    Expr *arguments[] = {used ? pointer(atomic, 0) : NULL, second, third};
    return ir_comma(effects_of_arguments(atomic->call, used), ir_intrinsic(intrinsic, arguments));
}

static Expr *import_update(const Atomic *atomic)
{
    for (const Update &update : updates) {
        if (is(atomic, "__atomic_fetch_%s", update.name) ||
            is(atomic, "__sync_fetch_and_%s", update.name))
            return apply(atomic, update.fetch, 2, value(atomic, 1));
        if (!is(atomic, "__atomic_%s_fetch", update.name) &&
            !is(atomic, "__sync_%s_and_fetch", update.name))
            continue;
        Expr *operand = ir_save(value(atomic, 1));
        Expr *updated = ir_binary(update.op, apply(atomic, update.fetch, 2, operand), operand);
        if (update.fetch == RT_atomic_fetch_nand)
            updated = ir_unary(OP_COMPLEMENT, updated);
        return ir_cast(atomic->type, updated);
    }
    return NULL;
}

static Expr *import_compare_and_swap(const Atomic *atomic, bool gives_old_value)
{
    Expr *expected = ir_addressed_temporary("expected$", atomic->type);
    Expr *before = ir_assign(expected, value(atomic, 1));
    Expr *swap =
        apply(atomic, RT_atomic_compare_exchange, 3, ir_address(expected), value(atomic, 2));
    return ir_comma(before, gives_old_value ? ir_comma(swap, expected) : swap);
}

static Expr *import_operation(const Atomic *atomic)
{
    if (is(atomic, "__atomic_load"))
        return apply(atomic, RT_atomic_load, 1);
    if (is(atomic, "__atomic_store"))
        return apply(atomic, RT_atomic_store, 2, value(atomic, 1));
    if (is(atomic, "__atomic_clear") || is(atomic, "__sync_lock_release"))
        return apply(atomic, RT_atomic_store, 1, ir_zero(atomic->type));
    if (is(atomic, "__atomic_exchange") || is(atomic, "__sync_lock_test_and_set"))
        return apply(atomic, RT_atomic_exchange, 2, value(atomic, 1));
    if (is(atomic, "__atomic_test_and_set"))
        return apply(atomic, RT_atomic_exchange, 1, ir_integer(atomic->type, 1));
    if (is(atomic, "__atomic_compare_exchange"))
        return apply(atomic, RT_atomic_compare_exchange, 3, pointer(atomic, 1), value(atomic, 2));
    if (is(atomic, "__sync_bool_compare_and_swap") || is(atomic, "__sync_val_compare_and_swap"))
        return import_compare_and_swap(atomic, is(atomic, "__sync_val_compare_and_swap"));
    if (is(atomic, "__atomic_thread_fence") || is(atomic, "__atomic_signal_fence") ||
        is(atomic, "__sync_synchronize"))
        return apply(atomic, RT_atomic_fence, 0);
    return import_update(atomic);
}

Expr *import_atomic(tree call, const char *name)
{
    const char *suffix = strrchr(name, '_');
    int size = ISDIGIT(suffix[1]) ? (int)strtol(suffix + 1, NULL, 10) : 0;
    Atomic atomic = {call, size ? intern_bytes(name, (size_t)(suffix - name)) : name,
                     type_integer(size ? size : 1, false)};
    /* Other sizes are libatomic's work in the native program too. */
    bool takes_size = is(&atomic, "__atomic_load") || is(&atomic, "__atomic_store") ||
                      is(&atomic, "__atomic_exchange") || is(&atomic, "__atomic_compare_exchange");
    if (name[2] == 'a' &&
        (size == 16 || (!size && takes_size) || is(&atomic, "__atomic_is_lock_free")))
        return NULL;
    Expr *result = size < 16 ? import_operation(&atomic) : NULL;
    if (!result)
        reject("the built-in function '%s'", name);
    return result;
}
