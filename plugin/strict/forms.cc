/* Finds the forms in the user's source that are not Xd-C. It is a walk of its own, because it asks
   what the user wrote, where the import asks what the code does. GCC has folded the trees by now,
   so much of this file tells the user's commas and assignments from GCC's. No tree is changed, and
   none is kept, as GCC collects them. */
#include "gcc-compat.h"

#include "strict/forms.h"
#include "strict/text.h"

// clang-format off
#include "alloc-pool.h"
#include "symbol-summary.h"
#include "tree-nested.h"
// clang-format on

extern "C" {
#include "support/map.h"
}

enum Form {
#define FORM(identifier, name, advice) FORM_##identifier,
#define REFUSED FORM
#include "strict/forms.def"
    FORM_COUNT
};

static const struct {
    const char *name, *advice;
    bool is_rewritten;
} forms[FORM_COUNT] = {
#define FORM(identifier, name, advice) {name, advice, true},
#define REFUSED(identifier, name, advice) {name, advice, false},
#include "strict/forms.def"
};

struct Finding {
    Form form;
    location_t where;
};

struct FunctionPointer {
    Name function;
    location_t where;
};

static FormHandler *refuse_form; /* NULL unless `strict` */
static int counts[FORM_COUNT];
static VEC(Finding) unreported;
static VEC(FunctionPointer) function_pointers; /* to functions that were not yet defined */
static Map defined_functions;                  /* a set of names */
static Map examined_types;                     /* a set of TYPE_UIDs */

/* A token of a system header's macro counts as the header's, wherever it is expanded. */
static bool is_users(location_t where)
{
    return where > BUILTINS_LOCATION && !in_system_header_at(where);
}

static void found(Form form, location_t where)
{
    if (!is_users(where))
        return;
    counts[form]++;
    if (refuse_form)
        PUSH(&permanent, unreported, (Finding{form, get_pure_location(where)}));
}

static int by_place(const void *one, const void *other)
{
    const Finding *a = (const Finding *)one, *b = (const Finding *)other;
    if (int order = linemap_compare_locations(line_table, b->where, a->where))
        return order;
    return a->form - b->form;
}

/* A function's declarations arrive before its statements, so errors wait to be put in order. */
static void report(void)
{
    if (unreported.count == 0)
        return;
    gcc_stablesort(unreported.items, unreported.count, sizeof(Finding), by_place);
    Finding last = {};
    FOR_EACH (finding, unreported) {
        if (finding.form != last.form || finding.where != last.where)
            refuse_form(finding.where, intern_printf("not Xd-C: %s; %s", forms[finding.form].name,
                                                     forms[finding.form].advice));
        last = finding;
    }
    unreported.count = 0;
}

static Name name_of(tree declaration)
{
    return intern(IDENTIFIER_POINTER(DECL_NAME(declaration)));
}

/* ---- Expressions and statements */

/* Where a tree stands. Xd-C has assignments and increments only as statements. */
enum Position {
    AS_STATEMENT,
    IN_SWITCH,   /* a statement directly in the body of a switch */
    AS_ASSIGNED, /* the whole right side of an assignment */
    AS_VALUE,
};

struct Walk {
    hash_set<tree, true> saved; /* the SAVE_EXPRs seen, which several parents share */
};

static void visit(Walk *walk, tree node, Position position, location_t where);

static bool is_conversion(tree node)
{
    return CONVERT_EXPR_P(node) || TREE_CODE(node) == NON_LVALUE_EXPR ||
           TREE_CODE(node) == FLOAT_EXPR || TREE_CODE(node) == FIX_TRUNC_EXPR;
}

static tree unconverted(tree node)
{
    while (is_conversion(node))
        node = TREE_OPERAND(node, 0);
    return node;
}

/* `x += 2` and `x = x + 2` are one tree, but in the first the operator has the place of the
   assignment. Only the text shows `x += 0`. */
static bool is_compound(tree assignment)
{
    location_t where = get_pure_location(EXPR_LOCATION(assignment));
    if (refuse_form && text_is_compound_assignment(where))
        return true;
    if (refuse_form && text_begins(where, "="))
        return false;
    tree target = TREE_OPERAND(assignment, 0), value = unconverted(TREE_OPERAND(assignment, 1));
    if (!BINARY_CLASS_P(value) || get_pure_location(EXPR_LOCATION(value)) != where)
        return false;
    for (int i = 0; i < 2; i++)
        if (operand_equal_p(unconverted(TREE_OPERAND(value, i)), target, OEP_LEXICOGRAPHIC))
            return true;
    return false;
}

static void visit_assignment(Walk *walk, tree assignment, Position position, location_t where)
{
    tree target = TREE_OPERAND(assignment, 0);
    bool is_written = !DECL_P(target) || !DECL_ARTIFICIAL(target); /* not `return`, not GCC's */
    if (is_written && is_users(where)) {
        if (is_compound(assignment))
            found(FORM_COMPOUND, where);
        if (RECORD_OR_UNION_TYPE_P(TREE_TYPE(assignment)))
            found(FORM_STRUCT_ASSIGNMENT, where);
        if (position >= AS_ASSIGNED)
            found(position == AS_ASSIGNED ? FORM_CHAIN : FORM_INNER_ASSIGNMENT, where);
    }
    visit(walk, target, AS_VALUE, where);
    visit(walk, TREE_OPERAND(assignment, 1), is_written ? AS_ASSIGNED : AS_VALUE, where);
}

/* GCC makes commas too: `x += f()` saves f() first, and `f() * 0` becomes `f(), 0`. And it moves
   the user's: `(f(), x) + 1` becomes `f(), x + 1`, at the place of the `+`. */
static bool is_written_comma(tree comma)
{
    tree left = TREE_OPERAND(comma, 0);
    location_t where = EXPR_LOCATION(comma);
    if (where == UNKNOWN_LOCATION || TREE_CODE(left) == SAVE_EXPR)
        return false;
    if (refuse_form && text_is_known(where))
        return text_begins(where, ",") || text_has_comma_after(EXPR_LOCATION(left));
    return !TREE_CONSTANT(TREE_OPERAND(comma, 1));
}

static void visit_comma(Walk *walk, tree comma, Position position, location_t where)
{
    bool is_written = is_written_comma(comma);
    if (is_written)
        found(FORM_COMMA, where);
    bool is_saved = TREE_CODE(TREE_OPERAND(comma, 0)) == SAVE_EXPR;
    Position left = is_written ? AS_STATEMENT : is_saved ? AS_VALUE : position;
    visit(walk, TREE_OPERAND(comma, 0), left, where);
    visit(walk, TREE_OPERAND(comma, 1), position, where);
}

static void visit_conditional(Walk *walk, tree conditional, location_t where)
{
    visit(walk, COND_EXPR_COND(conditional), AS_VALUE, where);
    bool is_statement = VOID_TYPE_P(TREE_TYPE(conditional));
    for (tree arm : {COND_EXPR_THEN(conditional), COND_EXPR_ELSE(conditional)}) {
        if (arm && !is_statement && walk->saved.contains(unconverted(arm)))
            found(FORM_OMITTED_OPERAND, where);
        visit(walk, arm, is_statement ? AS_STATEMENT : AS_VALUE, where);
    }
}

static void visit_address(tree object, location_t where)
{
    if (TREE_CODE(object) == LABEL_DECL)
        found(FORM_LABEL_ADDRESS, where);
    else if (TREE_CODE(object) == FUNCTION_DECL && !map_get(&defined_functions, name_of(object)))
        PUSH(&permanent, function_pointers, (FunctionPointer{name_of(object), where}));
}

static void visit_call(Walk *walk, tree call, location_t where)
{
    tree callee = CALL_EXPR_FN(call);
    if (callee && TREE_CODE(unconverted(callee)) != ADDR_EXPR)
        visit(walk, callee, AS_VALUE, where);
    for (int i = 0; i < call_expr_nargs(call); i++)
        visit(walk, CALL_EXPR_ARG(call, i), AS_VALUE, where);
}

static void visit_cast(tree cast)
{
    location_t where = EXPR_LOCATION(cast);
    if (text_of_cast_has(where, "const"))
        found(FORM_CONST, where);
    if (text_of_cast_has(where, "volatile"))
        found(FORM_VOLATILE, where);
    if (text_of_cast_has(where, "long long"))
        found(FORM_LONG_LONG, where);
}

static bool is_users_variable(tree declaration)
{
    return VAR_P(declaration) && !DECL_ARTIFICIAL(declaration);
}

/* Xd-C has a function's declarations before its statements. */
static void find_late_declarations(tree body)
{
    if (TREE_CODE(body) != STATEMENT_LIST)
        return;
    int statements = 0;
    for (tree_stmt_iterator at = tsi_start(body); !tsi_end_p(at); tsi_next(&at)) {
        tree statement = tsi_stmt(at);
        if (TREE_CODE(statement) != DECL_EXPR) {
            statements += TREE_CODE(statement) != DEBUG_BEGIN_STMT;
            continue;
        }
        tree local = DECL_EXPR_DECL(statement);
        if (statements > 0 && variably_modified_type_p(TREE_TYPE(local), NULL_TREE))
            statements--; /* GCC's own, which computes the length */
        if (statements > 0 && is_users_variable(local))
            found(FORM_LATE_DECLARATION, DECL_SOURCE_LOCATION(local));
    }
}

static void visit_block(Walk *walk, tree block, Position position, location_t where)
{
    if (position >= AS_ASSIGNED) {
        found(FORM_STATEMENT_EXPRESSION, where);
        position = AS_STATEMENT;
    }
    if (current_function_decl && BIND_EXPR_BLOCK(block) == DECL_INITIAL(current_function_decl))
        find_late_declarations(BIND_EXPR_BODY(block));
    else
        for (tree local = BIND_EXPR_VARS(block); local; local = DECL_CHAIN(local))
            if (is_users_variable(local))
                found(FORM_BLOCK_LOCAL, DECL_SOURCE_LOCATION(local));
    visit(walk, BIND_EXPR_BODY(block), position, where);
}

static void visit_elements(Walk *walk, tree list, location_t where)
{
    unsigned i;
    tree index, value;
    bool has_gap = false;
    FOR_EACH_CONSTRUCTOR_ELT (CONSTRUCTOR_ELTS(list), i, index, value) {
        has_gap |= index && TREE_CODE(index) == INTEGER_CST && TREE_INT_CST_LOW(index) != i;
        visit(walk, value, AS_VALUE, where);
    }
    if (has_gap)
        found(FORM_DESIGNATOR, where);
}

static void visit_operands(Walk *walk, tree node, Position position, location_t where)
{
    for (int i = 0; i < TREE_OPERAND_LENGTH(node); i++)
        visit(walk, TREE_OPERAND(node, i), position, where);
}

/* `where` is the nearest place known, for the trees that have none of their own. */
static void visit(Walk *walk, tree node, Position position, location_t where)
{
    if (!node || DECL_P(node) || CONSTANT_CLASS_P(node))
        return;
    if (EXPR_HAS_LOCATION(node))
        where = EXPR_LOCATION(node);

    switch (TREE_CODE(node)) {
    case STATEMENT_LIST:
        for (tree_stmt_iterator at = tsi_start(node); !tsi_end_p(at); tsi_next(&at))
            visit(walk, tsi_stmt(at), position == IN_SWITCH ? IN_SWITCH : AS_STATEMENT, where);
        return;
    case BIND_EXPR:
        return visit_block(walk, node, position, where);
    case COND_EXPR:
        return visit_conditional(walk, node, where);
    case WHILE_STMT:
        visit(walk, WHILE_COND(node), AS_VALUE, where);
        return visit(walk, WHILE_BODY(node), AS_STATEMENT, where);
    case DO_STMT:
        visit(walk, DO_COND(node), AS_VALUE, where);
        return visit(walk, DO_BODY(node), AS_STATEMENT, where);
    case FOR_STMT:
        visit(walk, FOR_COND(node), AS_VALUE, where);
        visit(walk, FOR_EXPR(node), AS_STATEMENT, where);
        return visit(walk, FOR_BODY(node), AS_STATEMENT, where);
    case SWITCH_STMT:
        visit(walk, SWITCH_STMT_COND(node), AS_VALUE, where);
        return visit(walk, SWITCH_STMT_BODY(node), IN_SWITCH, where);
    case CASE_LABEL_EXPR:
        if (position != IN_SWITCH)
            found(FORM_NESTED_CASE, where);
        if (CASE_HIGH(node))
            found(FORM_CASE_RANGE, where);
        return;
    case GOTO_EXPR:
        found(FORM_GOTO, where);
        break;
    case ASM_EXPR:
        return found(FORM_ASSEMBLY, where);
    case RETURN_EXPR:
        return visit_operands(walk, node, AS_STATEMENT, where);
    case MODIFY_EXPR:
        return visit_assignment(walk, node, position, where);
    case PREINCREMENT_EXPR:
    case PREDECREMENT_EXPR:
        found(FORM_PREFIX, where);
        break;
    case POSTINCREMENT_EXPR:
    case POSTDECREMENT_EXPR:
        if (position >= AS_ASSIGNED)
            found(FORM_INNER_POSTFIX, where);
        break;
    case COMPOUND_EXPR:
        return visit_comma(walk, node, position, where);
    case CALL_EXPR:
        return visit_call(walk, node, where);
    case ADDR_EXPR:
        visit_address(TREE_OPERAND(node, 0), where);
        break;
    case CONSTRUCTOR:
        return visit_elements(walk, node, where);
    case COMPOUND_LITERAL_EXPR:
        found(FORM_COMPOUND_LITERAL, where);
        return visit(walk, DECL_INITIAL(COMPOUND_LITERAL_EXPR_DECL(node)), AS_VALUE, where);
    case SAVE_EXPR:
    case TARGET_EXPR:
        if (walk->saved.add(node))
            return;
        break;
    default:
        if (is_conversion(node)) {
            if (refuse_form)
                visit_cast(node);
            return visit(walk, TREE_OPERAND(node, 0), position, where);
        }
        if (!EXPR_P(node))
            return;
    }
    visit_operands(walk, node, STATEMENT_CLASS_P(node) ? AS_STATEMENT : AS_VALUE, where);
}

/* ---- Types and declarations */

static bool has_attribute(tree declaration, const char *attribute)
{
    return lookup_attribute(attribute, DECL_ATTRIBUTES(declaration));
}

/* Notes a form that a system header's macro may have spelled, as `bool` spells `_Bool`. */
static void found_unless_spelled(Form form, tree declaration, const char *macro)
{
    if (!refuse_form || !text_of_declaration_has(declaration, macro))
        found(form, DECL_SOURCE_LOCATION(declaration));
}

static void examine_qualifiers(int qualifiers, location_t where)
{
    if (qualifiers & TYPE_QUAL_CONST)
        found(FORM_CONST, where);
    if (qualifiers & TYPE_QUAL_VOLATILE)
        found(FORM_VOLATILE, where);
    if (qualifiers & TYPE_QUAL_RESTRICT)
        found(FORM_RESTRICT, where);
    if (qualifiers & TYPE_QUAL_ATOMIC)
        found(FORM_ATOMIC, where);
}

static void examine_base_type(tree type, tree declaration)
{
    location_t where = DECL_SOURCE_LOCATION(declaration);
    switch (TREE_CODE(type)) {
    case BOOLEAN_TYPE:
        return found_unless_spelled(FORM_BOOL, declaration, "bool");
    case COMPLEX_TYPE:
        return found_unless_spelled(FORM_COMPLEX, declaration, "complex");
    case VECTOR_TYPE:
        return found(FORM_VECTOR, where);
    case INTEGER_TYPE:
        if (type == long_long_integer_type_node || type == long_long_unsigned_type_node)
            found(FORM_LONG_LONG, where);
        else if (TYPE_PRECISION(type) > TYPE_PRECISION(long_long_integer_type_node))
            found(FORM_EXTENDED_TYPE, where);
        return;
    case REAL_TYPE:
        if (type != float_type_node && type != double_type_node && type != long_double_type_node)
            found(FORM_EXTENDED_TYPE, where);
        return;
    default:
        return;
    }
}

static bool has_variable_length(tree array)
{
    tree last = TYPE_DOMAIN(array) ? TYPE_MAX_VALUE(TYPE_DOMAIN(array)) : NULL_TREE;
    return last && TREE_CODE(last) != INTEGER_CST;
}

/* Examines what a declaration itself spells of its type. What a typedef name stands for was
   examined at the typedef, and parameters and members are declarations of their own. */
static void examine_spelled_type(tree type, tree declaration)
{
    location_t where = DECL_SOURCE_LOCATION(declaration);
    int qualifiers = 0, rank = 0;
    for (; type != error_mark_node; type = TREE_TYPE(type)) {
        if (typedef_variant_p(type)) {
            qualifiers |= TYPE_QUALS(type) & ~TYPE_QUALS(TREE_TYPE(TYPE_NAME(type)));
            break;
        }
        rank = TREE_CODE(type) == ARRAY_TYPE ? rank + 1 : 0;
        if (rank == 3)
            found(FORM_ARRAY_RANK, where);
        if (rank > 0 && has_variable_length(type))
            found(FORM_VLA, where);
        if (rank > 0 || TREE_CODE(type) == FUNCTION_TYPE)
            continue;
        qualifiers |= TYPE_QUALS(type);
        if (!POINTER_TYPE_P(type)) {
            examine_base_type(TYPE_MAIN_VARIANT(type), declaration);
            break;
        }
    }
    examine_qualifiers(qualifiers, where);
}

static void examine_attributes(tree declaration)
{
    location_t where = DECL_SOURCE_LOCATION(declaration);
    if (!DECL_ATTRIBUTES(declaration))
        return;
    for (const char *attribute : {"cleanup", "constructor", "destructor"})
        if (has_attribute(declaration, attribute))
            found(FORM_IMPLICIT_CALL, where);
    if (has_attribute(declaration, "weak") || has_attribute(declaration, "alias"))
        found(FORM_LINKAGE, where);
}

static void examine_function_head(tree function)
{
    location_t where = DECL_SOURCE_LOCATION(function);
    if (!TREE_PUBLIC(function))
        found(FORM_STATIC, where);
    if (DECL_DECLARED_INLINE_P(function))
        found(FORM_INLINE, where);
    examine_spelled_type(TREE_TYPE(function), function);
    examine_attributes(function);
}

static bool is_system_typedef(tree type)
{
    return typedef_variant_p(type) && !is_users(DECL_SOURCE_LOCATION(TYPE_NAME(type)));
}

static void examine_initialiser(tree variable)
{
    location_t where = DECL_SOURCE_LOCATION(variable);
    tree element = strip_array_types(TREE_TYPE(variable));
    /* A system typedef may hide that it is a struct, as pthread_mutex_t does. */
    if (RECORD_OR_UNION_TYPE_P(element) && !is_system_typedef(element))
        found(FORM_STRUCT_INITIALISER, where);
    Walk walk;
    visit(&walk, DECL_INITIAL(variable), AS_VALUE, where);
}

static void examine_variable(tree variable)
{
    location_t where = DECL_SOURCE_LOCATION(variable);
    if (DECL_EXTERNAL(variable))
        found(FORM_EXTERN, where);
    else if (TREE_STATIC(variable) && !TREE_PUBLIC(variable))
        found(current_function_decl ? FORM_STATIC_LOCAL : FORM_STATIC, where);
    else if (refuse_form && !TREE_STATIC(variable) && text_of_declaration_has(variable, "auto"))
        found(FORM_AUTO, where);
    if (DECL_THREAD_LOCAL_P(variable))
        found_unless_spelled(FORM_THREAD_LOCAL, variable, "thread_local");
    if (DECL_USER_ALIGN(variable) && !TYPE_USER_ALIGN(TREE_TYPE(variable)))
        found_unless_spelled(FORM_LAYOUT, variable, "alignas");
    examine_attributes(variable);
    if (DECL_INITIAL(variable))
        examine_initialiser(variable);
}

static void examine_member(tree member)
{
    location_t where = DECL_SOURCE_LOCATION(member);
    tree type = TREE_TYPE(member);
    if (DECL_C_BIT_FIELD(member))
        found(FORM_BIT_FIELD, where);
    else if (!DECL_NAME(member))
        found(FORM_ANONYMOUS_MEMBER, where);
    if (TREE_CODE(type) == ARRAY_TYPE && (!TYPE_SIZE(type) || integer_zerop(TYPE_SIZE(type))))
        found(FORM_FLEXIBLE_ARRAY, where);
    if (DECL_USER_ALIGN(member) && !TYPE_USER_ALIGN(type))
        found_unless_spelled(FORM_LAYOUT, member, "alignas");
}

/* ---- The callbacks */

void forms_start_unit(FormHandler *refuse)
{
    refuse_form = refuse;
}

void forms_in_function(tree function)
{
    location_t where = DECL_SOURCE_LOCATION(function);
    if (!is_users(expansion_point_location(where)))
        return;
    map_put(&permanent, &defined_functions, name_of(function), &defined_functions);
    examine_function_head(function);
    if (stdarg_p(TREE_TYPE(function)))
        found(FORM_VARIADIC, where);
    if (cgraph_node *node = cgraph_node::get(function))
        for (node = first_nested_function(node); node; node = next_nested_function(node))
            found(FORM_NESTED_FUNCTION, DECL_SOURCE_LOCATION(node->decl));
    Walk walk;
    visit(&walk, DECL_SAVED_TREE(function), AS_STATEMENT, where);
    report();
}

void forms_in_declaration(tree declaration)
{
    location_t where = DECL_SOURCE_LOCATION(declaration);
    tree type = TREE_TYPE(declaration);
    if (!is_users(where) || DECL_ARTIFICIAL(declaration) || type == error_mark_node)
        return;
    if (TREE_CODE(declaration) == FUNCTION_DECL) {
        if (!DECL_INITIAL(declaration)) /* or its definition was examined, and has this place */
            examine_function_head(declaration);
    } else if (TREE_CODE(declaration) == TYPE_DECL) {
        found(FORM_TYPEDEF, where);
        if (DECL_ORIGINAL_TYPE(declaration))
            examine_spelled_type(DECL_ORIGINAL_TYPE(declaration), declaration);
    } else {
        if (VAR_P(declaration))
            examine_variable(declaration);
        if (TREE_CODE(declaration) != FIELD_DECL && C_DECL_REGISTER(declaration))
            found(FORM_REGISTER, where);
        examine_spelled_type(type, declaration);
    }
    if (!current_function_decl && TREE_CODE(declaration) != PARM_DECL &&
        TREE_CODE(declaration) != FIELD_DECL)
        report();
}

/* Called for each mention of a struct, union or enum. The first complete one is the definition. */
void forms_in_type(tree type)
{
    if (!type || !TYPE_P(type) || !COMPLETE_TYPE_P(type) || !TYPE_STUB_DECL(type))
        return;
    const void *key = (const void *)(uintptr_t)TYPE_UID(type);
    location_t where = DECL_SOURCE_LOCATION(TYPE_STUB_DECL(type));
    if (!is_users(where) || map_get(&examined_types, key))
        return;
    map_put(&permanent, &examined_types, key, &examined_types);

    if (TREE_CODE(type) == ENUMERAL_TYPE)
        return found(FORM_ENUM, where);
    if (TREE_CODE(type) == UNION_TYPE)
        found(FORM_UNION, where);
    if (TYPE_PACKED(type) || lookup_attribute("aligned", TYPE_ATTRIBUTES(type)))
        found(FORM_LAYOUT, where);
    for (tree member = TYPE_FIELDS(type); member; member = DECL_CHAIN(member))
        examine_member(member);
}

void forms_finish_unit(MsvlFile *unit)
{
    FOR_EACH (pointer, function_pointers)
        if (!map_get(&defined_functions, pointer.function))
            found(FORM_EXTERNAL_POINTER, pointer.where);
    report();
    for (int form = 0; form < FORM_COUNT; form++)
        if (counts[form] > 0 && forms[form].is_rewritten)
            PUSH(&permanent, unit->rewrites, (MsvlRewrite{intern(forms[form].name), counts[form]}));
}
