/* The MSVL tree. The paper's algorithms and the reader build it; the printer, the linker and the
   compiler consume it. It follows the text closely, and holds no implicit conversion.
   docs/format.md says how each part is written. */
#ifndef C2M_TREE_H
#define C2M_TREE_H

#include "msvl/intrinsic.h"
#include "msvl/operator.h"
#include "msvl/symbol.h"

typedef struct MsvlExpr MsvlExpr;
typedef struct MsvlStmt MsvlStmt;
typedef VEC(MsvlExpr *) MsvlExprs;
typedef VEC(MsvlStmt *) MsvlStmts;

typedef enum MsvlExprKind {
    MX_INTEGER,   /* integer: of the first of 32 or 64 bits, signed or unsigned, that fits */
    MX_CHARACTER, /* integer: the byte */
    MX_TRUTH,     /* integer: `true` or `false` */
    MX_NULL,
    MX_REAL,      /* text, as written: a double, but a long double right under a cast to that */
    MX_STRING,    /* text: the bytes, without the final NUL */
    MX_NAME,      /* reference */
    MX_INDEX,     /* left[right]; a[i,j] is two of these */
    MX_MEMBER,    /* left.member, or left->member with `is_arrow` */
    MX_DEREF,     /* *left */
    MX_ADDRESS,   /* &left */
    MX_UNARY,     /* op left */
    MX_BINARY,    /* left op right */
    MX_CHOICE,    /* (if left then right else otherwise) */
    MX_CAST,      /* (type)left */
    MX_SIZEOF,    /* sizeof(left), or sizeof(measured) when there is no left */
    MX_CALL,      /* left(arguments) */
    MX_INTRINSIC, /* extern c2m_...(arguments) */
    MX_LIST,      /* {arguments}, in an initialiser */
    MX_PREVIOUS,  /* the value of left in the state before */
} MsvlExprKind;

struct MsvlExpr {
    MsvlExprKind kind : 8;
    Operator op : 8;
    Intrinsic intrinsic : 8;
    bool is_arrow : 1;
    bool is_hex : 1;        /* MX_INTEGER: only its spelling */
    bool is_volatile : 1;   /* this access to an lvalue is neither dropped nor merged */
    bool is_external : 1;   /* MX_CALL: written with `extern`, so the callee's states are hidden */
    bool passes_result : 1; /* MX_CALL: the arguments end in RValue, which is not among them */
    bool is_implied : 1;    /* a memcpy or memset that the C source does not spell, or an argument
                               that main ignores */
    bool is_by_value : 1;   /* a variadic argument that points to a struct passed by value */
    int line, column;       /* in the file of the enclosing statement */
    Type *type;             /* set by the passes and by the checker; arrays have not decayed */
    MsvlExpr *left, *right;
    union {
        struct {
            uint64_t integer;
            Name meaning; /* the enumerator or the label that it stands for; may be NULL */
        };
        struct {
            const char *bytes;
            size_t length;
        } text;
        struct {
            Name name;      /* as read; the symbol's name counts once there is one */
            Symbol *symbol; /* set by the passes and by the checker */
        } reference;
        struct {
            Name name; /* likewise */
            Field *field;
        } member;
        MsvlExpr *otherwise;
        Type *measured;
        MsvlExprs arguments;
    };
};

typedef struct MsvlDeclarator {
    Symbol *symbol;
    MsvlExpr *initial; /* may be NULL */
} MsvlDeclarator;

typedef VEC(MsvlDeclarator) MsvlDeclarators;

typedef struct MsvlFunction {
    Symbol *symbol;
    Symbols parameters; /* without RValue */
    Symbol *result;     /* RValue, or NULL */
    Symbols locals;     /* all that the body declares: set by the passes and by the checker */
    MsvlStmt *body;
} MsvlFunction;

typedef enum MsvlStmtKind {
    MS_EMPTY,
    MS_SKIP,
    MS_ASSIGN,     /* target := value */
    MS_ASSIGN_NOW, /* target <== value */
    MS_CALL,       /* value: MX_CALL or MX_INTRINSIC */
    MS_IF,         /* if value then {body} else {otherwise}; otherwise is NULL when omitted */
    MS_WHILE,      /* while(value) {body} */
    MS_SEQUENCE,   /* parts, joined by `;` */
    MS_AND,        /* parts */
    MS_FRAME,      /* frame(expressions) and (body) */
    MS_DECLARE,    /* declarators, which share one base type; a function pointer stands alone */
    MS_EXTERN,     /* symbol: `extern int g` or `extern function f(...)` */
    MS_STRUCT,     /* defined */
    MS_FUNCTION,   /* function */

    /* The translator writes none of the following. */
    MS_DO,         /* do {body} while(value) */
    MS_REPEAT,     /* repeat {body} until (value) */
    MS_TIMES,      /* for value times do {body} */
    MS_FOR,        /* for(parts[0], value, parts[1]) {body} */
    MS_LEN,        /* len(value) */
    MS_AWAIT,      /* await(value) */
    MS_NEXT,       /* next(body) */
    MS_ALWAYS,     /* alw(body) */
    MS_KEEP,       /* keep(body) */
    MS_FIN,        /* fin(body) */
    MS_PARALLEL,   /* parts, joined by `||` */
    MS_OR,         /* parts */
    MS_PROJECTION, /* {parts} prj {body} */
    MS_LOCAL,      /* local expressions: {body} */
    MS_OUTPUT,     /* output(expressions) */
    MS_INPUT,      /* input(expressions) */
} MsvlStmtKind;

struct MsvlStmt {
    MsvlStmtKind kind;
    bool is_return; /* it stands for a C `return`, of which a path has at most one */
    Place place;    /* in the MSVL text */
    Place origin;   /* in the C source */
    MsvlExpr *target, *value;
    MsvlStmt *body, *otherwise;
    Symbol *initialises; /* at top level: the global whose initial value this completes */
    union {
        MsvlStmts parts;
        MsvlExprs expressions;
        MsvlDeclarators declarators;
        Symbol *symbol;
        Type *defined;
        MsvlFunction *function;
    };
};

enum { MSVL_FORMAT_VERSION = 2 };

typedef enum MsvlFileKind {
    MSVL_FOREIGN, /* has no c2m header: written by hand or by another tool */
    MSVL_UNIT,
    MSVL_PROGRAM, /* linked */
} MsvlFileKind;

typedef enum Dialect { DIALECT_MC, DIALECT_PAPER } Dialect;

/* How often a unit's source uses a form that is not Xd-C. */
typedef struct MsvlRewrite {
    Name form;
    int count;
} MsvlRewrite;

/* A name from a C enum. Only properties use these. */
typedef struct MsvlEnumerator {
    Name name;
    int64_t value;
} MsvlEnumerator;

typedef VEC(MsvlEnumerator) MsvlEnumerators;

typedef struct MsvlFile {
    MsvlFileKind kind;
    Dialect dialect;
    const Target *target;
    int version;                    /* of the format that it was read from; else 0 */
    Name path;                      /* where it was read from */
    Name source, object, directory; /* of the compile that wrote a unit */
    Rejection *rejection;           /* of a unit as a whole */
    VEC(MsvlRewrite) rewrites;
    MsvlEnumerators enumerators;
    Names libraries;       /* native libraries that a program needs, as after -l */
    Names library_folders; /* where to look for them, as after -L */
    Names link_options;    /* gcc's, and native objects and archives by their paths */
    Symbols commented;     /* declared in comments: library, alias and rejected symbols */
    const char *property;  /* the text between `</` and `/>`, or NULL */
    Place property_place;
    MsvlStmt *body;
} MsvlFile;

typedef VEC(MsvlFile *) MsvlFiles;

MsvlExpr *msvl_expr(MsvlExprKind kind, Type *type, MsvlExpr *left, MsvlExpr *right);
MsvlExpr *msvl_integer(uint64_t value);
MsvlExpr *msvl_name(Symbol *symbol);

MsvlStmt *msvl_stmt(MsvlStmtKind kind, Place origin);
MsvlStmt *msvl_assign(MsvlStmtKind kind, MsvlExpr *target, MsvlExpr *value, Place origin);
MsvlStmt *msvl_and(MsvlStmt *one, MsvlStmt *other);
MsvlStmt *msvl_and_skip(MsvlStmt *stmt);
MsvlStmt *msvl_sequence(MsvlStmts parts, Place origin);  /* none gives `empty`; one, itself */
MsvlStmt *msvl_frame(Symbols variables, MsvlStmt *body); /* none gives the body */

/* Whether a translated statement is a C `return` with no need of a mark. */
bool msvl_says_return(const MsvlStmt *stmt, const MsvlFunction *function);

/* A walk in text order, parents first. A callback may be NULL, may change its node in place,
   and returns whether to visit the node's children. */
typedef struct MsvlVisitor {
    bool (*stmt)(MsvlStmt *stmt, void *context);
    bool (*expr)(MsvlExpr *expr, void *context);
    void *context;
} MsvlVisitor;

void msvl_walk_expr(MsvlExpr *expr, const MsvlVisitor *visitor);
void msvl_walk(MsvlStmt *stmt, const MsvlVisitor *visitor);

#endif
