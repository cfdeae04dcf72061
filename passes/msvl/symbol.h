/* Variables and functions. A tree refers to the symbol, so a rename is one store. */
#ifndef C2M_SYMBOL_H
#define C2M_SYMBOL_H

#include "msvl/type.h"

typedef enum Linkage {
    LINK_NONE,     /* parameter or local */
    LINK_INTERNAL, /* static */
    LINK_EXTERNAL,
} Linkage;

static inline bool same_line(Place a, Place b)
{
    return a.line == b.line && a.file == b.file;
}

typedef struct Rejection {
    Place place;
    const char *reason;
} Rejection;

/* An `asm`. docs/format.md says how operands are described. */
typedef struct Assembly {
    Name text;
    Name operands, clobbers; /* separated by spaces */
} Assembly;

typedef struct Symbol Symbol;
typedef VEC(Symbol *) Symbols;

struct Symbol {
    Name name;      /* in MSVL */
    Name c_name;    /* in C; for what c2m invents, the name to aim for */
    Name link_name; /* what the linker matches, where an asm label makes it differ from c_name */
    Name owner;     /* the C function that declares this static local */
    Name section;   /* where the C source puts it; NULL for the ordinary ones */
    Name flags;     /* gcc's, separated by spaces, that a function needs; NULL if unknown */
    Name target;    /* the text of a function's `target` attribute */
    Assembly *assembly;  /* what a library function stands for; on a variable, at file scope */
    struct Reach *reach; /* what a function may read: set by runtime/analyse */
    Type *type;
    Linkage linkage;
    Place origin;         /* of the C declaration */
    Symbol *alias_of;     /* a second name for that symbol */
    Rejection *rejection; /* why its definition is missing */
    int align;            /* 0: that of the type */
    int64_t size;         /* 0: that of the type; more when a flexible array is initialised */
    int64_t overlay;      /* of a local: how far below the end of the shared space it starts */
    int unit;             /* what is assembled together has one number; 0 if it does not matter */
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
    bool is_constant;  /* a store to it traps */
    bool is_unset;     /* a local without an initial value, which the text gives zeros for MC */
    bool is_system;    /* a function that a system header defines */
    bool is_builtin;   /* a library function that gcc itself expands, under its C name */
    bool is_inlined;   /* its callers' constants must reach the built-in functions that it calls */
    bool is_used;      /* needed though no MSVL names it: in a section's table, or by assembly */
    bool is_hidden;    /* no other module may bind to it */
    bool is_exported;  /* native code finds this definition under its link name */
    bool is_provided;  /* assembly in the program defines it, or the linker does */
};

/* The marks that are one word, and the member of Symbol that each one sets. */
typedef struct SymbolFlag {
    const char *word;
    size_t offset;
} SymbolFlag;

extern const SymbolFlag symbol_flags[]; /* up to one with no word */

Symbol *symbol_new(Name c_name, Type *type, Linkage linkage);

/* Also gives it a link name that only the same assembly has. */
void symbol_set_assembly(Symbol *symbol, Assembly assembly);

/* Whether it is no function of any library: gcc writes its code at each call. */
static inline bool symbol_is_expanded(const Symbol *symbol)
{
    return symbol->is_builtin || (symbol->assembly && symbol->type->kind == TY_FUNCTION);
}

static inline bool symbol_is_function(const Symbol *symbol)
{
    return symbol->type->kind == TY_FUNCTION;
}

static inline Name symbol_link_name(const Symbol *symbol)
{
    return symbol->link_name ? symbol->link_name : symbol->c_name;
}

#endif
