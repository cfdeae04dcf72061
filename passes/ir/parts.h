/* Complex numbers and vectors. Each is a struct, and an operation on it is a list of operations on
   its parts. */
#ifndef C2M_PARTS_H
#define C2M_PARTS_H

#include "ir/expr.h"

Type *complex_type(Type *part);
Type *vector_type(Type *element, int64_t length, int align);

int parts_count(const Type *type);
Expr *parts_get(Expr *whole, int index);          /* an lvalue if `whole` is one */
Expr *parts_join(Type *type, Expr *const *parts); /* converts each */

/* `whole` in a form whose parts may be used freely. What must run first is added to `*before`. */
Expr *parts_reusable(Expr *whole, Expr **before);

Expr *complex_multiply(Expr *left, Expr *right);
Expr *complex_divide(Expr *left, Expr *right);

#endif
