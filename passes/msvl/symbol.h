/* Variables and functions. A tree refers to the symbol, so a rename is one store. */
#ifndef C2M_SYMBOL_H
#define C2M_SYMBOL_H

#include "msvl/type.h"

typedef enum Linkage {
    LINK_NONE,     /* parameter or local */
    LINK_INTERNAL, /* static */
    LINK_EXTERNAL,
} Linkage;

typedef struct Rejection {
    Place place;
    const char *reason;
} Rejection;

typedef struct Symbol Symbol;
typedef VEC(Symbol *) Symbols;

struct Symbol {
    Name name;      /* in MSVL */
    Name c_name;    /* in C; for what c2m invents, the name to aim for */
    Name link_name; /* what the linker matches, where an asm label makes it differ from c_name */
    Name owner;     /* the C function that declares this static local */
    Type *type;
    Linkage linkage;
    Place origin;         /* of the C declaration */
    Symbol *alias_of;     /* a second name for that symbol */
    Rejection *rejection; /* why its definition is missing */
    int align;            /* 0: that of the type */
    int64_t size;         /* 0: that of the type; more when a flexible array is initialised */
    int constructor, destructor; /* priority, lower outermost; 0: it is none */
    bool is_defined;
    bool is_library;     /* expected from a native library, though a unit may still define it */
    bool is_weak;        /* as in ELF */
    bool is_common;      /* a tentative definition under -fcommon */
    bool is_inline_only; /* the body serves only where no unit has the external definition */
    bool is_thread_local;
    bool is_volatile;
    bool is_addressed; /* `&` may be applied to it: set by the plugin, and by the checker */
    bool is_invented;  /* has no counterpart in the C source */
};

Symbol *symbol_new(Name c_name, Type *type, Linkage linkage);

static inline bool symbol_is_function(const Symbol *symbol)
{
    return symbol->type->kind == TY_FUNCTION;
}

static inline Name symbol_link_name(const Symbol *symbol)
{
    return symbol->link_name ? symbol->link_name : symbol->c_name;
}

#endif
