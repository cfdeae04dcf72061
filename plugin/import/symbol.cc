/* Declarations become symbols. All that the assembler would take for one thing share one symbol,
   whose properties are read again at the end, because a later declaration may add to them. */
#include "import/importer.h"

struct Global {
    Symbol *symbol;
    tree declaration;
    bool is_imported; /* its type is read, and its attributes are known to be harmless */
    bool is_defined;
    bool is_pointed_to; /* a function that is not only called */
};

static VEC(Global *) globals;
static Map global_by_key, global_by_name;

/* Attributes that change nothing that MSVL could show, or that GCC has already put into the tree.
   docs/gcc-options.md says which of them are translated. */
static const char *const known_attributes[] = {
    "access",
    "alias",
    "aligned",
    "alloc_align",
    "alloc_size",
    "always_inline",
    "artificial",
    "assume_aligned",
    "cf_check",
    "cleanup",
    "cold",
    "common",
    "const",
    "constructor",
    "copy",
    "*dealloc",
    "deprecated",
    "designated_init",
    "destructor",
    "error",
    "externally_visible",
    "flatten",
    "fn spec",
    "format",
    "format_arg",
    "function_return",
    "force_align_arg_pointer",
    "gcc_struct",
    "gnu_inline",
    "hot",
    "indirect_branch",
    "leaf",
    "malloc",
    "may_alias",
    "mode",
    "ms_struct",
    "no_address_safety_analysis",
    "no_icf",
    "no_instrument_function",
    "no_profile_instrument_function",
    "no_reorder",
    "no_sanitize",
    "no_sanitize_address",
    "no_sanitize_coverage",
    "no_sanitize_thread",
    "no_sanitize_undefined",
    "no_split_stack",
    "no_stack_limit",
    "no_stack_protector",
    "nocf_check",
    "noclone",
    "nocommon",
    "noinline",
    "noipa",
    "nonnull",
    "nonstring",
    "noplt",
    "noreturn",
    "nothrow",
    "no vops",
    "omp declare simd",
    "optimize",
    "packed",
    "patchable_function_entry",
    "pure",
    "retain",
    "returns_nonnull",
    "returns_twice",
    "section",
    "sentinel",
    "simd",
    "stack_protect",
    "symver",
    "sysv_abi",
    "sysv_abi va_list",
    "tainted_args",
    "target",
    "target_clones",
    "tls_model",
    "*tm regparm",
    "transaction_pure",
    "transparent_union",
    "type generic",
    "unavailable",
    "uninitialized",
    "unused",
    "used",
    "vector_size",
    "visibility",
    "volatile",
    "warn_if_not_aligned",
    "warn_unused",
    "warn_unused_result",
    "warning",
    "weak",
    "weakref",
    "zero_call_used_regs",
    "arg spec",
    "maybe_unused",
    "nodiscard",
    "non overlapping",
    "counted_by",
    "fd_arg",
    "fd_arg_read",
    "fd_arg_write",
    "null_terminated_string_arg",
    "strict_flex_array",
    "strub",
    "nodirect_extern_access",
    "indirect_return",
    "fentry_name",
    "fentry_section",
    "ms_hook_prologue",
    "no_callee_saved_registers",
    "expected_throw",
    "cdecl",
};

/* These change how i386 passes arguments. */
static bool is_ignored_convention(Name name)
{
    for (const char *convention : {"regparm", "stdcall", "fastcall", "thiscall"})
        if (strcmp(name, convention) == 0)
            return TARGET_64BIT;
    return false;
}

void check_attributes(tree attributes)
{
    static Map is_known;
    if (attributes && !is_known.count)
        for (const char *name : known_attributes)
            map_put(&permanent, &is_known, intern(name), &is_known);
    for (; attributes; attributes = TREE_CHAIN(attributes)) {
        Name name = intern(IDENTIFIER_POINTER(get_attribute_name(attributes)));
        if (!map_get(&is_known, name) && !is_ignored_convention(name))
            reject("the attribute '%s'", name);
    }
}

static int stated_alignment(tree declaration, const Type *type)
{
    bool is_stated = DECL_USER_ALIGN(declaration) || TYPE_USER_ALIGN(TREE_TYPE(declaration));
    int align = (int)DECL_ALIGN_UNIT(declaration);
    return is_stated && align > type_align(type) ? align : 0;
}

static Name link_name_of(tree declaration)
{
    if (!DECL_ASSEMBLER_NAME_SET_P(declaration)) /* asking would set it */
        return name_of(declaration);
    const char *name = IDENTIFIER_POINTER(DECL_ASSEMBLER_NAME_RAW(declaration));
    return intern(name + (*name == '*'));
}

static Name c_name_of(tree declaration)
{
    Name name = name_of(declaration);
    if (!name ||
        (VAR_P(declaration) && DECL_ARTIFICIAL(declaration) && !DECL_EXTERNAL(declaration)))
        return intern("literal$");
    const char *prefix = "__builtin_";
    bool is_prefixed = TREE_CODE(declaration) == FUNCTION_DECL && fndecl_built_in_p(declaration) &&
                       starts_with(name, prefix) && !is_expanded_by_gcc(declaration);
    return is_prefixed ? intern(name + strlen(prefix)) : name;
}

/* A static local, or a compound literal at file scope: nothing can declare it again. */
static bool is_nameless_to_linker(tree declaration)
{
    return VAR_P(declaration) && !DECL_EXTERNAL(declaration) &&
           (!DECL_FILE_SCOPE_P(declaration) || DECL_ARTIFICIAL(declaration));
}

static Global *global_of(tree declaration)
{
    Global *global = (Global *)map_get(&global_by_key, key_of(declaration));
    if (global)
        return global;
    Name link_name = is_nameless_to_linker(declaration) ? NULL : link_name_of(declaration);
    global = link_name ? (Global *)map_get(&global_by_name, link_name) : NULL;
    if (!global) {
        /* The type is a stand-in, which stays if the real one is rejected. */
        Type *type = VAR_P(declaration) ? type_basic(TY_CHAR)
                                        : type_function(type_basic(TY_VOID), Parameters{}, true);
        global = NEW(&permanent, Global);
        global->symbol = symbol_new(c_name_of(declaration), type, LINK_INTERNAL);
        global->declaration = declaration;
        if (link_name) {
            map_put(&permanent, &global_by_name, link_name, global);
            PUSH(&permanent, globals, global);
        }
    }
    map_put(&permanent, &global_by_key, key_of(declaration), global);
    return global;
}

Symbol *import_global(tree declaration)
{
    return global_of(declaration)->symbol;
}

Symbol *global_named(const char *assembler_name)
{
    Global *global = (Global *)map_get(&global_by_name, intern(assembler_name));
    return global ? global->symbol : NULL;
}

Symbol *import_defined_global(tree declaration)
{
    Global *global = global_of(declaration);
    global->declaration = declaration;
    global->is_imported = false;
    global->is_defined = true;
    global->symbol->c_name = global->symbol->name = c_name_of(declaration);
    global->symbol->origin = import_place(DECL_SOURCE_LOCATION(declaration));
    return global->symbol;
}

static void import_storage(Symbol *symbol, tree declaration, Type *type)
{
    if (DECL_HARD_REGISTER(declaration))
        reject("a variable in a named register");
    /* Only the address of such an object can be used. */
    bool is_opaque =
        type->kind == TY_VOID || (type->kind == TY_STRUCT && !type->record->is_complete);
    symbol->type = is_opaque ? type_basic(TY_CHAR) : type;
    symbol->align = stated_alignment(declaration, symbol->type);
    symbol->is_volatile = TREE_THIS_VOLATILE(declaration) && type_is_scalar(type);
    symbol->is_thread_local = DECL_THREAD_LOCAL_P(declaration);
    symbol->is_constant = TREE_READONLY(declaration) && !TREE_THIS_VOLATILE(declaration) &&
                          !DECL_EXTERNAL(declaration) && !symbol->is_thread_local &&
                          DECL_INITIAL(declaration) && !DECL_SECTION_NAME(declaration);
    tree size = DECL_SIZE_UNIT(declaration);
    if (size && tree_fits_shwi_p(size) && tree_to_shwi(size) > type_size(type))
        symbol->size = tree_to_shwi(size);
}

static void import_properties(Global *global, tree declaration, Type *type)
{
    Symbol *symbol = global->symbol;
    check_attributes(DECL_ATTRIBUTES(declaration));
    import_section(symbol, declaration);
    if (VAR_P(declaration))
        import_storage(symbol, declaration, type);
    else
        symbol->type = type;
    global->is_imported = true;
    if (!is_nameless_to_linker(declaration))
        return;
    symbol->origin = import_place(DECL_SOURCE_LOCATION(declaration));
    symbol->is_invented = DECL_ARTIFICIAL(declaration);
    if (!symbol->is_invented && importer.function)
        symbol->owner = name_of(importer.function);
    define_variable(symbol, DECL_INITIAL(declaration));
}

/* The symbol as this declaration sees it, which need not be as another does. */
static Expr *import_global_use(tree declaration)
{
    if (!VAR_P(declaration) && !DECL_EXTERNAL(declaration) && decl_function_context(declaration))
        reject("a nested function");
    Global *global = global_of(declaration);
    Type *type = import_type(TREE_TYPE(declaration));
    if (!global->is_imported)
        import_properties(global, declaration, type);
    Expr *variable = ir_variable(global->symbol);
    Type *own = variable->type;
    if (!VAR_P(declaration))
        variable->type = type;
    else if (type->kind == TY_ARRAY && own->kind == TY_ARRAY &&
             type_equal(type->target, own->target))
        variable->type = type;
    else if (!type_equal(type, own))
        return ir_object_at(type, ir_address(variable));
    return variable;
}

Symbol *new_local(tree declaration, Type *type)
{
    Name name = name_of(declaration);
    Symbol *symbol = symbol_new(name ? name : intern("t$"), type, LINK_NONE);
    check_attributes(DECL_ATTRIBUTES(declaration));
    if (VAR_P(declaration) && DECL_HARD_REGISTER(declaration))
        PUSH(&scratch, importer.register_variables, declaration);
    symbol->is_invented = !name;
    symbol->origin = import_place(DECL_SOURCE_LOCATION(declaration));
    Expr *variable;
    if (has_variable_size(TREE_TYPE(declaration))) {
        symbol->type = type_pointer(ir_element_type(type));
        variable = ir_object_at(type, ir_variable(symbol));
    } else {
        symbol->is_addressed = TREE_ADDRESSABLE(declaration);
        symbol->is_volatile = TREE_THIS_VOLATILE(declaration);
        symbol->align = stated_alignment(declaration, type);
        variable = ir_variable(symbol);
    }
    map_put(&scratch, &importer.locals, key_of(declaration), variable);
    return symbol;
}

Expr *import_variable(tree declaration)
{
    if (is_global_var(declaration) || TREE_CODE(declaration) == FUNCTION_DECL)
        return import_global_use(declaration);
    if (!map_get(&importer.locals, key_of(declaration))) {
        if (!VAR_P(declaration) || !importer.function)
            reject("a variable of another function");
        Symbol *symbol = new_local(declaration, import_type(TREE_TYPE(declaration)));
        if (!symbol->is_invented)
            PUSH(&scratch, current_function->locals, symbol);
    }
    return (Expr *)map_get(&importer.locals, key_of(declaration));
}

void note_pointer_to(tree function)
{
    global_of(function)->is_pointed_to = true;
}

static void keep_declarations(void *, void *)
{
    FOR_EACH (global, globals)
        gt_ggc_mx(global->declaration);
}

void start_symbols(void)
{
    register_callback("c2m", PLUGIN_GGC_MARKING, keep_declarations, NULL);
}

/* `name@@VERSION` defines `name`. The other versions serve only older programs. */
void define_version(Symbol *target, const char *versioned, Symbols *named)
{
    const char *end = strstr(versioned, "@@");
    Name name = end ? intern_bytes(versioned, end - versioned) : NULL;
    Symbol *alias = name ? global_named(name) : NULL;
    if (!name || (alias && (is_defined_here(alias) || alias->alias_of)))
        return;
    alias = alias ? alias : symbol_new(name, target->type, LINK_EXTERNAL);
    alias->alias_of = target;
    PUSH(&permanent, *named, alias);
}

void define_default_versions(Symbols *named)
{
    FOR_EACH (global, globals)
        for (tree each = DECL_ATTRIBUTES(global->declaration);
             (each = lookup_attribute("symver", each)); each = TREE_CHAIN(each))
            for (tree word = TREE_VALUE(each); word; word = TREE_CHAIN(word))
                define_version(global->symbol, TREE_STRING_POINTER(TREE_VALUE(word)), named);
}

static int priority(bool has_one, priority_type value)
{
    return has_one ? MAX(value, 1) : 0;
}

void finish_symbols(void)
{
    FOR_EACH (global, globals) {
        Symbol *symbol = global->symbol;
        tree declaration = global->declaration;
        bool is_function = !VAR_P(declaration);
        symbol->linkage = TREE_PUBLIC(declaration) ? LINK_EXTERNAL : LINK_INTERNAL;
        if (!global->is_defined && DECL_EXTERNAL(declaration))
            symbol->linkage = LINK_EXTERNAL; /* as for a static function that is never defined */
        if (symbol->linkage == LINK_EXTERNAL && link_name_of(declaration) != symbol->c_name)
            symbol->link_name = link_name_of(declaration);
        symbol->is_weak = DECL_WEAK(declaration);
        symbol->is_library =
            !global->is_defined &&
            (DECL_IN_SYSTEM_HEADER(declaration) || (is_function && fndecl_built_in_p(declaration)));
        symbol->is_builtin = is_function && !global->is_defined && is_expanded_by_gcc(declaration);
        /* libgcc has the processor's model, for which the front end makes up a declaration. */
        symbol->is_provided =
            !is_function && DECL_EXTERNAL(declaration) && DECL_ARTIFICIAL(declaration);
        symbol->is_provided |= !global->is_defined && (starts_with(symbol->c_name, "__start_") ||
                                                       starts_with(symbol->c_name, "__stop_"));
        symbol->is_library |= symbol->is_provided;
        if (!global->is_defined)
            continue;
        symbol->is_hidden =
            TREE_PUBLIC(declaration) && DECL_VISIBILITY(declaration) >= VISIBILITY_HIDDEN;
        if (!is_function) {
            symbol->is_common =
                DECL_COMMON(declaration) && !DECL_INITIAL(declaration) && TREE_PUBLIC(declaration);
            continue;
        }
        symbol->is_inline_only = DECL_EXTERNAL(declaration);
        symbol->is_system = DECL_IN_SYSTEM_HEADER(declaration);
        symbol->is_inlined = depends_on_inlining() &&
                             (!TREE_PUBLIC(declaration) || DECL_EXTERNAL(declaration)) &&
                             lookup_attribute("always_inline", DECL_ATTRIBUTES(declaration));
        symbol->constructor =
            priority(DECL_STATIC_CONSTRUCTOR(declaration), decl_init_priority_lookup(declaration));
        symbol->destructor =
            priority(DECL_STATIC_DESTRUCTOR(declaration), decl_fini_priority_lookup(declaration));
    }
}

void import_weaken_dropped_callees(bool (*is_referenced)(const char *assembler_name))
{
    if (!optimize || flag_generate_lto)
        return;
    FOR_EACH (global, globals) {
        tree callee = global->declaration;
        Symbol *symbol = global->symbol;
        /* GCC also drops a call that does run, if it knows that the call has no effect. */
        if (VAR_P(callee) || global->is_defined || global->is_pointed_to || symbol->is_library ||
            symbol->is_weak || symbol->alias_of || TREE_READONLY(callee) || DECL_PURE_P(callee))
            continue;
        tree name =
            DECL_ASSEMBLER_NAME_SET_P(callee) ? DECL_ASSEMBLER_NAME_RAW(callee) : DECL_NAME(callee);
        symbol->is_weak = !is_referenced(IDENTIFIER_POINTER(name));
    }
}
