/* A property is a tree of terms. A term with a type is a C expression over the program's state.
   One without is a formula, and an expression under a formula is true when it is not zero. */
#ifndef C2M_TERM_H
#define C2M_TERM_H

#include "msvl/operator.h"
#include "msvl/symbol.h"

typedef enum TermKind {
    /* lvalues */
    TERM_GLOBAL, /* symbols[0]; also a function */
    TERM_LOCAL,  /* whichever of `symbols` the innermost call of `function` has set last */
    TERM_ERRNO,
    TERM_MEMBER,  /* of left, at byte `number` */
    TERM_ELEMENT, /* left[right], of an array */
    TERM_DEREF,

    TERM_INTEGER, /* number */
    TERM_REAL,    /* digits */
    TERM_ADDRESS,
    TERM_UNARY,
    TERM_BINARY,
    TERM_CHOICE, /* left ? right : otherwise */
    TERM_CAST,

    /* formulas that are atoms */
    TERM_CALLS, /* function */
    TERM_RETURNS,
    TERM_INSIDE,
    TERM_ALIVE, /* left */

    TERM_TRUE,
    TERM_FALSE,
    TERM_LENGTH, /* number */
    TERM_MORE,
    TERM_NOT,
    TERM_AND,
    TERM_OR,
    TERM_IMPLIES,
    TERM_IFF,
    TERM_NEXT,
    TERM_WEAK_NEXT,
    TERM_CHOP,
    TERM_STAR,
    TERM_SOMETIMES,
    TERM_ALWAYS,
    TERM_UNTIL,
    TERM_FIN,
    TERM_KEEP,
    TERM_HALT,
    TERM_LIST,       /* left, then the list `right` or NULL */
    TERM_PROJECTION, /* the list `left` prj `right` */
} TermKind;

typedef struct Term Term;

struct Term {
    TermKind kind;
    Operator op;
    Type *type; /* a `row` struct has become the array that it stands for */
    Term *left, *right, *otherwise;
    uint64_t number;
    int bit, width; /* of a bit-field */
    Name digits;
    Symbols symbols;
    const Symbol *function;

    int size;         /* the number of terms in its tree */
    Place place;      /* of its operator, or of itself */
    const char *text; /* as written */
    Name name;        /* given by `define` */
    bool is_parenthesised;
};

Term *term_new(TermKind kind, Place place, Type *type, Term *left, Term *right);
Term *term_integer(Place place, uint64_t value, TypeKind kind);

/* These check their operands. They return NULL after reporting an error, and when given NULL. */
Term *term_formula(TermKind kind, Place place, Term *left);
Term *term_connective(TermKind kind, Place place, Term *left, Term *right);
Term *term_unary(Operator op, Place place, Term *operand);
Term *term_binary(Operator op, Place place, Term *left, Term *right);
Term *term_choice(Place place, Term *condition, Term *yes, Term *no);
Term *term_cast(Place place, Type *type, Term *operand);
Term *term_address(Place place, Term *operand);
Term *term_deref(Place place, Term *pointer);
Term *term_index(Place place, Term *base, Term *index);
Term *term_member(Place place, Term *whole, Name name);

/* Whether the term can be true or false. Reports why not, unless it is NULL. */
bool term_is_formula(const Term *term);

/* The struct that `->` would reach from the term, or NULL. */
const Record *term_pointed_record(const Term *term);
bool record_has_member(const Record *record, Name name);

/* The type of the term's value: arrays and functions become pointers. NULL for a formula. */
Type *term_value_type(const Term *term);

bool term_equal(const Term *one, const Term *other);
const char *type_in_c(const Type *type);

static inline bool term_is_lvalue(const Term *term)
{
    return term->kind <= TERM_DEREF;
}

#endif
