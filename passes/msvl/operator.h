/* The operators of Xd-C and MSVL, in one table. */
#ifndef C2M_OPERATOR_H
#define C2M_OPERATOR_H

#include <stdbool.h>

/* name, spelling in C, in the mc dialect, in the paper, precedence (higher binds tighter) */
#define OPERATORS(X)                                                                               \
    X(OP_OR, "||", "OR", "or", 1)                                                                  \
    X(OP_AND, "&&", "AND", "and", 2)                                                               \
    X(OP_BIT_OR, "|", "|", "|", 3)                                                                 \
    X(OP_BIT_XOR, "^", "^", "^", 4)                                                                \
    X(OP_BIT_AND, "&", "&", "&", 5)                                                                \
    X(OP_EQ, "==", "=", "=", 6)                                                                    \
    X(OP_NE, "!=", "!=", "!=", 6)                                                                  \
    X(OP_LT, "<", "<", "<", 7)                                                                     \
    X(OP_LE, "<=", "<=", "<=", 7)                                                                  \
    X(OP_GT, ">", ">", ">", 7)                                                                     \
    X(OP_GE, ">=", ">=", ">=", 7)                                                                  \
    X(OP_SHL, "<<", "<<", "<<", 8)                                                                 \
    X(OP_SHR, ">>", ">>", ">>", 8)                                                                 \
    X(OP_ADD, "+", "+", "+", 9)                                                                    \
    X(OP_SUB, "-", "-", "-", 9)                                                                    \
    X(OP_MUL, "*", "*", "*", 10)                                                                   \
    X(OP_DIV, "/", "/", "/", 10)                                                                   \
    X(OP_MOD, "%", "%", "%", 10)                                                                   \
    X(OP_NEGATE, "-", "-", "-", 11)                                                                \
    X(OP_COMPLEMENT, "~", "~", "~", 11)                                                            \
    X(OP_NOT, "!", "!", "!", 11)

#define OPERATOR_NAME(name, c, mc, paper, precedence) name,
typedef enum Operator { OPERATORS(OPERATOR_NAME) OPERATOR_COUNT } Operator;
#undef OPERATOR_NAME

typedef struct OperatorInfo {
    const char *c, *mc, *paper;
    int precedence;
} OperatorInfo;

extern const OperatorInfo operator_info[OPERATOR_COUNT];

static inline bool operator_compares(Operator op)
{
    return op >= OP_EQ && op <= OP_GE;
}

/* Whether the result is a truth value, which MSVL keeps apart from numbers. */
static inline bool operator_gives_truth(Operator op)
{
    return op == OP_OR || op == OP_AND || op == OP_NOT || operator_compares(op);
}

#endif
