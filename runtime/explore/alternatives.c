#include "explore/alternatives.h"

#include "lib/monitor/log.h"
#include "source/diagnostic.h"
#include "support/quote.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_BRANCHES = 1 << 20 };

static const char nondet_prefix[] = "__VERIFIER_nondet_";

static Name function_in(const char *option)
{
    return intern_bytes(option, strcspn(option, "= "));
}

Names alternatives_provided(const Alternatives *self)
{
    Names names = {0};
    ADD_WORDS(&names, intern_printf("%s*", nondet_prefix), intern("__VERIFIER_assume"));
    FOR_EACH (option, self->choose)
        PUSH(&permanent, names, function_in(option));
    return names;
}

/* The functions that the program defines or names. */
typedef struct Functions {
    Symbols all;
    Map is_listed, definitions;
} Functions;

static void list_function(Functions *functions, Symbol *symbol)
{
    if (symbol && symbol_is_function(symbol) && !map_get(&functions->is_listed, symbol)) {
        map_put(&permanent, &functions->is_listed, symbol, symbol);
        PUSH(&permanent, functions->all, symbol);
    }
}

static bool list_defined(MsvlStmt *stmt, void *context)
{
    Functions *functions = context;
    if (stmt->kind == MS_FUNCTION) {
        list_function(functions, stmt->function->symbol);
        map_put(&permanent, &functions->definitions, stmt->function->symbol, stmt);
    }
    return true;
}

static bool list_named(MsvlExpr *expr, void *functions)
{
    if (expr->kind == MX_NAME)
        list_function(functions, expr->reference.symbol);
    return true;
}

static void drop_body(Functions *functions, Symbol *symbol)
{
    MsvlStmt *definition = map_get(&functions->definitions, symbol);
    if (definition)
        *definition = (MsvlStmt){MS_EXTERN, .place = definition->place, .symbol = symbol};
    symbol->is_defined = symbol->is_builtin = symbol->is_weak = false;
    symbol->is_library = true;
}

/* A whole number as C writes it, a character in quotes, or an enumerator. */
static bool parse_value(const char **text, const MsvlFile *file, Wide *value)
{
    const char *at = *text + strspn(*text, " ");
    char *end = (char *)at;
    errno = 0;
    if (at[0] == '\'' && at[1] && at[2] == '\'') {
        *value = (unsigned char)at[1];
        end += 3;
    } else if (is_letter(*at)) {
        Name name = intern_bytes(at, strcspn(at, ",. "));
        FOR_EACH (enumerator, file->enumerators) {
            if (enumerator.name == name) {
                *value = enumerator.value;
                end = (char *)at + strlen(name);
            }
        }
    } else {
        *value = *at == '-' ? (Wide)strtoll(at, &end, 0) : (Wide)strtoull(at, &end, 0);
    }
    *text = end + strspn(end, " ");
    return end != at && !errno;
}

/* Returns what is wrong, if anything. */
static const char *parse_values(Chosen *chosen, const MsvlFile *file)
{
    for (const char *at = chosen->values_text;; at++) {
        Span span;
        bool is_sound = parse_value(&at, file, &span.low);
        span.high = span.low;
        if (is_sound && starts_with(at, "..")) {
            at += 2;
            is_sound = parse_value(&at, file, &span.high);
        }
        if (!is_sound || (*at && *at != ','))
            return "write 'F=LO..HI' or 'F=A,B,C', with whole numbers or enumerators";
        if (span.high < span.low)
            return "a range is empty";
        if (span.high - span.low >= MOST_BRANCHES - chosen->branches)
            return intern_printf("a call can have at most %d values", MOST_BRANCHES);
        chosen->branches += (int)(span.high - span.low + 1);
        PUSH(&permanent, chosen->values, span);
        if (!*at)
            return NULL;
    }
}

static const char *check_result(const Chosen *chosen, const Symbol *function)
{
    const Type *type = function->type->target;
    if (!type_is_scalar(type))
        return "the function returns no number";
    FOR_EACH (span, chosen->values)
        if (type_is_integer(type) && type_size(type) <= 8 &&
            (span.low < constant_lowest(type) || span.high > constant_highest(type)))
            return intern_printf("the function returns '%s', which cannot hold all these values",
                                 type_spelling(type->kind));
    return NULL;
}

static Chosen *add_chosen(Alternatives *self, const Functions *functions, Name name)
{
    FOR_EACH (earlier, self->functions)
        if (earlier->name == name)
            report_error(NOWHERE, "there are two choices for '%s'", name);
    Chosen *chosen = NEW(&permanent, Chosen);
    chosen->name = name;
    FOR_EACH (symbol, functions->all)
        if (symbol->c_name == name)
            PUSH(&permanent, chosen->symbols, symbol);
    PUSH(&permanent, self->functions, chosen);
    return chosen;
}

static void add_values(Alternatives *self, Functions *functions, const MsvlFile *file,
                       const char *option)
{
    Chosen *chosen = add_chosen(self, functions, function_in(option));
    chosen->values_text = strchr(option, '=') ? strchr(option, '=') + 1 : "";
    const char *fault = parse_values(chosen, file);
    if (!fault && !chosen->symbols.count)
        fault = "the program calls no such function";
    FOR_EACH (symbol, chosen->symbols) {
        fault = fault ? fault : check_result(chosen, symbol);
        drop_body(functions, symbol);
    }
    if (fault)
        report_error(NOWHERE, "--choose '%s': %s", option, fault);
}

static void add_failure(Alternatives *self, const Functions *functions, Name name)
{
    Chosen *chosen = add_chosen(self, functions, name);
    chosen->branches = 2;
    if (!(chosen->failure = failure_of(name)))
        report_error(NOWHERE, "--fail does not know how '%s' fails; it knows %s", name,
                     failures_known());
    FOR_EACH (symbol, chosen->symbols)
        if (!symbol->is_library)
            report_error(NOWHERE, "--fail is for library functions, and the program defines '%s'",
                         name);
}

/* The functions of SV-COMP. */
static void add_nondeterminism(Alternatives *self, Functions *functions, const MsvlFile *file)
{
    FOR_EACH (symbol, functions->all) {
        const Type *type = symbol->type->target;
        if (symbol->c_name == intern("__VERIFIER_assume"))
            drop_body(functions, symbol);
        if (!symbol->c_name || !starts_with(symbol->c_name, nondet_prefix) ||
            chosen_for(self, symbol))
            continue;
        if (strcmp(symbol->c_name + strlen(nondet_prefix), "bool") == 0)
            type = type_basic(TY_BOOL);
        if (type_is_integer(type) && type_size(type) == 1)
            add_values(self, functions, file,
                       intern_printf("%s=%d..%d", symbol->c_name, (int)constant_lowest(type),
                                     (int)constant_highest(type)));
        else
            report_error(NOWHERE,
                         "'%1$s' has too many values to try; name some, as in --choose '%1$s=0..9'",
                         symbol->c_name);
    }
}

bool alternatives_apply(Alternatives *self, MsvlFile *file)
{
    Functions functions = {0};
    msvl_walk(file->body, &(MsvlVisitor){list_defined, list_named, &functions});
    FOR_EACH (option, self->choose)
        add_values(self, &functions, file, option);
    FOR_EACH (name, self->fail)
        add_failure(self, &functions, name);
    add_nondeterminism(self, &functions, file);
    return !error_count();
}

const Chosen *chosen_for(const Alternatives *self, const Symbol *function)
{
    FOR_EACH (chosen, self->functions)
        if (chosen->name == function->c_name)
            return chosen;
    return NULL;
}

Wide chosen_value(const Chosen *chosen, int branch)
{
    FOR_EACH (span, chosen->values) {
        if (branch <= span.high - span.low)
            return span.low + branch;
        branch -= (int)(span.high - span.low + 1);
    }
    return 0;
}

static void write_values(Buffer *out, const Chosen *chosen, const Symbol *symbol, Name name)
{
    const Type *type = symbol->type->target;
    buffer_printf(out, "%s %s(void)\n{\nlong branch = c2m_branch;\n",
                  type->kind == TY_POINTER ? "long"
                  : type->kind == TY_BOOL  ? "_Bool"
                                           : type_spelling(type->kind),
                  name);
    FOR_EACH (span, chosen->values)
        buffer_printf(
            out, "if ((branch -= %1$d) < 0) return (%2$slong)%3$#" PRIx64 "UL + (branch + %1$d);\n",
            (int)(span.high - span.low + 1), span.low < 0 ? "" : "unsigned ", (uint64_t)span.low);
    buffer_puts(out, "__builtin_unreachable();\n}\n");
}

/* Each of these functions takes and returns only what fits in integer registers. */
static void write_failure(Buffer *out, const Failure *failure, const Symbol *symbol, Name name)
{
    Name real = symbol_link_name(symbol);
    buffer_printf(out, "long %s_real(long, ...) __asm__(", name);
    quote_c(out, real, strlen(real));
    buffer_printf(out,
                  ");\nlong %1$s(long a1, long a2, long a3, long a4, long a5, long a6)\n{\n"
                  "int fails = c2m_branch;\n"
                  "long result = fails && %2$d ? 0 : %1$s_real(a1, a2, a3, a4, a5, a6);\n"
                  "if (!fails) return result;\n",
                  name, !failure->has_effect);
    if (failure->stream)
        buffer_printf(out, "c2m_fail_stream((void *)a%d);\n", failure->stream);
    if (failure->error)
        buffer_printf(out, "*c2m_errno() = %d;\n", failure->error);
    buffer_printf(out, "return %d;\n}\n", failure->result);
}

void alternatives_redirect(const Alternatives *self, Buffer *definitions)
{
    FOR_EACH (chosen, self->functions) {
        buffer_printf(definitions, "#undef c2m_branch\n#define c2m_branch c2m_pick(%d, %d, 0)\n",
                      SOURCE_FUNCTION + chosen_index, chosen->branches);
        FOR_EACH (symbol, chosen->symbols) {
            Name name = intern_printf("c2m_chosen_%d_%d", chosen_index, symbol_index);
            buffer_puts(definitions, "__attribute__((noipa, used)) ");
            if (chosen->failure)
                write_failure(definitions, chosen->failure, symbol, name);
            else
                write_values(definitions, chosen, symbol, name);
            symbol->link_name = name;
        }
    }
}

const char *alternatives_text(const Alternatives *self, const Sites *sites)
{
    Names parts = {0};
    if (sites->has_choices)
        ADD_WORDS(&parts, "each 'or' takes any branch");
    FOR_EACH (chosen, self->functions)
        ADD_WORDS(&parts,
                  !chosen->failure ? intern_printf("%s gives %s", chosen->name, chosen->values_text)
                  : chosen->symbols.count
                      ? intern_printf("%s may fail", chosen->name)
                      : intern_printf("%s, which might fail, is never called", chosen->name));
    if (self->lines.count)
        ADD_WORDS(&parts, intern_printf("each line of input is one of %d", self->lines.count));
    if (self->has_schedules)
        ADD_WORDS(&parts, intern_printf("threads interleave with up to %s",
                                        counted(self->preemptions, "preemption")));
    else if (program_uses(sites, "pthread_create thrd_create"))
        ADD_WORDS(&parts, "threads keep to one schedule, without --schedules");
    Name text = parts.count ? parts.items[0] : "none";
    for (int i = 1; i < parts.count; i++)
        text = intern_printf("%s; %s", text, parts.items[i]);
    return text;
}
