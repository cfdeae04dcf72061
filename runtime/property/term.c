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

static bool is_misplaced_variable(const Term *term)
{
    if (term && term->kind == TERM_VARIABLE)
        report_error(term->place,
                     "the quantified variable '%1$s' can only stand beside '==' or '!='; compare "
                     "it with an argument or a variable, as in 'f::arg1 == %1$s'",
                     term->text);
    return term && term->kind == TERM_VARIABLE;
}

static bool is_value(const Term *term)
{
    if (!term || is_misplaced_variable(term))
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
    return term && !is_misplaced_variable(term) && (!term->type || is_value(term));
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

/* As in any comparison, `x != e` is false where e has no value. */
static Term *compare_variable(Operator op, Place place, const Term *variable, Term *other)
{
    bool is_variable = other->kind == TERM_VARIABLE;
    if (!is_variable && !is_value(other))
        return NULL;
    if (!is_variable && (type_is_real(other->type) || type_size(term_value_type(other)) > 8)) {
        report_error(
            other->place,
            "'%s' has type '%s', and '%s' ranges over integers and pointers of up to 64 bits",
            other->text, type_in_c(other->type), variable->text);
        return NULL;
    }
    Term *equal = term_new(is_variable ? TERM_SAME : TERM_EQUALS, place, NULL,
                           is_variable ? NULL : other, NULL);
    if (!equal)
        return NULL;
    equal->number = variable->number;
    equal->bit = is_variable ? (int)other->number : 0;
    equal->text = intern_printf("%s == %s", other->text, variable->text);
    if (op == OP_EQ)
        return equal;
    Term *differs = term_formula(TERM_NOT, place, equal);
    if (is_variable || other->kind == TERM_INTEGER)
        return differs;
    Term *alive = term_new(TERM_ALIVE, place, NULL, other, NULL);
    alive->text = intern_printf("alive(%s)", other->text);
    return term_connective(TERM_AND, place, alive, differs);
}

Term *term_binary(Operator op, Place place, Term *left, Term *right)
{
    if ((op == OP_EQ || op == OP_NE) && left && right &&
        (left->kind == TERM_VARIABLE || right->kind == TERM_VARIABLE))
        return left->kind == TERM_VARIABLE ? compare_variable(op, place, left, right)
                                           : compare_variable(op, place, right, left);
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
    if (term_is_absent(pointer))
        return pointer;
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
    if (term_is_absent(base) && index)
        return base;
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

static bool is_state_formula(const Term *term, const char *user)
{
    if (!term_is_formula(term))
        return false;
    if (!term_is_about_one_state(term))
        report_error(term->place, "'%s' takes a condition on one state, with no temporal operator",
                     user);
    return term_is_about_one_state(term);
}

Term *term_sample(Place place, Term *guard, Term *formula)
{
    return is_state_formula(guard, "sample") ? term_connective(TERM_SAMPLE, place, guard, formula)
                                             : NULL;
}

Term *term_history(TermKind kind, Place place, Term *operand)
{
    const char *word = kind == TERM_COUNT ? "count" : "prev";
    if (!is_state_formula(operand, word))
        return NULL;
    Type *type = kind == TERM_COUNT ? type_basic(TY_LLONG)
                 : operand->type    ? term_value_type(operand)
                                    : type_basic(TY_INT);
    if (term_variables(operand))
        report_error(operand->place, "'%s' cannot hold a quantified variable; say it with %s", word,
                     kind == TERM_COUNT ? "'sample' and 'len', or with 'until'" : "'next'");
    else if (type_size(type) > 8)
        report_error(operand->place, "'prev' keeps at most 64 bits; cast the '%s'",
                     type_in_c(type));
    else
        return term_new(kind, place, type, operand, NULL);
    return NULL;
}

Term *term_streq(Place place, Term *pointer, Name text)
{
    if (!is_value(pointer))
        return NULL;
    if (term_value_type(pointer)->kind != TY_POINTER) {
        report_error(pointer->place, "'streq' needs a pointer, and '%s' has type '%s'",
                     pointer->text, type_in_c(pointer->type));
        return NULL;
    }
    Term *term = term_new(TERM_STREQ, place, NULL, pointer, NULL);
    if (term)
        term->digits = text;
    return term;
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
    if (!whole || term_is_absent(whole))
        return whole;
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
        one->is_text_only != other->is_text_only || one->function != other->function ||
        one->symbols.count != other->symbols.count || !one->type != !other->type ||
        (one->type && !type_equal(one->type, other->type)))
        return false;
    FOR_EACH (symbol, one->symbols)
        if (symbol != other->symbols.items[symbol_index])
            return false;
    return term_equal(one->left, other->left) && term_equal(one->right, other->right) &&
           term_equal(one->otherwise, other->otherwise);
}

int terms_find(Terms terms, const Term *term)
{
    FOR_EACH (other, terms)
        if (term_equal(other, term))
            return other_index;
    return -1;
}

bool term_contains(const Term *whole, const Term *part)
{
    return whole && (term_equal(whole, part) || term_contains(whole->left, part) ||
                     term_contains(whole->right, part) || term_contains(whole->otherwise, part));
}

TermKind term_logical_kind(const Term *term)
{
    if (term->kind == TERM_INTEGER)
        return term->number ? TERM_TRUE : TERM_FALSE;
    if (term->kind == TERM_UNARY && term->op == OP_NOT)
        return TERM_NOT;
    if (term->kind == TERM_BINARY && (term->op == OP_AND || term->op == OP_OR))
        return term->op == OP_AND ? TERM_AND : TERM_OR;
    return term->kind;
}

unsigned term_variables(const Term *term)
{
    if (!term)
        return 0;
    if (term->kind == TERM_SAME)
        return 1U << term->number | 1U << term->bit;
    unsigned own = term->kind == TERM_EQUALS ? 1U << term->number : 0;
    return own | term_variables(term->left) | term_variables(term->right);
}

bool term_is_about_one_state(const Term *term)
{
    if (!term || term->kind <= TERM_FALSE)
        return true;
    return term->kind >= TERM_NOT && term->kind <= TERM_IFF &&
           term_is_about_one_state(term->left) && term_is_about_one_state(term->right);
}
