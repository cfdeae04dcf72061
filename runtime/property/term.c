/* Builds terms, and gives expressions their types by C's rules. */
#include "property/term.h"

#include "source/diagnostic.h"
#include "source/suggest.h"

#include <string.h>

enum { LARGEST_TREE = 4000 };

static Type *as_in_c(Type *type)
{
    if (type && type_is_row(type))
        return type->record->members.items[0]->type;
    return type;
}

static int size_of(const Term *term)
{
    return term ? term->size : 0;
}

Term *term_new(TermKind kind, Place place, Type *type, Term *left, Term *right)
{
    Term *term = NEW(&permanent, Term);
    *term = (Term){.kind = kind, .type = as_in_c(type), .left = left, .right = right};
    term->place = place;
    term->size = 1 + size_of(left) + size_of(right);
    if (term->size <= LARGEST_TREE)
        return term;
    report_error(place, "the property has more than %d parts, with its definitions written out",
                 LARGEST_TREE);
    return NULL;
}

Term *term_integer(Place place, uint64_t value, TypeKind kind)
{
    Term *term = term_new(TERM_INTEGER, place, type_basic(kind), NULL, NULL);
    term->number = value;
    return term;
}

const char *type_in_c(const Type *type)
{
    switch (type->kind) {
    case TY_POINTER:
        return intern_printf("%s%s*", type_in_c(type->target),
                             type->target->kind == TY_POINTER ? "" : " ");
    case TY_ARRAY:
        return intern_printf("%s[]", type_in_c(type->target));
    case TY_STRUCT:
        return type->record->is_row ? type_in_c(as_in_c((Type *)type))
                                    : intern_printf("struct %s", type->record->c_name);
    case TY_FUNCTION:
        return "function";
    default:
        return type_spelling(type->kind);
    }
}

Type *term_value_type(const Term *term)
{
    Type *type = term->type;
    if (!type)
        return NULL;
    if (type->kind == TY_ARRAY || type->kind == TY_FUNCTION)
        return type_pointer(type->kind == TY_ARRAY ? type->target : type);
    return term->width && term->width < 32 ? type_basic(TY_INT) : type;
}

static bool is_value(const Term *term)
{
    if (!term)
        return false;
    if (!term->type)
        report_error(term->place, "'%s' is a formula, and has no value to compute with",
                     term->text);
    else if (!type_is_scalar(term_value_type(term)))
        report_error(term->place, "'%s' has type '%s'; an atom needs a number or a pointer",
                     term->text, type_in_c(term->type));
    else
        return true;
    return false;
}

bool term_is_formula(const Term *term)
{
    if (term && term->kind == TERM_GLOBAL && term->type->kind == TY_FUNCTION) {
        report_error(term->place, "'%s' is a function; did you mean 'calls(%s)'?", term->text,
                     term->text);
        return false;
    }
    return term && (!term->type || is_value(term));
}

Term *term_formula(TermKind kind, Place place, Term *left)
{
    return term_is_formula(left) ? term_new(kind, place, NULL, left, NULL) : NULL;
}

Term *term_connective(TermKind kind, Place place, Term *left, Term *right)
{
    return term_is_formula(left) && term_is_formula(right)
               ? term_new(kind, place, NULL, left, right)
               : NULL;
}

static Term *operation(Operator op, Place place, Type *type, Term *left, Term *right)
{
    if (!type) {
        const char *second = right ? intern_printf(" and '%s'", type_in_c(right->type)) : "";
        report_error(place, "'%s' does not apply to '%s'%s", operator_info[op].c,
                     type_in_c(left->type), second);
        return NULL;
    }
    Term *term = term_new(right ? TERM_BINARY : TERM_UNARY, place, type, left, right);
    if (term)
        term->op = op;
    return term;
}

Term *term_unary(Operator op, Place place, Term *operand)
{
    if (op == OP_NOT && operand && !operand->type)
        return term_formula(TERM_NOT, place, operand);
    if (!is_value(operand))
        return NULL;
    Type *type = term_value_type(operand);
    if (op == OP_NOT)
        return operation(op, place, type_basic(TY_INT), operand, NULL);
    bool applies = op == OP_NEGATE ? type_is_arithmetic(type) : type_is_integer(type);
    return operation(op, place, applies ? type_promoted(type) : NULL, operand, NULL);
}

static bool points_to_sized(const Type *type)
{
    return type->kind == TY_POINTER && type_size(type->target) > 0;
}

static Type *binary_type(Operator op, Type *left, Type *right)
{
    bool are_integers = type_is_integer(left) && type_is_integer(right);
    bool are_numbers = type_is_arithmetic(left) && type_is_arithmetic(right);
    if (op == OP_AND || op == OP_OR)
        return type_basic(TY_INT);
    if (operator_compares(op))
        return are_numbers || (!type_is_real(left) && !type_is_real(right)) ? type_basic(TY_INT)
                                                                            : NULL;
    if ((op == OP_ADD || op == OP_SUB) && points_to_sized(left) && type_is_integer(right))
        return left;
    if (op == OP_ADD && type_is_integer(left) && points_to_sized(right))
        return right;
    if (op == OP_SUB && points_to_sized(left) && right->kind == TY_POINTER)
        return type_basic(TY_LONG);
    if (op == OP_SHL || op == OP_SHR)
        return are_integers ? type_promoted(left) : NULL;
    bool takes_reals = op == OP_ADD || op == OP_SUB || op == OP_MUL || op == OP_DIV;
    return are_integers || (are_numbers && takes_reals) ? type_common(left, right) : NULL;
}

Term *term_binary(Operator op, Place place, Term *left, Term *right)
{
    if ((op == OP_AND || op == OP_OR) && left && right && (!left->type || !right->type))
        return term_connective(op == OP_AND ? TERM_AND : TERM_OR, place, left, right);
    if (!is_value(left) || !is_value(right))
        return NULL;
    Type *type = binary_type(op, term_value_type(left), term_value_type(right));
    return operation(op, place, type, left, right);
}

Term *term_choice(Place place, Term *condition, Term *yes, Term *no)
{
    if (!is_value(condition) || !is_value(yes) || !is_value(no))
        return NULL;
    Type *one = term_value_type(yes), *other = term_value_type(no), *type = one;
    if (type_is_arithmetic(one) && type_is_arithmetic(other))
        type = type_common(one, other);
    else if (other->kind == TY_POINTER && (one->kind != TY_POINTER || yes->kind == TERM_INTEGER))
        type = other;
    if (type->kind == TY_POINTER && (type_is_real(one) || type_is_real(other))) {
        report_error(place, "one arm of this choice is a pointer, and the other a real number");
        return NULL;
    }
    Term *term = term_new(TERM_CHOICE, place, type, condition, yes);
    if (term) {
        term->otherwise = no;
        term->size += no->size;
    }
    return term;
}

Term *term_cast(Place place, Type *type, Term *operand)
{
    if (!is_value(operand))
        return NULL;
    Type *from = term_value_type(operand);
    if (type_is_scalar(type) && !(type->kind == TY_POINTER && type_is_real(from)) &&
        !(from->kind == TY_POINTER && type_is_real(type)))
        return term_new(TERM_CAST, place, type, operand, NULL);
    report_error(place, "cannot cast '%s' to '%s'", type_in_c(from), type_in_c(type));
    return NULL;
}

Term *term_address(Place place, Term *operand)
{
    if (!operand)
        return NULL;
    if (term_is_lvalue(operand) && !operand->width)
        return term_new(TERM_ADDRESS, place, type_pointer(operand->type), operand, NULL);
    report_error(place, "'%s' has no address", operand->text);
    return NULL;
}

Term *term_deref(Place place, Term *pointer)
{
    if (!is_value(pointer))
        return NULL;
    Type *type = term_value_type(pointer);
    if (type->kind == TY_POINTER && type->target->kind != TY_VOID && type->target->kind != TY_FILE)
        return term_new(TERM_DEREF, place, type->target, pointer, NULL);
    report_error(place, "cannot read through '%s'", type_in_c(type));
    return NULL;
}

Term *term_index(Place place, Term *base, Term *index)
{
    if (!is_value(base) || !is_value(index))
        return NULL;
    if (!type_is_integer(index->type) || term_value_type(base)->kind != TY_POINTER) {
        report_error(place, "cannot index '%s' by '%s'", type_in_c(base->type),
                     type_in_c(index->type));
        return NULL;
    }
    if (base->type->kind != TY_ARRAY)
        return term_deref(place, term_binary(OP_ADD, place, base, index));
    return term_new(TERM_ELEMENT, place, base->type->target, base, index);
}

/* Looks into anonymous members too, and adds their offsets to *offset. */
static const Field *find_member(const Record *record, Suggestion *search, uint64_t *offset)
{
    const Fields lists[] = {record->views, record->members};
    for (int i = 0; i < COUNT_OF(lists); i++) {
        FOR_EACH (field, lists[i]) {
            const Field *found = NULL;
            if (field->c_name == search->wanted)
                found = field;
            else if (field->c_name && *field->c_name)
                suggestion_offer(search, field->c_name, field->c_name);
            else if (field->type->kind == TY_STRUCT)
                found = find_member(field->type->record, search, offset);
            if (found) {
                *offset += field->offset;
                return found;
            }
        }
    }
    FOR_EACH (field, record->members) {
        if (field->name == search->wanted) {
            *offset += field->offset;
            return field;
        }
    }
    return NULL;
}

bool record_has_member(const Record *record, Name name)
{
    return find_member(record, &(Suggestion){.wanted = name}, &(uint64_t){0}) != NULL;
}

const Record *term_pointed_record(const Term *term)
{
    const Type *type = term_value_type(term);
    bool points = type && type->kind == TY_POINTER && type->target->kind == TY_STRUCT;
    return points ? type->target->record : NULL;
}

Term *term_member(Place place, Term *whole, Name name)
{
    if (!whole)
        return NULL;
    if (!whole->type || whole->type->kind != TY_STRUCT) {
        report_error(place, "'%s' has no members%s",
                     whole->type ? type_in_c(whole->type) : whole->text,
                     term_pointed_record(whole) ? "; did you mean '->'?" : "");
        return NULL;
    }
    Suggestion search = {.wanted = name};
    uint64_t offset = 0;
    const Field *field = find_member(whole->type->record, &search, &offset);
    if (!field) {
        report_error(place, "'%s' has no member '%s'%s", type_in_c(whole->type), name,
                     whole->type->record->is_complete ? suggestion_text(&search)
                                                      : ": the program does not define it");
        return NULL;
    }
    Term *term = term_new(TERM_MEMBER, place, field->type, whole, NULL);
    if (term) {
        term->number = offset;
        term->bit = field->bit;
        term->width = field->width;
    }
    return term;
}

bool term_equal(const Term *one, const Term *other)
{
    if (one == other || !one || !other)
        return one == other;
    if (one->kind != other->kind || one->op != other->op || one->number != other->number ||
        one->bit != other->bit || one->width != other->width || one->digits != other->digits ||
        one->function != other->function || one->symbols.count != other->symbols.count ||
        !one->type != !other->type || (one->type && !type_equal(one->type, other->type)))
        return false;
    FOR_EACH (symbol, one->symbols)
        if (symbol != other->symbols.items[symbol_index])
            return false;
    return term_equal(one->left, other->left) && term_equal(one->right, other->right) &&
           term_equal(one->otherwise, other->otherwise);
}
