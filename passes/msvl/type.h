/* The types of Xd-C, which are also those of MSVL, with the sizes of the current target. The IR,
   the MSVL tree and the runtime all use these. */
#ifndef C2M_TYPE_H
#define C2M_TYPE_H

#include "msvl/target.h"
#include "support/arena.h"
#include "support/name.h"

#include <stdbool.h>

/* Arithmetic kinds stand in order of rank, each signed kind before its unsigned kind. */
typedef enum TypeKind {
    TY_VOID,
    TY_BOOL,
    TY_CHAR,
    TY_SCHAR,
    TY_UCHAR,
    TY_SHORT,
    TY_USHORT,
    TY_INT,
    TY_UINT,
    TY_LONG,
    TY_ULONG,
    TY_LLONG,
    TY_ULLONG,
    TY_INT128,
    TY_UINT128,
    TY_FLOAT,
    TY_DOUBLE,
    TY_LDOUBLE,
    TY_FILE,
    TY_POINTER,
    TY_ARRAY,
    TY_STRUCT,
    TY_FUNCTION,
} TypeKind;

typedef struct Type Type;

/* A member of a struct, or a view: a C member that lives inside the members' storage, as
   bit-fields and most members of a union do. */
typedef struct Field {
    Name name;   /* in MSVL; views have none */
    Name c_name; /* NULL for padding, bit-field storage and C's anonymous members */
    Type *type;
    int64_t offset; /* in bytes */
    int bit, width; /* a bit-field starts at `bit` (0 to 7) of that byte; width 0: not one */
    bool is_view;
} Field;

typedef VEC(Field *) Fields;

typedef struct Record {
    Name tag;    /* in MSVL */
    Name c_name; /* the tag to aim for; a clash adds a `$` suffix */
    Fields members, views;
    int64_t size;
    int align;
    int stated_align;     /* 0: that of the members */
    bool is_complete;     /* false for a tag that is only pointed to */
    bool is_packed;       /* no padding but the members that say so */
    bool is_row;          /* stands for a C array, which is its only member */
    bool has_private_abi; /* native code would pass it in other registers */
} Record;

/* A struct goes to a function, and comes back, through a pointer. The marks keep the native
   calling convention, for libraries and their callbacks. */
typedef enum Passing {
    PASS_PLAIN,
    PASS_VALUE,  /* natively the struct itself; the callee never writes through the pointer */
    PASS_RESULT, /* natively the result; always the first parameter */
} Passing;

typedef struct Parameter {
    Name name; /* may be NULL */
    Type *type;
    Passing passing;
} Parameter;

typedef VEC(Parameter) Parameters;

struct Type {
    TypeKind kind;
    Type *target;          /* pointee, element, or type of RValue (void when there is none) */
    int64_t length;        /* TY_ARRAY; 0 also stands for unknown */
    Record *record;        /* TY_STRUCT */
    Parameters parameters; /* TY_FUNCTION, without RValue */
    bool is_variadic;      /* TY_FUNCTION; C's `f()` is variadic with no plain parameter */
    Type *pointer;         /* the pointer to this type, once made */
};

Type *type_basic(TypeKind kind); /* TY_VOID to TY_FILE */
Type *type_integer(int64_t size, bool is_signed);
Type *type_pointer(Type *target);
Type *type_array(Type *element, int64_t length);
Type *type_function(Type *result, Parameters parameters, bool is_variadic);
Type *type_struct(Name c_name); /* a new, incomplete one */

/* Gives the members their offsets and the struct its size, and marks it complete. */
void record_lay_out(Record *record);

const char *type_spelling(TypeKind kind); /* TY_VOID to TY_FILE, as MSVL writes them */
int64_t type_size(const Type *type);
int type_align(const Type *type);
bool type_equal(const Type *a, const Type *b);
bool type_is_signed(const Type *type);

/* C's integer promotions and usual arithmetic conversions. */
Type *type_promoted(Type *type);
Type *type_common(Type *a, Type *b);

static inline bool type_is_integer(const Type *type)
{
    return type->kind >= TY_BOOL && type->kind <= TY_UINT128;
}

static inline bool type_is_real(const Type *type)
{
    return type->kind >= TY_FLOAT && type->kind <= TY_LDOUBLE;
}

static inline bool type_is_arithmetic(const Type *type)
{
    return type_is_integer(type) || type_is_real(type);
}

static inline bool type_is_scalar(const Type *type)
{
    return type_is_arithmetic(type) || type->kind == TY_POINTER;
}

/* Whether it is as wide as a pointer. */
static inline bool type_is_word(const Type *type)
{
    return type_size(type) == current_target->word_size;
}

static inline bool type_is_aggregate(const Type *type)
{
    return type->kind == TY_ARRAY || type->kind == TY_STRUCT;
}

static inline bool type_is_row(const Type *type)
{
    return type->kind == TY_STRUCT && type->record->is_row;
}

/* What is left without the pointers and array bounds of a declarator. */
static inline const Type *type_base(const Type *type)
{
    while (type->kind == TY_POINTER || type->kind == TY_ARRAY)
        type = type->target;
    return type;
}

static inline int64_t round_up(int64_t size, int64_t align)
{
    return (size + align - 1) / align * align;
}

#endif
