#include "msvl/symbol.h"

const SymbolFlag symbol_flags[] = {
    {"weak", offsetof(Symbol, is_weak)},
    {"common", offsetof(Symbol, is_common)},
    {"thread", offsetof(Symbol, is_thread_local)},
    {"volatile", offsetof(Symbol, is_volatile)},
    {"const", offsetof(Symbol, is_constant)},
    {"inline", offsetof(Symbol, is_inline_only)},
    {"inlined", offsetof(Symbol, is_inlined)},
    {"unset", offsetof(Symbol, is_unset)},
    {"system", offsetof(Symbol, is_system)},
    {"builtin", offsetof(Symbol, is_builtin)},
    {"used", offsetof(Symbol, is_used)},
    {"hidden", offsetof(Symbol, is_hidden)},
    {"exported", offsetof(Symbol, is_exported)},
    {"provided", offsetof(Symbol, is_provided)},
    {NULL, 0},
};

Symbol *symbol_new(Name c_name, Type *type, Linkage linkage)
{
    Symbol *symbol = NEW(&permanent, Symbol);
    symbol->name = symbol->c_name = c_name;
    symbol->type = type;
    symbol->linkage = linkage;
    return symbol;
}

void symbol_set_assembly(Symbol *symbol, Assembly assembly)
{
    symbol->assembly = NEW(&permanent, Assembly);
    *symbol->assembly = assembly;
    symbol->link_name =
        intern_printf("asm\n%s\n%s\n%s", assembly.operands, assembly.clobbers, assembly.text);
}
