/* An expression lowers to statements and a pure expression. Where C leaves the order open, it is
   GCC's: operands left to right, arguments right to left, a value before the place that gets it. */
#include "rewrite/effects.h"

enum { WORTH_SEARCHING = 64, WORTH_REPEATING = 6 };

static Expr *lower_place(Lowering *at, Expr *lvalue);
static Expr *lower_assignment(Lowering *at, Expr *assignment, bool is_wanted);

static Expr *stored(Lowering *at, const char *name, Expr *value)
{
    return emit_temporary(at->out, name, value, at->place);
}

/* A lowering for what stands behind a sequence point. */
static Lowering sequenced(const Lowering *at, Block *out)
{
    return (Lowering){.out = out, .place = at->place};
}

static bool is_on_another_line(const Lowering *at, const Expr *expr)
{
    return expr->place && !same_line(*expr->place, at->place);
}

static bool may_assign(const Expr *within, const Expr *variable)
{
    if (!(within->traits & WRITES_REGISTER))
        return false;
    if (within->kind == E_BLOCK || within->weight > WORTH_SEARCHING)
        return !variable->variable.temporary;
    if ((within->kind == E_ASSIGN || within->kind == E_POSTFIX) && ir_equal(within->left, variable))
        return true;
    FOR_EACH_OPERAND (operand, within)
        if (may_assign(operand, variable))
            return true;
    return false;
}

static bool reads_register_assigned_in(const Expr *value, const Expr *within)
{
    if (!(value->traits & READS_REGISTER) || !(within->traits & WRITES_REGISTER))
        return false;
    if (ir_is_register(value))
        return may_assign(within, value);
    FOR_EACH_OPERAND (operand, value)
        if (reads_register_assigned_in(operand, within))
            return true;
    return false;
}

/* The value, safe from the effects that are still to come out of `within`. Like GCC, this leaves a
   bare register alone: a program that changes it meanwhile is undefined. */
static Expr *kept(Lowering *at, Expr *value, unsigned later, const Expr *within)
{
    if (!(later & WRITES) || ir_is_register(value) ||
        (value->kind == E_VARIABLE && value->variable.temporary))
        return value;
    bool is_at_risk = ((value->traits & READS_MEMORY) && (later & WRITES_MEMORY)) ||
                      ((later & WRITES_REGISTER) && reads_register_assigned_in(value, within));
    return is_at_risk ? stored(at, "t$", value) : value;
}

/* The same place, found now and not again. */
static Expr *pinned(Lowering *at, Expr *place)
{
    if (!(ir_location_traits(place) & READS_MEMORY))
        return place;
    Expr *fixed = ir_is_bit_field(place)
                      ? ir_member(pinned(at, place->left), place->field)
                      : ir_object_at(place->type, stored(at, "at$", ir_address(place)));
    return place->is_volatile ? ir_volatile(fixed) : fixed;
}

static Expr *lower_element(Lowering *at, Expr *element)
{
    Expr *base = element->left;
    unsigned later = element->right->traits;
    if (base->type->kind == TY_POINTER)
        base = kept(at, lower_value(at, base), later, element->right);
    else if (later & CALLS)
        base = pinned(at, lower_place(at, base));
    else
        base = lower_place(at, base);
    return ir_index(base, lower_value(at, element->right));
}

static Expr *lower_place(Lowering *at, Expr *lvalue)
{
    Expr *place;
    if (!(ir_location_traits(lvalue) & NEEDS_STATEMENTS))
        return lvalue;
    switch (lvalue->kind) {
    case E_INDEX:
        place = lower_element(at, lvalue);
        break;
    case E_MEMBER:
        place = ir_member(lower_place(at, lvalue->left), lvalue->field);
        break;
    case E_DEREF:
        place = ir_deref(lower_value(at, lvalue->left));
        break;
    case E_COMMA:
        lower_discarded(at->out, lvalue->left, at->place);
        return lower_place(at, lvalue->right);
    default:
        if (type_is_aggregate(lvalue->type))
            return lower_value(at, lvalue);
        place = ir_addressed_temporary("t$", lvalue->type);
        emit_assign(at->out, place, lower_value(at, lvalue), at->place);
        return place;
    }
    return lvalue->is_volatile ? ir_volatile(place) : place;
}

/* `later` tells what will happen between the operands and the call itself. */
static Expr *lower_call(Lowering *at, Expr *call, unsigned later, const Expr *within)
{
    Exprs given = call->list.arguments;
    Exprs lowered = {NEW_ARRAY(&scratch, Expr *, given.count), given.count, given.count};
    unsigned *pending = NEW_ARRAY(&scratch, unsigned, given.count + 1);
    pending[0] = later;
    FOR_EACH (argument, given)
        pending[argument_index + 1] = pending[argument_index] | argument->traits;

    Expr *callee = call->left;
    if (callee)
        callee = kept(at, lower_value(at, callee), pending[given.count], within);
    for (int i = given.count - 1; i >= 0; i--)
        lowered.items[i] = kept(at, lower_value(at, given.items[i]), pending[i], within);
    if (!callee)
        return ir_intrinsic(call->intrinsic, lowered.items);
    Expr *result = ir_call(call->type, callee, lowered);
    result->is_implied = call->is_implied;
    return result;
}

static const char *name_for_result(const Expr *call)
{
    const Expr *callee = call->left && call->left->kind == E_ADDRESS ? call->left->left : NULL;
    if (callee && callee->kind == E_VARIABLE)
        return intern_printf("%s$", callee->variable.symbol->c_name);
    return "t$";
}

/* With `copies_memory`, no element reads what storing the list could overwrite. */
static Expr *lower_list(Lowering *at, Expr *list, unsigned later, bool copies_memory)
{
    Exprs values = list->list.arguments;
    unsigned *pending = NEW_ARRAY(&scratch, unsigned, values.count + 1);
    pending[values.count] = later;
    for (int i = values.count - 1; i >= 0; i--)
        pending[i] = pending[i + 1] | values.items[i]->traits;

    Expr *lowered = ir_list(list->type);
    FOR_EACH (value, values) {
        unsigned rest = pending[value_index + 1] | (copies_memory ? WRITES_MEMORY : 0);
        ir_list_add(lowered, list->list.designators[value_index],
                    value->kind == E_LIST ? lower_list(at, value, rest, copies_memory)
                                          : kept(at, lower_value(at, value), rest, list));
    }
    return lowered;
}

static Expr *lower_logical(Lowering *at, Expr *expr)
{
    Lowering before = sequenced(at, at->out);
    Expr *left = lower_value(&before, expr->left);
    Block undecided = {0}, decided = {0};
    Lowering after = sequenced(at, &undecided);
    Expr *right = lower_value(&after, expr->right);
    if (!undecided.count)
        return ir_binary(expr->op, left, right);
    if (ir_is_truth(expr->left) && left->kind == E_VARIABLE && left->variable.temporary) {
        emit_assign(&undecided, left, right, at->place); /* a chain shares its outcome */
        emit_if(at->out, expr->op == OP_AND ? left : ir_not(left), undecided, decided, at->place);
        return left;
    }
    Expr *truth = ir_temporary("t$", expr->type);
    emit_assign(&undecided, truth, right, at->place);
    emit_assign(&decided, truth, ir_int(expr->op == OP_OR), at->place);
    emit_if(at->out, left, expr->op == OP_AND ? undecided : decided,
            expr->op == OP_AND ? decided : undecided, at->place);
    return truth;
}

static Expr *lower_choice(Lowering *at, Expr *choice)
{
    Lowering before = sequenced(at, at->out);
    Expr *condition = lower_value(&before, choice->left);
    Block body = {0}, otherwise = {0};
    Lowering in_body = sequenced(at, &body), in_otherwise = sequenced(at, &otherwise);
    Expr *chosen = lower_value(&in_body, choice->right);
    Expr *other = lower_value(&in_otherwise, choice->otherwise);
    if (!body.count && !otherwise.count && type_is_scalar(choice->type))
        return ir_choice(condition, chosen, other);
    Expr *result = ir_temporary("t$", choice->type);
    emit_assign(&body, result, chosen, at->place);
    emit_assign(&otherwise, result, other, at->place);
    emit_if(at->out, condition, body, otherwise, at->place);
    return result;
}

static int occurrences(const Expr *within, const Expr *lvalue)
{
    if (within->kind == E_POSTFIX)
        return occurrences(within->left, lvalue);
    int count = ir_equal(within, lvalue);
    FOR_EACH_OPERAND (operand, within)
        count += occurrences(operand, lvalue);
    return count;
}

/* `a[i++]=x` reads best as `a[i]=x; i++`. That is right when nothing can look at i in between. */
static bool may_postpone(const Lowering *at, const Expr *target)
{
    const Expr *whole = at->whole;
    if (!whole || whole->weight > WORTH_SEARCHING || target->is_volatile ||
        (whole->traits & (CALLS | NEEDS_BRANCHES)) || occurrences(whole, target) != 1)
        return false;
    return ir_is_register(target) ||
           (!(ir_location_traits(target) & ~(READS_REGISTER | USES_VIEW)) &&
            !reads_register_assigned_in(target, whole));
}

static Expr *lower_postfix(Lowering *at, Expr *postfix)
{
    if (may_postpone(at, postfix->left)) {
        PUSH(&scratch, at->postponed, postfix);
        return postfix->left;
    }
    Expr *place = lower_place(at, postfix->left);
    Expr *old = stored(at, "old$", place);
    Expr *updated = lower_value(at, ir_replace(postfix->right, postfix->left, old));
    emit_assign(at->out, place, updated, at->place);
    return old;
}

static void settle_saves(Expr *expr)
{
    FOR_EACH_OPERAND (operand, expr)
        settle_saves(operand);
    if (expr->kind == E_SAVE && !expr->saved && !expr->is_lasting && type_is_scalar(expr->type) &&
        expr->left->weight <= WORTH_REPEATING &&
        !(expr->left->traits & (NEEDS_STATEMENTS | READS_VOLATILE)))
        expr->saved = expr->left;
}

/* GCC evaluates the right side of `x += *p++` ahead, in case a call in it changes x. */
static bool is_needlessly_ahead(const Expr *whole)
{
    return whole->kind == E_COMMA && whole->left->kind == E_SAVE && !whole->left->is_lasting &&
           whole->right->kind == E_ASSIGN && !(whole->traits & (CALLS | NEEDS_BRANCHES)) &&
           occurrences(whole->right->right, whole->left) == 1 &&
           !occurrences(whole->right->left, whole->left) && (whole->left->traits & WRITES);
}

Expr *without_needless_saves(Expr *whole)
{
    if (ir_is_pure(whole) || whole->weight > WORTH_SEARCHING)
        return whole;
    if (is_needlessly_ahead(whole)) {
        whole->left->is_used_once = true;
        return whole->right;
    }
    FOR_EACH_OPERAND (operand, whole)
        if (operand->traits & WRITES)
            return whole;
    if (whole->kind != E_BLOCK && whole->kind != E_POSTFIX) /* the only store is its last act */
        settle_saves(whole);
    return whole;
}

static Expr *lower_saved(Lowering *at, Expr *save)
{
    if (save->saved)
        return save->saved;
    if (save->type->kind == TY_VOID) {
        lower_discarded(at->out, save->left, at->place);
        return save->saved = ir_int(0);
    }
    Expr *value = lower_value(at, save->left);
    if (save->is_used_once)
        return value;
    bool is_settled = !value->traits || (value->kind == E_VARIABLE && value->variable.temporary);
    if (save->is_lasting && value->traits) {
        save->saved = ir_local("saved$", value->type);
        emit_assign(at->out, save->saved, value, at->place);
    } else if (is_settled) {
        save->saved = value;
    } else {
        save->saved = stored(at, "t$", value);
    }
    return save->saved;
}

static Expr *lower_operand(Expr *operand, void *at)
{
    return lower_value(at, operand);
}

static Expr *lower_impure(Lowering *at, Expr *expr)
{
    if (expr->type->kind == TY_VOID && expr->kind != E_SAVE) { /* a branch that never returns */
        lower_discarded(at->out, expr, at->place);
        return ir_int(0);
    }
    if (ir_is_call(expr))
        return stored(at, name_for_result(expr), lower_call(at, expr, 0, expr));
    switch (expr->kind) {
    case E_INDEX:
    case E_MEMBER:
    case E_DEREF:
        return lower_place(at, expr);
    case E_ADDRESS:
        return ir_address(lower_place(at, expr->left));
    case E_BINARY: {
        if (expr->op == OP_AND || expr->op == OP_OR)
            return lower_logical(at, expr);
        Expr *left = kept(at, lower_value(at, expr->left), expr->right->traits, expr->right);
        return ir_binary(expr->op, left, lower_value(at, expr->right));
    }
    case E_CHOICE:
        return lower_choice(at, expr);
    case E_INTRINSIC:
        return lower_call(at, expr, 0, expr);
    case E_LIST:
        return stored(at, "t$", lower_list(at, expr, 0, false));
    case E_ASSIGN:
        return lower_assignment(at, expr, true);
    case E_POSTFIX:
        return lower_postfix(at, expr);
    case E_COMMA:
        lower_discarded(at->out, expr->left, at->place);
        return lower_value(at, expr->right);
    case E_SAVE:
        return lower_saved(at, expr);
    case E_BLOCK:
        lower_block(expr->body, at->out);
        return expr->left;
    default:
        return ir_map(expr, lower_operand, at);
    }
}

Expr *lower_value(Lowering *at, Expr *expr)
{
    if (ir_is_pure(expr))
        return expr;
    Place outer = at->place;
    at->place = expr->place ? *expr->place : outer;
    Expr *value = lower_impure(at, expr);
    at->place = outer;
    return value;
}

/* The call under a conversion that an assignment makes by itself, or NULL. */
static Expr *converted_call(Expr *value)
{
    if (value->kind == E_CAST && type_is_scalar(value->type) &&
        (value->type->kind == TY_POINTER) == (value->left->type->kind == TY_POINTER))
        value = value->left;
    return ir_is_call(value) ? value : NULL;
}

Expr *lower_value_or_call(Lowering *at, Expr *expr)
{
    Expr *call = converted_call(expr);
    return call && !is_on_another_line(at, call)
               ? ir_cast(expr->type, lower_call(at, call, 0, call))
               : lower_value(at, expr);
}

static Expr *lower_call_assignment(Lowering *at, Expr *assignment, bool is_wanted)
{
    Expr *target = assignment->left;
    Expr *written = converted_call(assignment->right);
    Expr *call = lower_call(at, written, target->traits, assignment);
    Expr *place = lower_place(at, target);
    bool is_apart = ir_is_bit_field(place) || is_on_another_line(at, written);
    if (is_wanted || is_apart)
        place = pinned(at, place);
    if (!is_apart && !(is_wanted && place->is_volatile)) {
        emit_assign(at->out, place, call, at->place);
        return place;
    }
    Expr *result = emit_temporary(at->out, name_for_result(call),
                                  type_is_scalar(place->type) ? ir_cast(place->type, call) : call,
                                  written->place ? *written->place : at->place);
    emit_assign(at->out, place, result, at->place);
    return result;
}

static Expr *lower_list_assignment(Lowering *at, Expr *assignment)
{
    Expr *list =
        lower_list(at, assignment->right, assignment->left->traits, !assignment->is_initialiser);
    Expr *place = pinned(at, lower_place(at, assignment->left));
    emit_assign(at->out, place, list, at->place)->is_initialiser = assignment->is_initialiser;
    return place;
}

/* Returns the value of the assignment, if that is wanted. */
static Expr *lower_assignment(Lowering *at, Expr *assignment, bool is_wanted)
{
    Expr *target = assignment->left, *value = assignment->right;
    bool is_settled = !(ir_location_traits(target) & (READS_MEMORY | NEEDS_STATEMENTS));
    if (value->kind == E_COMMA) {
        lower_discarded(at->out, value->left, at->place);
        return lower_assignment(at, ir_assign(target, value->right), is_wanted);
    }
    if (value->kind == E_CHOICE && (value->traits & NEEDS_BRANCHES) && ir_is_register(target) &&
        value->right->type->kind != TY_VOID) {
        lower_discarded(at->out,
                        ir_choice(value->left, ir_assign(target, value->right),
                                  ir_assign(target, value->otherwise)),
                        at->place);
        return target;
    }
    if (value->kind == E_LIST)
        return lower_list_assignment(at, assignment);
    /* GCC finds the place before a bare call, but after one that it converts. */
    if (ir_is_call(value) ||
        (converted_call(value) && is_settled && !reads_register_assigned_in(target, value)))
        return lower_call_assignment(at, assignment, is_wanted);

    value = kept(at, lower_value(at, value), ir_location_traits(target), target);
    Expr *place = lower_place(at, target);
    bool is_readable = !place->is_volatile && !(ir_location_traits(place) & READS_MEMORY);
    if (is_wanted && !is_readable && value->traits)
        value = stored(at, "t$", value);
    emit_assign(at->out, place, value, at->place)->is_initialiser = assignment->is_initialiser;
    return is_readable && value->traits ? place : value;
}

static void lower_statement_form(Block *out, Expr *expr, Place place)
{
    Lowering at = {out, place, expr, {0}};
    if (expr->kind == E_ASSIGN) {
        lower_assignment(&at, expr, false);
    } else if (ir_is_call(expr)) {
        Expr *call = lower_call(&at, expr, 0, expr);
        emit(out, S_CALL, place)->value = call;
    } else {
        Expr *value = lower_value(&at, expr);
        if (value->traits & READS_VOLATILE)
            stored(&at, "t$", value);
    }
    FOR_EACH (postfix, at.postponed)
        lower_discarded(out, postfix, place);
}

void lower_discarded(Block *out, Expr *expr, Place place)
{
    if (!(expr->traits & (NEEDS_STATEMENTS | READS_VOLATILE)))
        return;
    Block body = {0}, otherwise = {0};
    place = expr->place ? *expr->place : place;
    if (expr->kind == E_COMMA) {
        lower_discarded(out, expr->left, place);
        lower_discarded(out, expr->right, place);
    } else if (expr->kind == E_CAST || expr->kind == E_UNARY ||
               (expr->kind == E_DEREF && expr->type->kind == TY_VOID)) {
        lower_discarded(out, expr->left, place);
    } else if (expr->kind == E_POSTFIX) {
        lower_discarded(out, ir_assign(expr->left, expr->right), place);
    } else if (expr->kind == E_BLOCK) {
        lower_block(expr->body, out);
    } else if (expr->kind == E_CHOICE) {
        Lowering at = {.out = out, .place = place};
        Expr *condition = lower_value(&at, expr->left);
        lower_discarded(&body, expr->right, place);
        lower_discarded(&otherwise, expr->otherwise, place);
        emit_if(out, condition, body, otherwise, place);
    } else if (expr->kind == E_BINARY && (expr->op == OP_AND || expr->op == OP_OR)) {
        Expr *goes_on = expr->op == OP_AND ? expr->left : ir_not(expr->left);
        lower_discarded(out, ir_choice(goes_on, expr->right, ir_int(0)), place);
    } else if (expr->kind == E_BINARY && !(expr->right->traits & ~READS_REGISTER)) {
        lower_discarded(out, expr->left, place);
    } else {
        lower_statement_form(out, expr, place);
    }
}
