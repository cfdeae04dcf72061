/* Initial values. As in C, inner braces may be left out; they are put back here, so that each list
   in the tree belongs to one array or struct. */
#include "read/check.h"

/* The values of a written list that are not placed yet. */
typedef struct Supply {
    MsvlExprs items;
    int next;
    int checked; /* a value is tried at each level of braces that it lacks, but checked once */
} Supply;

static MsvlExpr *initialise(Checker *checker, Type *type, Supply *supply);

bool holds_text(const Type *type)
{
    return type->kind == TY_ARRAY && type->target->kind >= TY_CHAR &&
           type->target->kind <= TY_UCHAR;
}

void check_text_fits(Checker *checker, const MsvlExpr *text, const Type *array)
{
    if ((int64_t)text->text.length > array->length)
        report_error(expr_place(checker, text), "this string is too long for '%s'",
                     type_text(array));
}

static int64_t capacity(const Type *type)
{
    return type->kind == TY_ARRAY ? type->length : type->record->members.count;
}

static MsvlExprs fill(Checker *checker, Type *type, int64_t room, Supply *supply)
{
    MsvlExprs placed = {0};
    while (placed.count < room && supply->next < supply->items.count) {
        Type *part =
            type->kind == TY_ARRAY ? type->target : type->record->members.items[placed.count]->type;
        PUSH(&permanent, placed, initialise(checker, part, supply));
    }
    return placed;
}

static MsvlExpr *initialise_from_list(Checker *checker, Type *type, MsvlExpr *list, bool is_unsized)
{
    Supply supply = {.items = list->arguments};
    MsvlExpr *result = list;
    if (!type_is_aggregate(type) ||
        (holds_text(type) && supply.items.items[0]->kind == MX_STRING)) {
        result = initialise(checker, type, &supply);
    } else {
        list->type = type;
        list->arguments = fill(checker, type, is_unsized ? INT64_MAX : capacity(type), &supply);
    }
    if (supply.next < supply.items.count)
        report_error(expr_place(checker, supply.items.items[supply.next]),
                     "too many values for '%s'", type_text(type));
    return result;
}

static MsvlExpr *initialise_inside(Checker *checker, Type *type, Supply *supply)
{
    MsvlExpr *item = supply->items.items[supply->next];
    if (item->kind == MX_LIST) {
        supply->next++;
        return initialise_from_list(checker, type, item, false);
    }
    if (supply->checked <= supply->next) {
        check_expr(checker, item);
        supply->checked = supply->next + 1;
    }
    if (holds_text(type) && item->kind == MX_STRING) {
        check_text_fits(checker, item, type);
    } else if (item->type &&
               (!type_is_aggregate(type) || (type->record && type_equal(type, item->type)))) {
        check_conversion(checker, item, type);
    } else if (item->type && !capacity(type)) {
        report_error(expr_place(checker, item), "too many values for '%s'", type_text(type));
    } else if (item->type) {
        MsvlExpr *list = msvl_expr(MX_LIST, type, NULL, NULL);
        list->line = item->line;
        list->column = item->column;
        list->arguments = fill(checker, type, capacity(type), supply);
        return list;
    }
    supply->next++;
    return item;
}

/* Takes at least one value. */
static MsvlExpr *initialise(Checker *checker, Type *type, Supply *supply)
{
    MsvlExpr *item = supply->items.items[supply->next];
    if (!check_descend(checker, expr_place(checker, item))) {
        supply->next = supply->items.count;
        return item;
    }
    item = initialise_inside(checker, type, supply);
    checker->depth--;
    return item;
}

void check_initialiser(Checker *checker, MsvlDeclarator *declarator)
{
    Type *type = declarator->symbol->type;
    MsvlExpr *value = declarator->initial;
    bool is_unsized = type->kind == TY_ARRAY && !type->length;
    const MsvlExpr *first = value->kind == MX_LIST ? value->arguments.items[0] : value;
    bool is_text = holds_text(type) && first->kind == MX_STRING;
    if (is_unsized && is_text)
        type->length = (int64_t)first->text.length + 1;

    if (value->kind == MX_LIST) {
        declarator->initial = initialise_from_list(checker, type, value, is_unsized);
        if (is_unsized && !is_text)
            type->length = value->arguments.count;
    } else if (is_text) {
        initialise(checker, type, &(Supply){.items = {&value, 1, 1}});
    } else if (type->kind == TY_ARRAY) {
        report_error(expr_place(checker, value), "the values of an array stand in braces");
    } else {
        check_assignable(checker, value, type);
    }
}
