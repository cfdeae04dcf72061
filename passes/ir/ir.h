/* The intermediate representation: C with explicit types, one scope per function and no block
   statement. The plugin builds it, the passes narrow it to Xd-C, and the paper's algorithms read
   it.

   Expressions are immutable and may be shared. Statements are changed in place. Both live in
   `scratch`, which is emptied after each definition. */
#ifndef C2M_IR_H
#define C2M_IR_H

#include "msvl/intrinsic.h"
#include "msvl/operator.h"
#include "msvl/symbol.h"

extern Arena scratch;

__extension__ typedef __int128 Wide;
__extension__ typedef unsigned __int128 WideBits;

typedef struct Expr Expr;
typedef struct Stmt Stmt;
typedef VEC(Expr *) Exprs;
typedef VEC(Stmt *) Block;

/* The operands of an arithmetic operator have its type, which is at least int. A truth value is an
   int. An array is only indexed, copied or initialised: it decays as `&a[0]`. */
typedef enum ExprKind {
    E_INTEGER,   /* integer, extended as its type says; also a constant pointer */
    E_REAL,      /* real, which is finite */
    E_STRING,    /* string; an array of char */
    E_SIZEOF,    /* measured */
    E_VARIABLE,  /* symbol; also a function */
    E_INDEX,     /* left[right] */
    E_MEMBER,    /* left.field */
    E_DEREF,     /* *left */
    E_ADDRESS,   /* &left */
    E_UNARY,     /* op left */
    E_BINARY,    /* left op right */
    E_CHOICE,    /* left ? right : otherwise */
    E_CAST,      /* (type)left */
    E_CALL,      /* left(arguments); left points to a function */
    E_INTRINSIC, /* intrinsic(arguments) */
    E_LIST,      /* {designators = arguments}, in rising order; the rest is zero */

    /* The pass `effects` removes the following. */
    E_ASSIGN,  /* left = right */
    E_POSTFIX, /* the value of left, which then becomes right; right holds the node left */
    E_COMMA,   /* left, right */
    E_SAVE,    /* left, evaluated where this node is first met and remembered after that */
    E_BLOCK,   /* body, then the value of left, if any */
} ExprKind;

/* What evaluating an expression may do. A register is a scalar local whose address is not taken;
   all else is memory. */
enum {
    READS_REGISTER = 1 << 0,
    READS_MEMORY = 1 << 1,
    READS_VOLATILE = 1 << 2,
    WRITES_REGISTER = 1 << 3,
    WRITES_MEMORY = 1 << 4,
    CALLS = 1 << 5,
    NEEDS_STATEMENTS = 1 << 6, /* it is not a pure expression */
    NEEDS_BRANCHES = 1 << 7,   /* some of those statements are conditional */
    USES_VIEW = 1 << 8,        /* it names a bit-field or a union member that is a view */
    WRITES = WRITES_REGISTER | WRITES_MEMORY,
};

typedef union Designator {
    Field *field;
    int64_t index;
} Designator;

/* A variable that holds a value only from its assignment to its last use in the text. */
typedef struct Temporary {
    Expr *variable; /* the one node that names it */
    int mentions;
    int last; /* the number of the statement after which it is free */
    bool is_placed;
    struct Temporary *next;
} Temporary;

struct Expr {
    ExprKind kind : 8;
    Operator op : 8;
    Intrinsic intrinsic : 8;
    unsigned traits : 9;
    bool is_volatile : 1;    /* an access to this lvalue is */
    bool is_initialiser : 1; /* E_ASSIGN: of a declaration */
    bool is_lasting : 1;     /* E_SAVE: more than one statement holds it */
    bool is_used_once : 1;   /* E_SAVE: it needs no variable */
    bool is_implied : 1;     /* E_CALL: see MsvlExpr */
    bool is_by_value : 1;    /* likewise */
    bool is_character : 1;   /* E_INTEGER: only its spelling */
    unsigned weight : 16;    /* the number of nodes, counted up to a limit */
    Type *type;
    Expr *left, *right;
    const Place *place; /* of a call or a store that the source spells; else NULL */
    Name meaning;       /* E_INTEGER: the enumerator or the label that it stands for; may be NULL */
    union {
        Wide integer;
        long double real;
        struct {
            const char *bytes;
            size_t length; /* without the final NUL */
        } string;
        struct {
            Symbol *symbol;
            Temporary *temporary;
        } variable;
        struct {
            Exprs arguments;
            Designator *designators;
        } list;
        Type *measured;
        Field *field;
        Expr *otherwise;
        Expr *saved; /* E_SAVE: its value, once evaluated */
        Block body;
    };
};

typedef struct Label {
    Name name;
    int address;  /* the value of `&&name`; 0 if it is not taken */
    int uses;     /* this and the next two are set by flow_analyse */
    int position; /* of its statement */
    int first;    /* of its earliest goto */
    int number;   /* the value of goto$ that seeks it */
} Label;

typedef struct Range {
    Expr *low, *high;
} Range;

typedef VEC(Range) Ranges;

typedef enum StmtKind {
    S_ASSIGN,  /* target = value */
    S_DECLARE, /* the same as an initialiser; these come first in a function */
    S_CALL,    /* value */
    S_IF,      /* if (value) body else otherwise */
    S_LOOP,    /* for (; value; otherwise) body; with `tests_last`, a do loop */
    S_SWITCH,  /* switch (value) body */
    S_CASE,    /* ranges, or is_default; the pass `switch` moves its statements into body */
    S_FALL,    /* ends a case that goes on into the next */
    S_BREAK,
    S_CONTINUE,
    S_RETURN, /* value, which may be NULL */

    /* The passes remove the following. */
    S_EVALUATE, /* value, for its effects */
    S_LABEL,    /* label */
    S_GOTO,     /* label, or else the label whose address is value */
    S_PROTECT,  /* body, and otherwise on every way out of it */
} StmtKind;

enum { JUMP_BREAK = 1, JUMP_CONTINUE = 2, JUMP_RETURN = 4, JUMP_GOTO = 8 };

/* How control moves through a statement or a block. */
typedef struct Flow {
    unsigned jumps : 4; /* the kinds that may leave it; every goto counts */
    bool has_label : 1;
    bool has_case : 1; /* of a switch around it */
    bool may_end : 1;  /* control may reach its end */
} Flow;

struct Stmt {
    StmtKind kind : 8;
    bool tests_last : 1;
    bool is_default : 1;
    bool is_initialiser : 1; /* S_ASSIGN: of a declaration */
    bool is_last : 1;        /* S_RETURN: nothing follows it, so it need not jump */
    bool is_joined : 1;      /* S_ASSIGN, S_CALL: in one step with the store before it */
    bool is_guard : 1;       /* S_IF: it fails only for a goto, which takes a step of its own */
    Flow flow;
    int first, last; /* its number in text order, and that of the last statement in it */
    Place place;
    Expr *target, *value;
    Block body, otherwise;
    Label *label;
    Ranges ranges;
};

typedef struct Function {
    Symbol *symbol;
    Symbols parameters;
    Symbols locals;         /* those that the source declares */
    VEC(Label *) addressed; /* the labels whose address is taken */
    Block body;
    unsigned statement_kinds; /* a bit for each kind that has been made */
    bool calls_setjmp, uses_views, has_temporaries;
    bool clears_padding; /* of each object that has an initialiser */
    Symbol *goto_flag;
} Function;

/* The function that is being built or rewritten. Outside any, one without a symbol. */
extern Function *current_function;

/* A variable with static storage. */
typedef struct Variable {
    Symbol *symbol;
    Expr *initial; /* may be NULL */
    Block setup;   /* assignments, for what an initialiser cannot say */
} Variable;

/* Refuses the current definition. The plugin sets the handler, which must not return. */
extern void (*rejection_handler)(const char *reason);
__attribute__((noreturn)) void reject(const char *format, ...) PRINTF_LIKE(1, 2);

#endif
