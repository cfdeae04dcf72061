/* Assembly. Each `asm` statement becomes a call of a library function that carries its text. The
   call takes the operands: a scalar input by value, and any other by its address. */
#include "import/importer.h"

extern "C" {
#include "msvl/assembly.h"
#include "support/buffer.h"
}

static AssemblyWords words; /* of all the unit's assembly */

/* The output that an input is tied to by its number or name, or -1. */
static int tied_output(tree input)
{
    const char *constraint = TREE_STRING_POINTER(TREE_VALUE(TREE_PURPOSE(input)));
    const char *digits = strpbrk(constraint, "0123456789");
    return digits ? (int)strtol(digits, NULL, 10) : -1;
}

/* An empty template only hides values from the optimiser. */
static void import_empty_asm(tree stmt, Block *out)
{
    Exprs outputs = {};
    Expr *stores = NULL;
    Expr *effects = NULL;
    for (tree each = ASM_OUTPUTS(stmt); each; each = TREE_CHAIN(each)) {
        Expr *output = ir_stable_lvalue(import_expr(TREE_VALUE(each)));
        if (ir_location_traits(output) & NEEDS_STATEMENTS)
            effects =
                ir_comma(effects, ir_address(ir_is_bit_field(output) ? output->left : output));
        PUSH(&scratch, outputs, output);
    }
    for (tree each = ASM_INPUTS(stmt); each; each = TREE_CHAIN(each)) {
        Expr *input = import_expr(TREE_VALUE(each));
        int tied = tied_output(each);
        if (tied >= 0 && tied < outputs.count) {
            input = ir_save(input);
            if (type_size(input->type) < type_size(outputs.items[tied]->type) &&
                !type_is_integer(input->type))
                reject("inline assembly that ties operands of different sizes");
            stores = ir_comma(stores, ir_assign(outputs.items[tied],
                                                reinterpreted(outputs.items[tied]->type, input)));
        }
        effects = ir_comma(effects, input);
    }
    emit_with(out, S_EVALUATE, ir_comma(effects, ir_comma(stores, ir_nothing())));
    if (ASM_CLOBBERS(stmt) || ASM_INPUT_P(stmt))
        emit_with(out, S_EVALUATE, ir_intrinsic(RT_barrier, NULL));
}

void finish_assembly(void)
{
    FOR_EACH (word, words) {
        Symbol *symbol = word.role == WORD_FILE ? NULL : global_named(word.name);
        if (symbol && is_defined_here(symbol)) {
            symbol->is_used = symbol->is_exported = true;
            symbol->link_name = word.name;
        } else if (symbol && (word.role == WORD_DEFINED || word.role == WORD_VERSIONED)) {
            symbol->is_provided = symbol->is_library = true;
        }
        if (symbol && word.role == WORD_WEAK && symbol->linkage == LINK_EXTERNAL)
            symbol->is_weak = true;
    }
}

static Symbol *symbol_for(Type *type, Linkage linkage, const Assembly &assembly)
{
    Symbol *symbol = symbol_new(intern("asm$"), type, linkage);
    symbol->is_invented = true;
    symbol_set_assembly(symbol, assembly);
    AssemblyWords own = assembly_words(assembly.text);
    FOR_EACH (word, own)
        PUSH(&permanent, words, word);
    return symbol;
}

static bool is_definition(const Symbol *symbol)
{
    return symbol && (is_defined_here(symbol) || symbol->alias_of);
}

/* Any other `.symver` picks a version of a library's symbol, and can stay assembly. */
static bool versions_definition(const char *text)
{
    AssemblyWords own = assembly_words(text);
    FOR_EACH (word, own)
        if (word.role == WORD_VERSIONED &&
            (is_definition(global_named(word.name)) || strstr(text, "@@")))
            return true;
    return false;
}

/* The directive would need the native link's version script. */
static bool import_symver(const char *text, Symbols *named)
{
    char *name = NEW_ARRAY(&permanent, char, strlen(text)),
         *versioned = NEW_ARRAY(&permanent, char, strlen(text));
    int end = 0;
    if (sscanf(text, " .symver %[^, \t] , %[^,; \t\n]%n", name, versioned, &end) != 2 ||
        text[end + strspn(text + end, "; \t\n")])
        return false;
    Symbol *target = global_named(name);
    if (!is_definition(target))
        return false;
    define_version(target, versioned, named);
    return true;
}

const char *import_file_assembly(tree text, Symbols *named)
{
    if (versions_definition(TREE_STRING_POINTER(text)))
        return import_symver(TREE_STRING_POINTER(text), named)
                   ? NULL
                   : "a '.symver' that defines a version, and is not alone in its asm or names no "
                     "C definition";
    Assembly assembly = {intern(TREE_STRING_POINTER(text)), intern(""), intern("")};
    Symbol *symbol = symbol_for(type_basic(TY_CHAR), LINK_INTERNAL, assembly);
    symbol->is_used = true;
    define_variable(symbol, NULL_TREE);
    return NULL;
}

/* The call that is being made of one statement. */
struct AsmCall {
    Name operands;
    Parameters parameters;
    Exprs arguments;
    Expr *before, *after;
};

static Name with_word(Name list, Name word)
{
    return intern_printf("%s%s%s", list, *list ? " " : "", word);
}

/* All that an instruction can tell of a type, in the notation of docs/format.md. */
static Name machine_type(tree type)
{
    int64_t size = MAX(int_size_in_bytes(type), 0);
    bool fits_register = TYPE_MODE(type) != BLKmode && pow2p_hwi(size) && size <= 16;
    if (!has_arithmetic(type))
        reject("an operand of assembly in a floating type that MSVL lacks");
    char kind = VECTOR_TYPE_P(type)                             ? 'v'
                : SCALAR_FLOAT_TYPE_P(type)                     ? 'f'
                : INTEGRAL_TYPE_P(type) && !TYPE_UNSIGNED(type) ? 's'
                : fits_register                                 ? 'u'
                                                                : 'b';
    return intern_printf("%c%lld", kind, (long long)size);
}

static Name register_of(tree operand)
{
    if (!VAR_P(operand) || !DECL_HARD_REGISTER(operand))
        return "";
    map_put(&scratch, &importer.register_operands, key_of(operand), operand);
    const char *name = IDENTIFIER_POINTER(DECL_ASSEMBLER_NAME_RAW(operand));
    return intern_printf("@%s", name + strspn(name, "*%"));
}

static Name constraint_of(tree operand)
{
    Buffer text = {};
    for (const char *at = TREE_STRING_POINTER(TREE_VALUE(TREE_PURPOSE(operand))); *at; at++)
        if (!ISSPACE(*at))
            buffer_putc(&text, *at);
    Name constraint = intern(buffer_text(&text));
    buffer_release(&text);
    return constraint;
}

static void add_operand(AsmCall *call, tree operand, Expr *argument, bool is_address)
{
    tree value = TREE_VALUE(operand);
    call->operands = with_word(
        call->operands, intern_printf("%s:%s%s%s", constraint_of(operand), is_address ? "*" : "",
                                      machine_type(TREE_TYPE(value)), register_of(value)));
    Type *type = argument->type;
    if (type->kind == TY_POINTER)
        type = type_pointer(type_basic(TY_VOID));
    else if (type->kind == TY_BOOL)
        type = type_basic(TY_UCHAR);
    PUSH(&permanent, call->parameters, (Parameter{NULL, type, PASS_PLAIN}));
    PUSH(&scratch, call->arguments, argument);
}

/* The front end has checked the constraints, and GCC will warn of them itself. Read again, none
   must seem to be the last, where a `%` is an error. */
enum { MORE_INPUTS = 2 };

/* What may be in a register is stored after the call, by an assignment that a property sees. */
static void add_output(AsmCall *call, tree operand, const char *constraint, int index, int count)
{
    bool allows_memory, allows_register, is_read;
    bool was_inhibited = exchange_inhibition(true);
    parse_output_constraint(&constraint, index, MORE_INPUTS, count, &allows_memory,
                            &allows_register, &is_read);
    exchange_inhibition(was_inhibited);
    Expr *place = import_expr(TREE_VALUE(operand));
    if (!allows_register && !ir_is_register(place))
        return add_operand(call, operand, ir_address(place), true);
    place = ir_stable_lvalue(place);
    Expr *copy = ir_addressed_temporary("out$", place->type);
    if (is_read)
        call->before = ir_comma(call->before, ir_assign(copy, place));
    else if (!ir_is_register(place))
        call->before =
            ir_comma(call->before, ir_address(ir_is_bit_field(place) ? place->left : place));
    call->after = ir_comma(call->after, ir_assign(place, copy));
    add_operand(call, operand, ir_address(copy), true);
}

static void add_input(AsmCall *call, tree operand, const char **outputs, int count)
{
    const char *constraint = constraint_of(operand);
    bool allows_memory, allows_register;
    bool was_inhibited = exchange_inhibition(true);
    parse_input_constraint(&constraint, 0, MORE_INPUTS, count, 0, outputs, &allows_memory,
                           &allows_register);
    exchange_inhibition(was_inhibited);
    Expr *value = import_expr(TREE_VALUE(operand));
    if (!allows_memory && !allows_register && value->traits)
        reject("an immediate operand of assembly that only the optimiser makes constant");
    if (type_is_scalar(value->type) && (allows_register || !allows_memory))
        return add_operand(call, operand, value, false);
    if (ir_is_register(value) || ir_is_bit_field(value)) {
        Expr *copy = ir_addressed_temporary("in$", value->type);
        value = ir_comma(ir_assign(copy, value), copy);
    }
    add_operand(call, operand, ir_address(value), true);
}

/* The text of an `asm` without operands, as one with operands would spell it. */
static Name escaped(const char *text)
{
    Buffer result = {};
    for (; *text; text++)
        buffer_printf(&result, "%s%c", strchr("%{|}", *text) ? "%" : "", *text);
    Name name = intern(buffer_text(&result));
    buffer_release(&result);
    return name;
}

static Assembly assembly_of(tree stmt, Name operands)
{
    const char *text = TREE_STRING_POINTER(ASM_STRING(stmt));
    if (ASM_INPUT_P(stmt))
        return Assembly{escaped(text), operands, intern("memory")};
    Name clobbers = intern("");
    for (tree each = ASM_CLOBBERS(stmt); each; each = TREE_CHAIN(each))
        clobbers = with_word(clobbers, TREE_STRING_POINTER(TREE_VALUE(each)));
    for (tree each = ASM_LABELS(stmt); each; each = TREE_CHAIN(each))
        operands = with_word(operands, "label");
    return Assembly{intern(text), operands, clobbers};
}

/* An `asm goto` gives the number of the label that it goes to, or else 0. */
static void emit_gotos(tree labels, Expr *taken, Block *out)
{
    for (int number = 1; labels; labels = TREE_CHAIN(labels), number++) {
        Block jump = {};
        emit_jump(&jump, S_GOTO, import_label(TREE_VALUE(labels)), here());
        emit_if(out, ir_binary(OP_EQ, taken, ir_int(number)), jump, Block{}, here());
    }
}

void import_asm(tree stmt, Block *out)
{
    const char *text = TREE_STRING_POINTER(ASM_STRING(stmt));
    bool names_register = false;
    for (tree each = ASM_OUTPUTS(stmt); each; each = TREE_CHAIN(each))
        names_register |= *register_of(TREE_VALUE(each)) != 0;
    for (tree each = ASM_INPUTS(stmt); each; each = TREE_CHAIN(each))
        names_register |= *register_of(TREE_VALUE(each)) != 0;
    if (!text[strspn(text, " \t\n")] && !names_register)
        return import_empty_asm(stmt, out);

    AsmCall call = {intern(""), {}, {}, NULL, NULL};
    Names outputs = {};
    int count = list_length(ASM_OUTPUTS(stmt));
    for (tree each = ASM_OUTPUTS(stmt); each; each = TREE_CHAIN(each)) {
        PUSH(&scratch, outputs, constraint_of(each));
        add_output(&call, each, LAST(outputs), outputs.count - 1, count);
    }
    for (tree each = ASM_INPUTS(stmt); each; each = TREE_CHAIN(each))
        add_input(&call, each, outputs.items, count);

    static Map symbols; /* by link name */
    Type *result = type_basic(ASM_LABELS(stmt) ? TY_INT : TY_VOID);
    Symbol *symbol = symbol_for(type_function(result, call.parameters, false), LINK_EXTERNAL,
                                assembly_of(stmt, call.operands));
    symbol->is_library = true;
    if (Symbol *same = (Symbol *)map_get(&symbols, symbol->link_name))
        symbol = same;
    map_put(&permanent, &symbols, symbol->link_name, symbol);
    FOR_EACH (parameter, symbol->type->parameters) /* C types of one machine type share a symbol */
        call.arguments.items[parameter_index] =
            ir_cast(parameter.type, call.arguments.items[parameter_index]);

    Expr *run = ir_call(result, ir_address(ir_variable(symbol)), call.arguments);
    Expr *taken = ASM_LABELS(stmt) ? ir_local("label$", result) : NULL;
    run = ir_comma(call.before, taken ? ir_assign(taken, run) : run);
    emit_with(out, S_EVALUATE, call.after ? ir_comma(run, call.after) : run);
    emit_gotos(ASM_LABELS(stmt), taken, out);
}

/* GCC promises such a variable its register only where it is an operand of assembly. */
void check_register_variables(void)
{
    FOR_EACH (variable, importer.register_variables) {
        const char *name = IDENTIFIER_POINTER(DECL_ASSEMBLER_NAME_RAW(variable));
        importer.location = DECL_SOURCE_LOCATION(variable);
        if (!map_get(&importer.register_operands, key_of(variable)) || strstr(name, "sp") ||
            strstr(name, "bp"))
            reject("a variable in a named register");
    }
}
