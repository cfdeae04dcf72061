/* GCC's options. Each one is obeyed, harmless or rejected, as docs/gcc-options.md lists them. Those
   that the generated C needs are recorded with each function. */
#include "import/importer.h"

#include <fnmatch.h>

extern "C" {
#include "support/buffer.h"
}

/* Options that are harmless, that GCC has already put into the trees, or that are judged below by
   the variables that they set. The optimiser's and the warnings' are known by their class. */
// clang-format off
static const char *const known_options[] = {
    "-f*-charset=*", "-f*-identifiers", "-f*-prefix-map=*", "-f*-sections*", "-f*-struct-return",
    "-fabi-version=*", "-fada-*", "-fallow-*", "-fanalyzer*", "-fasan-*", "-fasm",
    "-fauto-profile*", "-fbuilding-libgcc", "-fbuiltin*", "-fcallgraph-info*", "-fcanon*",
    "-fcf-protection*", "-fcheck*", "-fcommon", "-fcompare-debug*", "-fcond*", "-fdbg-cnt*",
    "-f*debug*", "-fdeps-*", "-fdevirtualize*", "-fdiagnostics-*", "-fdirectives-only",
    "-fdisable-*", "-fdump-*", "-fdwarf2-*", "-fenable-*", "-fexcess-precision=*",
    "-ffat-lto-objects", "-ffixed-*", "-ffreestanding", "-fgnu-tm", "-fgnu-unique",
    "-fgnu89-inline", "-fharden*", "-fhosted", "-fident", "-finhibit-size-directive", "-finline-*",
    "-finstrument-functions*", "-fkeep-*", "-flarge-source-files", "-flax-vector-conversions",
    "-floop-*", "-flto*", "-fmax-*", "-fmerge-*", "-fmessage-length=*", "-fms-extensions",
    "-fmultiflags", "-foffload*", "-fopenacc*", "-fopenmp*", "-fopt-info*", "-fpack-struct*",
    "-fpch-*", "-fpermi*", "-fPI[CE]", "-fpi[ce]", "-fplan9-extensions", "-fplugin*",
    "-fpreprocessed", "-fprofile*", "-frandom-seed*", "-frecord-gcc-switches", "-f*report*",
    "-fsanitize*", "-fsemantic-interposition", "-fshort-*", "-fshow-column", "-f*signed-bitfields",
    "-f*signed-char", "-fsso-struct=*", "-fstack-check*", "-fstack-usage", "-fstrict-*",
    "-fstrub=*", "-fsync-libcalls", "-fsyntax-only", "-ftabstop=*", "-ftest-coverage",
    "-ftls-model=*", "-ftrack-macro-expansion*", "-ftrampoline*", "-ftree-*",
    "-ftrivial-auto-var-init=*", "-funit-at-a-time", "-fuse-*", "-f*verbose*", "-fvisibility=*",
    "-fwhole-program", "-fworking-directory", "-fzero-*", "-m*-max=*", "-m*-mcount",
    "-m*-stack-boundary=*", "-m128bit-long-double", "-m80387", "-m8bit-idiv", "-mabi=*",
    "-m96bit-long-double",
    "-maccumulate-outgoing-args", "-maddress-mode=long", "-malign-*", "-mapx*", "-mavx256-split-*",
    "-mbranch-cost=*", "-mcall-ms2sysv-xlogues", "-mcet-switch", "-mcld", "-mcmodel=*",
    "-mdirect-extern-access", "-mdispatch-scheduler", "-mdump-*", "-m*fancy-math-387", "-mfentry*",
    "-mforce-*", "-mfp-ret-in-387", "-mfpmath=*", "-mfunction-return=*", "-mgather",
    "-mgeneral-regs-only", "-mglibc", "-mhard*", "-mieee-fp", "-mindirect-*", "-mlam=*",
    "-mlarge-data-threshold=*", "-mlong-double-80", "-mmanual-endbr", "-mmem*-strategy=*",
    "-mms-bitfields", "-mmusl", "-mneeded", "-mno-default", "-mnoreturn-*",
    "-momit-leaf-frame-pointer", "-mpartial-vector-fp-math", "-mpc*", "-mprefer-*", "-m*push-args",
    "-mrecip*", "-mrecord-return", "-m*red-zone", "-mregparm=*", "-mrelax-cmpxchg-loop",
    "-mscatter", "-mskip-rax-setup", "-msse2avx", "-mstack*", "-m*stringop*", "-mstv", "-mtls-*",
    "-mtune*", "-munroll-*", "-mveclibabi=*", "-mvzeroupper",
};
// clang-format on

/* Whether it chooses the instructions that built-in functions and assembly may use. */
static bool selects_instructions(const cl_decoded_option *given)
{
    size_t variable = cl_options[given->opt_index].flag_var_offset;
    return variable == offsetof(gcc_options, x_ix86_isa_flags) ||
           variable == offsetof(gcc_options, x_ix86_isa_flags2) || given->opt_index == OPT_march_ ||
           given->opt_index == OPT_masm_;
}

static bool is_known(const cl_decoded_option *given)
{
    if (given->opt_index >= cl_options_count) /* an input file, or an option that GCC ignores */
        return true;
    const cl_option *option = &cl_options[given->opt_index];
    const unsigned c_itself = CL_C | CL_COMMON | CL_TARGET;
    if (!strchr("fm", option->opt_text[1]) || !(option->flags & c_itself) ||
        (option->flags & (CL_OPTIMIZATION | CL_WARNING)) || selects_instructions(given))
        return true;
    if (option->opt_text[1] == 'f' && !given->value && !given->arg) /* turns a feature off */
        return true;
    Name text = intern_printf("%s%s", option->opt_text, given->arg ? given->arg : "");
    for (const char *pattern : known_options)
        if (fnmatch(pattern, text, 0) == 0)
            return true;
    return false;
}

const char *obstacle_in_options(void)
{
    if (POINTER_SIZE != 8 * current_target->word_size || TARGET_16BIT || TARGET_IAMCU)
        return "a target other than x86-64 and i386";
    if (int_size_in_bytes(long_double_type_node) > current_target->long_double_size)
        return "a long double that is wider than the platform's";
    if (TARGET_64BIT && !TARGET_SSE2)
        return "code without SSE2 (-mgeneral-regs-only, -mno-sse or -mno-sse2)";
    if (TARGET_64BIT && (excess_precision_type(double_type_node) || (ix86_fpmath & FPMATH_387)))
        return "arithmetic in the x87 (-mfpmath=387)";
    if ((flag_pcc_struct_return != 0) != current_target->returns_in_memory ||
        ix86_abi != SYSV_ABI || (!TARGET_64BIT && (ix86_regparm || !TARGET_FLOAT_RETURNS_IN_80387)))
        return "a calling convention other than the platform's";
    if (flag_trapv)
        return "arithmetic that traps (-ftrapv)";
    if (flag_instrument_function_entry_exit)
        return "calls that GCC adds to each function (-finstrument-functions)";
    if (flag_sanitize_coverage)
        return "calls that GCC adds to each branch (-fsanitize-coverage)";
    for (unsigned i = 0; i < save_decoded_options_count; i++)
        if (!is_known(&save_decoded_options[i]))
            return intern_printf("the option '%s'",
                                 save_decoded_options[i].orig_option_with_args_text);
    return NULL;
}

/* Whether a link with these options would make the processor flush denormals to zero. */
static bool flushes_denormals(void)
{
    bool by_level = false, by_fast_math = false, by_unsafe_math = false;
    for (unsigned i = 0; i < save_decoded_options_count; i++) {
        const cl_decoded_option *given = &save_decoded_options[i];
        if (given->opt_index == OPT_ffast_math)
            by_fast_math = given->value;
        else if (given->opt_index == OPT_funsafe_math_optimizations)
            by_unsafe_math = given->value;
        else if (given->opt_index < cl_options_count &&
                 starts_with(cl_options[given->opt_index].opt_text, "-O"))
            by_level = given->opt_index == OPT_Ofast;
    }
    return by_level || by_fast_math || by_unsafe_math;
}

/* The flags that all functions of the unit share, each after a space. */
static Name unit_flags(void)
{
    static Name flags;
    if (flags)
        return flags;
    Buffer text = {};
    buffer_puts(&text, flag_no_builtin ? " -fno-builtin" : "");
    buffer_puts(&text, flushes_denormals() ? " -mdaz-ftz" : "");
    if (TARGET_64BIT && !TARGET_RED_ZONE)
        buffer_puts(&text, " -mno-red-zone");
    if (!TARGET_64BIT && ix86_fpmath == FPMATH_SSE)
        buffer_puts(&text, " -mfpmath=sse");
    if (excess_precision_type(double_type_node))
        buffer_puts(&text, " -fexcess-precision=standard");
    for (unsigned i = 0; i < save_decoded_options_count; i++) {
        const cl_decoded_option *given = &save_decoded_options[i];
        if (given->opt_index >= cl_options_count)
            continue;
        Name word = given->canonical_option[0];
        bool is_default = strcmp(word, TARGET_64BIT ? "-march=x86-64" : "-march=i686") == 0 ||
                          given->opt_index == OPT_m64 || given->opt_index == OPT_m32;
        if (given->opt_index == OPT_fbuiltin_ || (selects_instructions(given) && !is_default))
            buffer_printf(&text, " %s", word);
    }
    flags = intern(buffer_text(&text));
    buffer_release(&text);
    return flags;
}

static Name flags_of(tree function)
{
    int level = MIN(opt_for_fn(function, optimize), 3);
    char letter = opt_for_fn(function, optimize_size)    ? 's'
                  : opt_for_fn(function, optimize_debug) ? 'g'
                                                         : (char)('0' + level);
    return intern_printf("-O%c%s%s%s%s%s", letter,
                         opt_for_fn(function, flag_rounding_math) ? " -frounding-math" : "",
                         opt_for_fn(function, flag_signaling_nans) ? " -fsignaling-nans" : "",
                         opt_for_fn(function, flag_non_call_exceptions) ? " -fnon-call-exceptions"
                                                                        : "",
                         importer.unwinds ? " -fexceptions" : "", unit_flags());
}

/* `#pragma GCC target` adds this attribute too. */
static Name target_of(tree function)
{
    Name all = NULL;
    for (tree each = DECL_ATTRIBUTES(function); (each = lookup_attribute("target", each));
         each = TREE_CHAIN(each))
        for (tree word = TREE_VALUE(each); word; word = TREE_CHAIN(word)) {
            const char *text = TREE_STRING_POINTER(TREE_VALUE(word));
            all = all ? intern_printf("%s,%s", all, text) : intern(text);
        }
    if (all && TARGET_64BIT && (strstr(all, "387") || strstr(all, "fpmath=both")))
        reject("arithmetic in the x87 (target \"%s\")", all);
    return all && strcmp(all, "default") != 0 ? all : NULL;
}

void import_function_options(Symbol *symbol, tree function)
{
    if (opt_for_fn(function, flag_trapv))
        reject("arithmetic that traps (optimize \"trapv\")");
    symbol->flags = flags_of(function);
    symbol->target = target_of(function);
}

bool has_short_long_double(void)
{
    for (unsigned i = 0; i < save_decoded_options_count; i++)
        if (save_decoded_options[i].opt_index == OPT_mpc32 ||
            save_decoded_options[i].opt_index == OPT_mpc64)
            return true;
    return false;
}

bool must_be_cleared(tree variable)
{
    if (!initialises_locals() || lookup_attribute("uninitialized", DECL_ATTRIBUTES(variable)))
        return false;
    if (!initialises_locals_to_zero())
        reject("a local that GCC fills with a pattern (-ftrivial-auto-var-init=pattern)");
    return true;
}
