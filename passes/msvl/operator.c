#include "msvl/operator.h"

#define OPERATOR_INFO(name, c, mc, paper, precedence) [name] = {c, mc, paper, precedence},
const OperatorInfo operator_info[OPERATOR_COUNT] = {OPERATORS(OPERATOR_INFO)};
