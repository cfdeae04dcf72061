/* The checker gives every expression its type, by C's rules, and refuses what has no meaning.
   A NULL type says that an error has been reported, and keeps its parents silent. */
#ifndef C2M_CHECK_H
#define C2M_CHECK_H

#include "read/scope.h"
#include "source/diagnostic.h"

void check_file(MsvlFile *file, Scopes *scopes);

/* The value of an array's bound, which the parser needs at once. 1 after an error. */
int64_t check_length(MsvlFile *file, Scopes *scopes, Name path, MsvlExpr *expr);

/* Whether something of this type has a size; if not, reports why. */
bool check_object(Place place, const Type *type);

const char *type_text(const Type *type); /* for messages */

/* The rest is shared by the checker's own files. */

typedef struct Checker {
    MsvlFile *file;
    Scopes *scopes;
    Name path; /* of the statement at hand */
    MsvlFunction *function;
    int depth;
    bool is_too_deep;
    Map members;      /* of large records, by name */
    Map declarations; /* the declarators that were checked ahead */
} Checker;

static inline Place expr_place(const Checker *checker, const MsvlExpr *expr)
{
    return (Place){checker->path, expr->line, expr->column};
}

/* Counts a level of recursion, unless there are too many. The caller then decrements depth. */
bool check_descend(Checker *checker, Place place);

/* The end of a message about an unknown name: the nearest declared one, if any is near. */
const char *suggest_name(const Checker *checker, Name name);

Type *check_expr(Checker *checker, MsvlExpr *expr);
Type *check_value(Checker *checker, MsvlExpr *expr); /* arrays and functions become pointers */
Type *check_target(Checker *checker, MsvlExpr *expr);
void check_condition(Checker *checker, MsvlExpr *expr);

/* As by assignment. The first checks the expression too; the second needs that done. */
void check_assignable(Checker *checker, MsvlExpr *expr, Type *type);
void check_conversion(Checker *checker, MsvlExpr *expr, Type *type);

Type *check_call(Checker *checker, MsvlExpr *call);
void check_initialiser(Checker *checker, MsvlDeclarator *declarator);
bool holds_text(const Type *type); /* it is an array of characters */
void check_text_fits(Checker *checker, const MsvlExpr *text, const Type *array);
void mark_addressed(MsvlExpr *lvalue);

#endif
