/* A property is a tree of terms. A term with a type is a C expression over the program's state.
   One without is a formula, and an expression under a formula is true when it is not zero. */
#ifndef C2M_TERM_H
#define C2M_TERM_H

#include "msvl/operator.h"
#include "msvl/symbol.h"

typedef enum TermKind {
    /* lvalues */
    TERM_GLOBAL,   /* symbols[0]; also a function */
    TERM_LOCAL,    /* whichever of `symbols` the innermost call of `function` has set last */
    TERM_ARGUMENT, /* of `function`, from 1; number 0 is the result of a library function */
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
    TERM_PREVIOUS, /* left, which may be a formula about one state */
    TERM_COUNT,    /* likewise */
    TERM_THREAD,
    TERM_HELD,     /* the mutex with that number among those that the thread holds */
    TERM_RECYCLED, /* the block of TERM_RECYCLES */
    TERM_VARIABLE, /* number; it has no type, and stands only in the comparisons below */

    /* formulas that are atoms */
    TERM_CALLS, /* function */
    TERM_RETURNS,
    TERM_RECYCLES,
    TERM_INSIDE,
    TERM_CRASHED,
    TERM_STREQ,  /* left points to the string `digits` */
    TERM_FREED,  /* left points to a block that is freed and not yet recycled */
    TERM_EQUALS, /* variable `number` == left */
    TERM_SAME,   /* variable `number` == variable `bit` */
    TERM_CASES,  /* `cases`, which are part `number` of the formula `left` */
    TERM_ALIVE,  /* left */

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
    TERM_SAMPLE,     /* right, on the states in which left holds */
    TERM_LIST,       /* left, then the list `right` or NULL */
    TERM_PROJECTION, /* the list `left` prj `right` */
} TermKind;

typedef struct Term Term;
typedef VEC(const Term *) Terms;

enum { MOST_VARIABLES = 3, ABSENT_VARIABLE = 1000 /* as the number of a TERM_ARGUMENT */ };

/* A conjunction of one event, equations that give quantified variables their values, and further
   conditions on those. */
typedef struct Case {
    const Term *event;
    const Term *values[MOST_VARIABLES]; /* NULL for one that it leaves free */
    Terms conditions;
} Case;
typedef VEC(Case) Cases;

struct Term {
    TermKind kind;
    Operator op;
    Type *type; /* a `row` struct has become the array that it stands for */
    Term *left, *right, *otherwise;
    uint64_t number;
    int bit, width;    /* of a bit-field */
    bool is_text_only; /* TERM_ARGUMENT: it has a value only where a string is passed */
    Name digits;
    Name missing; /* the function or variable that the program lacks */
    Symbols symbols;
    const Symbol *function; /* the first of those that are one to a property */
    Cases cases;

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

Term *term_sample(Place place, Term *guard, Term *formula);
Term *term_history(TermKind kind, Place place, Term *operand); /* TERM_PREVIOUS or TERM_COUNT */
Term *term_streq(Place place, Term *pointer, Name text);

/* Whether the term can be true or false. Reports why not, unless it is NULL. */
bool term_is_formula(const Term *term);

/* The struct that `->` would reach from the term, or NULL. */
const Record *term_pointed_record(const Term *term);
bool record_has_member(const Record *record, Name name);

/* The type of the term's value: arrays and functions become pointers. NULL for a formula. */
Type *term_value_type(const Term *term);

bool term_equal(const Term *one, const Term *other);
/* The index of a term that is equal to this one, or -1. */
int terms_find(Terms terms, const Term *term);

/* Whether a term equal to `part` occurs in `whole`. */
bool term_contains(const Term *whole, const Term *part);

unsigned term_variables(const Term *term); /* the quantified ones, as a mask */
bool term_is_about_one_state(const Term *term);

/* C's logical operators count as connectives, so that each comparison is an atom of its own. */
TermKind term_logical_kind(const Term *term);

/* What belongs to a function or variable that the program lacks. It never has a value. */
static inline bool term_is_absent(const Term *term)
{
    return term && term->kind == TERM_ARGUMENT && !term->function->c_name;
}

static inline bool term_is_event(const Term *term)
{
    return term->kind >= TERM_CALLS && term->kind <= TERM_RECYCLES;
}

const char *type_in_c(const Type *type);

static inline bool term_is_lvalue(const Term *term)
{
    return term->kind <= TERM_DEREF;
}

#endif
