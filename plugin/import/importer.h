/* What the files of the importer share. It copies GENERIC into the IR and changes no tree. Whatever
   it does not know, it refuses with `reject`, which abandons the current definition. */
#ifndef C2M_IMPORTER_H
#define C2M_IMPORTER_H

#include "gcc-compat.h"

#include "import/import.h"

extern "C" {
#include "ir/layout.h"
#include "ir/parts.h"
#include "ir/stmt.h"
#include "msvl/assemble.h"
#include "rewrite/passes.h"
#include "support/map.h"
}

/* The state of one definition. Its maps live in `scratch`. */
struct Importer {
    tree function;       /* NULL_TREE in an initialiser at file scope */
    location_t location; /* of what is being read, for a rejection */
    Map locals, labels;  /* by key_of */
    Map shared;          /* the trees that are evaluated once, however often they occur */
    int statements, statement;
    tree guess; /* a built-in call whose value we cannot be sure of */
    bool has_computed_goto;
    bool is_static;           /* the initialiser being read is of a variable with static storage */
    Type *selector;           /* of the innermost switch */
    unsigned forbidden_jumps; /* JUMP_BREAK and JUMP_CONTINUE, in the head of a loop */
    bool has_vla, has_alloca; /* in the innermost block */
    int64_t overlay;          /* the bytes that the variables of the open inner blocks take */
    int cleanups;             /* how many are open */
    bool unwinds;             /* some cleanup must also run when the stack is unwound */
    VEC(tree) register_variables;
    Map register_operands; /* those of them that assembly uses */
};

extern Importer importer;

/* GCC frees trees between definitions, but never uses their numbers again. */
static inline const void *key_of(const_tree node)
{
    uintptr_t number = TYPE_P(node) ? TYPE_UID(node) : DECL_UID(node);
    return (const void *)(number + 1); // NOLINT(performance-no-int-to-ptr)
}

static inline Name name_of(const_tree declaration)
{
    return DECL_NAME(declaration) ? intern(IDENTIFIER_POINTER(DECL_NAME(declaration))) : NULL;
}

static inline bool has_variable_size(const_tree type)
{
    return TYPE_SIZE_UNIT(type) && TREE_CODE(TYPE_SIZE_UNIT(type)) != INTEGER_CST;
}

/* import.cc */
void define_function(Function *function);
void define_variable(Symbol *symbol, tree initial);
void note_redirected_call(tree callee);
void note_native_code(const char *what); /* which `strict` rejects */
bool is_defined_here(const Symbol *symbol);
bool is_named_constant(tree variable); /* the optimiser replaces its uses by its value */
void keep_variable(tree variable);     /* in the unit, though nothing may name it */

/* options.cc */
const char *obstacle_in_options(void); /* why they leave the unit no right translation, or NULL */
void import_function_options(Symbol *symbol, tree function); /* after its body */
bool has_short_long_double(void);    /* the native program sets the x87 to a lower precision */
bool must_be_cleared(tree variable); /* a local that has no initialiser */

/* assembly.cc */
void import_asm(tree stmt, Block *out);
const char *import_file_assembly(tree text, Symbols *named); /* why it cannot be, or NULL */
void check_register_variables(void);                         /* at the end of a function */
void finish_assembly(void); /* marks the symbols that assembly names */

/* sections.cc */
void import_section(Symbol *symbol, tree declaration);
bool is_kept_by_gcc(tree declaration);    /* in a section of its own, though nothing may name it */
void define_startup_calls(tree variable); /* for an entry of .init_array and the like */
void order_table_entries(MsvlGlobals translations); /* and constructors, as GCC emits them */

/* enum.cc */
void note_enumerators(tree type);
MsvlEnumerators noted_enumerators(void);

/* type.cc. An object of variable size stands as its first part of fixed size. */
Type *import_type(tree type);
Type *import_signature(tree result, Parameters parameters, bool is_variadic);
Parameter import_parameter(tree type);
void complete_pending_types(void);
void forget_pending_types(void);
bool has_arithmetic(tree type); /* false for what is only stored and copied, like _Float128 */

/* A bit-field directly in a union is reached through a struct that wraps it. */
struct Member {
    Field *wrapper, *field;
};
const Member *import_member(tree field);

/* symbol.cc */
Symbol *import_global(tree declaration);
Symbol *global_named(const char *assembler_name); /* NULL if none is known */
Symbol *import_defined_global(tree declaration);
Expr *import_variable(tree declaration);
Symbol *new_local(tree declaration, Type *type);
void note_pointer_to(tree function);
void check_attributes(tree attributes);
void start_symbols(void);
void finish_symbols(void);
void define_version(Symbol *target, const char *versioned, Symbols *named);
void define_default_versions(Symbols *named);

/* constant.cc */
Expr *import_constant(tree constant);
Expr *import_initial(Type *type, tree value); /* also of an assignment or an argument */

/* spelling.cc */
char_span source_text(const char *path, int line); /* empty if it cannot be read */
Expr *with_spelling(Expr *constant, tree type);    /* as an enumerator or a character */
Expr *import_comparison(tree comparison, Expr *left, Expr *right);

/* expr.cc */
Expr *import_expr(tree expr);
Expr *reinterpreted(Type *type, Expr *value);

/* operator.cc. These take the operands imported, and the types as GCC has them. */
Expr *import_conversion(tree to, tree from, Expr *value);
Expr *import_unary(tree_code code, tree type, Expr *operand);
Expr *import_binary(tree_code code, tree type, Expr *left, Expr *right);

/* parts.cc */
Expr *import_operation_on_parts(tree expr);
Expr *import_vector_conversion(tree type, tree operand);

/* call.cc, builtin.cc and atomic.cc. The last two may decline, with NULL. */
Expr *import_call(tree call);
Expr *import_va_arg(tree expr);
Expr *import_builtin(tree call, tree callee);
bool is_expanded_by_gcc(tree function); /* it has no code but where it is called */
bool depends_on_inlining(void);         /* the unit needs constant arguments, or looks at frames */
Expr *import_atomic(tree call, const char *name);
Expr *stack_space(Expr *size, int align);
Expr *effects_of_arguments(tree call, int first); /* NULL if they have none */

/* guess.cc */
Expr *import_constant_p(tree call);
Expr *import_object_size(tree call);
bool may_be_redirected(tree call, tree callee); /* to another function of the library */
Expr *import_condition(tree condition);         /* in which a guess is harmless */
void refuse_guess_as_data(void);

/* stmt.cc. `result`, if not NULL, takes the value of the last statement. */
void import_statement(tree stmt, Block *out, Expr *result);
Place here(void);
Stmt *emit_with(Block *out, StmtKind kind, Expr *value);
bool is_statement(tree node);
Label *import_label(tree declaration);

#endif
