#include "msvl/symbol.h"

Symbol *symbol_new(Name c_name, Type *type, Linkage linkage)
{
    Symbol *symbol = NEW(&permanent, Symbol);
    symbol->name = symbol->c_name = c_name;
    symbol->type = type;
    symbol->linkage = linkage;
    return symbol;
}
