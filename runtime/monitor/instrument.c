/* Decides what each statement of the program must tell the monitor, in the terms of
   runtime/lib/monitor.h. Most need only count their step. A store makes the next state due if it
   can reach something that an atom reads, and so does each return from native code. */
#include "monitor/instrument.h"

#include "analyse/library.h"
#include "analyse/program.h"
#include "monitor/atoms.h"
#include "msvl/calls.h"
#include "support/quote.h"

#include <inttypes.h>
#include <string.h>

typedef struct Instrumenter {
    const Sites *sites;
    const Property *property;
    Generator *gen;
    Footprint footprint;
    bool is_sequential;
    Map announced;   /* the calls whose state has told of them before they start */
    Symbols pointed; /* native functions that matter, and that a pointer might reach */

    const MsvlFunction *function;
    bool tracks_last;    /* it keeps the site of its last step */
    bool may_be_resumed; /* by longjmp or the like, after calls that never returned */
} Instrumenter;

static const struct {
    const char *functions, *notice;
} hazards[] = {
    {"fork vfork _Fork clone", "c2m_forking"},
    {"pthread_create thrd_create", "c2m_threading"},
    {"_exit _Exit", "c2m_exiting"},
};

/* These are called often, and neither unmap memory nor write but through their arguments. */
static const char *const harmless =
    "memcpy memmove memset memcmp memchr strlen strcmp strncmp strchr strrchr strcpy strncpy "
    "__errno_location __ctype_b_loc __ctype_tolower_loc __ctype_toupper_loc tolower toupper";

static const char *hazard_of(const Symbol *function)
{
    for (int i = 0; i < COUNT_OF(hazards); i++)
        if (library_symbol_among(function, hazards[i].functions))
            return hazards[i].notice;
    return NULL;
}

static bool same_function(const Symbol *one, const Symbol *other)
{
    return one == other ||
           (one && other && one->is_library && other->is_library && one->c_name == other->c_name);
}

static const char *here(const Instrumenter *self, const MsvlStmt *stmt)
{
    return intern_printf("C2M_HERE(%u)", site_of(self->sites, stmt));
}

static const char *caller_of(const Instrumenter *self, const MsvlFunction *function)
{
    return intern_printf("C2M_CALLER_OR(%u)", site_of(self->sites, function));
}

static void write_events(const Instrumenter *self, Buffer *out, TermKind kind,
                         const Symbol *function, const char *point)
{
    FOR_EACH (atom, self->property->atoms)
        if (atom->kind == kind && same_function(atom->function, function))
            buffer_printf(out, "C2M_EVENT(%d, %s);\n", atom_index, point);
}

static void write_inside(const Instrumenter *self, Buffer *out, const Symbol *function,
                         const char *change)
{
    FOR_EACH (slot, self->footprint.slots)
        if (slot->kind == TERM_INSIDE && same_function(slot->function, function))
            buffer_printf(out, "c2m_live[%d]%s;\n", slot_index, change);
}

/* Whether the term depends on the calls of that function, or with NULL of any. */
static bool is_scoped(const Term *term, const Symbol *function)
{
    if (!term)
        return false;
    if (term->kind == TERM_LOCAL || term->kind == TERM_INSIDE)
        return !function || same_function(term->function, function);
    return is_scoped(term->left, function) || is_scoped(term->right, function) ||
           is_scoped(term->otherwise, function);
}

static uint64_t scoped_terms(Terms terms, const Symbol *function)
{
    uint64_t mask = 0;
    FOR_EACH (term, terms)
        mask |= (uint64_t)is_scoped(term, function) << term_index;
    return mask;
}

static void write_blame(const Instrumenter *self, Buffer *out, const Symbol *function,
                        const char *point)
{
    uint64_t atoms = scoped_terms(self->property->atoms, function);
    if (atoms)
        buffer_printf(out, "C2M_BLAME(%#" PRIx64 "UL, %#" PRIx64 "UL, %s);\n", atoms,
                      scoped_terms(self->property->operands, function), point);
}

static bool slot_holds(const Term *slot, const Symbol *variable)
{
    FOR_EACH (symbol, slot->symbols)
        if (symbol == variable)
            return true;
    return false;
}

/* Makes the variable the one that its C name stands for. False if no atom reads it. */
static bool write_binding(const Instrumenter *self, Buffer *out, const Symbol *variable)
{
    bool is_watched = false;
    FOR_EACH (slot, self->footprint.slots) {
        if (!slot_holds(slot, variable))
            continue;
        is_watched = true;
        if (self->may_be_resumed)
            buffer_printf(out, "c2m_resumed[%d] = ", slot_index);
        buffer_printf(out, "c2m_live[%d] = (unsigned long)%s%s;\n", slot_index,
                      passes_struct(self->function, variable) ? "" : "&",
                      c_variable(self->gen, variable));
    }
    return is_watched;
}

typedef struct Mentions {
    const Instrumenter *self;
    Buffer *out;
    bool has_bound;
} Mentions;

static bool bind_if_addressed(MsvlExpr *expr, void *context)
{
    Mentions *mentions = context;
    if (expr->kind == MX_ADDRESS || (expr->type && expr->type->kind == TY_ARRAY)) {
        const Symbol *root = lvalue_root(expr->kind == MX_ADDRESS ? expr->left : expr);
        mentions->has_bound |= root && write_binding(mentions->self, mentions->out, root);
    }
    return expr->kind != MX_SIZEOF;
}

/* A local whose address is taken may be set from anywhere, so it is alive from then on. */
static void bind_addressed(const Instrumenter *self, Buffer *out, const MsvlStmt *stmt,
                           const MsvlExpr *expr)
{
    Mentions mentions = {self, out, false};
    if (expr && self->function && scoped_terms(self->footprint.slots, self->function->symbol))
        msvl_walk_expr((MsvlExpr *)expr, &(MsvlVisitor){NULL, bind_if_addressed, &mentions});
    if (mentions.has_bound)
        buffer_printf(out, "C2M_MAY_HAVE_WRITTEN(%s);\n", here(self, stmt));
}

static bool returns_again(const MsvlExpr *expr)
{
    const Symbol *target = expr->kind == MX_CALL ? call_direct_callee(expr) : NULL;
    return call_returns_twice(expr) || (target && library_symbol_among(target, "swapcontext"));
}

static bool find_resumption(MsvlExpr *expr, void *found)
{
    *(bool *)found |= returns_again(expr);
    return true;
}

static void write_native_return(const Instrumenter *self, Buffer *out, const char *point)
{
    if (self->footprint.is_exposed)
        buffer_puts(out, "c2m_epoch++;\n");
    if (self->footprint.is_exposed || self->footprint.has_globals)
        buffer_printf(out, "C2M_MAY_HAVE_WRITTEN(%s);\n", point);
}

static void write_head(void *context, Buffer *out, Generator *gen)
{
    Instrumenter *self = context;
    self->gen = gen;
    const Sites *sites = self->sites;
    bool shows_all = !self->is_sequential || sites->file->kind == MSVL_FOREIGN ||
                     sites->has_choices || sites->has_hidden_calls ||
                     self->property->plan->max_states;
    buffer_printf(out, "#define C2M_EVERY_STATE %d\n", shows_all);
    buffer_printf(out, "#define C2M_TIMED %d\n", !shows_all && self->property->plan->is_timed);
    buffer_printf(out, "#define C2M_HANDLERS %d\n", sites->may_handle_signals);
    buffer_printf(out, "#define C2M_SEQUENTIAL %d\n#include \"monitor.h\"\n", self->is_sequential);
    buffer_printf(out,
                  "extern __attribute__((visibility(\"hidden\"))) unsigned long c2m_live[%d];\n",
                  self->footprint.slots.count + 1);
    FOR_EACH (function, self->pointed) {
        if (!function->is_invented)
            continue;
        buffer_printf(out, "void c2m_unnamed_%d(void) __asm__(", function_index);
        quote_c(out, function->c_name, strlen(function->c_name));
        buffer_puts(out, ");\n");
    }
}

static void write_tail(void *context, Buffer *out)
{
    const Instrumenter *self = context;
    buffer_printf(out, "unsigned long c2m_live[%d];\n", self->footprint.slots.count + 1);
    atoms_write(out, self->gen, self->sites, self->property, &self->footprint);
}

static bool is_own_local(const Term *slot, const MsvlFunction *function)
{
    return slot->kind == TERM_LOCAL && slot->function == function->symbol;
}

static void open_locals(const Instrumenter *self, Buffer *out, const MsvlFunction *function)
{
    FOR_EACH (slot, self->footprint.slots)
        if (is_own_local(slot, function))
            buffer_printf(out, "unsigned long c2m_outer_%d = c2m_live[%d];\nc2m_live[%d] = 0;\n",
                          slot_index, slot_index, slot_index);
    FOR_EACH (local, function->locals)
        FOR_EACH (slot, self->footprint.slots)
            if (slot_holds(slot, local))
                buffer_printf(out, "__builtin_memset((void *)&%s, 0, sizeof %s);\n",
                              c_variable(self->gen, local), c_variable(self->gen, local));
    FOR_EACH (parameter, function->parameters)
        write_binding(self, out, parameter);
}

static void write_enter(void *context, Buffer *out, const MsvlFunction *function)
{
    Instrumenter *self = context;
    self->function = function;
    self->tracks_last = !function && self->sites->file->kind == MSVL_FOREIGN;
    self->may_be_resumed = false;
    buffer_puts(out, "C2M_ENTER;\nC2M_RESUME;\n");
    if (!function)
        return;
    const Symbol *symbol = function->symbol;
    self->tracks_last = symbol->c_name == intern("main");
    FOR_EACH (atom, self->property->atoms)
        self->tracks_last |= atom->kind == TERM_RETURNS && atom->function == symbol;
    if (self->tracks_last)
        buffer_printf(out, "c2m_last = %u;\n", site_of(self->sites, function));

    const char *caller = caller_of(self, function);
    if (is_addressed(self->sites, symbol)) {
        buffer_puts(out, "if (c2m_is_native(__builtin_return_address(0))) {\n");
        write_native_return(self, out, caller);
        buffer_puts(out, "}\n");
    }
    open_locals(self, out, function);
    write_inside(self, out, symbol, "++");
    write_blame(self, out, symbol, caller);
    write_events(self, out, TERM_CALLS, symbol, caller);

    int slots = self->footprint.slots.count;
    if (slots && self->is_sequential)
        msvl_walk(function->body, &(MsvlVisitor){NULL, find_resumption, &self->may_be_resumed});
    if (self->may_be_resumed)
        buffer_printf(out,
                      "volatile unsigned long c2m_resumed[%d];\n"
                      "C2M_COPY(c2m_resumed, c2m_live, %d);\n",
                      slots, slots);
}

static void write_leave(void *context, Buffer *out, const MsvlFunction *function)
{
    const Instrumenter *self = context;
    if (!function || function->symbol->c_name == intern("main"))
        buffer_printf(out, "c2m_shadow.last = %sc2m_last;\n",
                      function ? "" : "c2m_shadow.last ?: ");
    if (function)
        write_events(self, out, TERM_RETURNS, function->symbol, "C2M_HERE(c2m_last)");
}

static void write_left(void *context, Buffer *out, const MsvlFunction *function)
{
    const Instrumenter *self = context;
    buffer_puts(out, "C2M_PAUSE;\n");
    if (!function)
        return;

    if (is_addressed(self->sites, function->symbol))
        buffer_puts(out, "c2m_shadow.resumed = c2m_shadow.states;\n");

    /* Side by side, the call that was outermost may have ended first. */
    FOR_EACH (slot, self->footprint.slots)
        if (is_own_local(slot, function))
            buffer_printf(out, "c2m_live[%d] = C2M_SEQUENTIAL * c2m_outer_%d;\n", slot_index,
                          slot_index);
    write_inside(self, out, function->symbol, "--");
    write_blame(self, out, function->symbol, caller_of(self, function));
}

/* Whether the callee's own states are no part of the run. */
static bool is_opaque(const MsvlExpr *call, const Symbol *target)
{
    return target && (target->is_library || call->is_external);
}

static void write_opening_events(const Instrumenter *self, Buffer *out, const Symbol *target,
                                 const char *point)
{
    write_events(self, out, TERM_CALLS, target, point);
    write_events(self, out, TERM_INSIDE, target, point);
}

typedef struct Announcement {
    Instrumenter *self;
    Buffer *out;
    const MsvlStmt *step;
} Announcement;

/* The state before a step tells of the external calls that the step is sure to make. */
static bool announce(MsvlExpr *expr, void *context)
{
    Announcement *at = context;
    if (expr->kind == MX_CALL && is_opaque(expr, call_direct_callee(expr))) {
        write_opening_events(at->self, at->out, call_direct_callee(expr), here(at->self, at->step));
        map_put(&permanent, &at->self->announced, expr, expr);
    }
    bool may_skip = expr->kind == MX_CHOICE ||
                    (expr->kind == MX_BINARY && (expr->op == OP_AND || expr->op == OP_OR));
    if (may_skip)
        msvl_walk_expr(expr->left, &(MsvlVisitor){NULL, announce, at});
    return !may_skip && expr->kind != MX_SIZEOF;
}

/* `<==` and declarations have done their part before the state is complete. */
static bool is_still_to_run(MsvlStmt *stmt, void *context)
{
    (void)context;
    return stmt->kind == MS_AND || stmt->kind == MS_ASSIGN || stmt->kind == MS_CALL;
}

static void write_last(const Instrumenter *self, Buffer *out, const MsvlStmt *stmt)
{
    unsigned site = self->tracks_last ? exit_site_of(self->sites, stmt) : 0;
    if (site)
        buffer_printf(out, "c2m_last = %u;\n", site);
}

/* An early `return` with no value takes no step, so the test before it has to stand for it. */
static void write_empty(void *context, Buffer *out, const MsvlStmt *stmt)
{
    const Instrumenter *self = context;
    if (self->function && !self->function->result)
        write_last(self, out, stmt);
}

static void write_state(void *context, Buffer *out, const MsvlStmt *step)
{
    Instrumenter *self = context;
    unsigned site = site_of(self->sites, step ? (const void *)step : self->function);
    if (step)
        msvl_walk((MsvlStmt *)step,
                  &(MsvlVisitor){is_still_to_run, announce, &(Announcement){self, out, step}});
    write_last(self, out, step);
    if (!step && self->tracks_last)
        buffer_puts(out, "C2M_STATE(c2m_last);\n");
    else
        buffer_printf(out, "C2M_STATE(%u);\n", site);
}

static void write_wrote(void *context, Buffer *out, const MsvlStmt *stmt, const MsvlExpr *target,
                        const char *address)
{
    const Instrumenter *self = context;
    const Footprint *footprint = &self->footprint;
    const Symbol *root = lvalue_root(target);
    bind_addressed(self, out, stmt, stmt->value);
    if (stmt->kind == MS_DECLARE)
        FOR_EACH (declarator, stmt->declarators)
            bind_addressed(self, out, stmt, declarator.initial);

    bool is_named = root && map_get(&footprint->globals, root);
    bool is_certain =
        root && (write_binding(self, out, root) || (is_named && target->kind == MX_NAME));
    bool is_possible =
        root ? is_named || (footprint->follows_pointers && is_addressed(self->sites, root))
             : footprint->is_exposed;
    if (!is_certain && !is_possible)
        return;
    int64_t size = type_size(target->type);
    if (!is_certain && address && type_is_scalar(target->type) && size <= C2M_WIDEST_STORE)
        buffer_printf(out, "if (C2M_IS_READ(%s, %" PRId64 ")) ", address, size);
    buffer_printf(out, "C2M_WROTE(%u)%s;\n", site_of(self->sites, stmt),
                  map_get(&self->sites->before_step, stmt) ? "" : ", C2M_FORESEE");
}

static void write_opaque_call(const Instrumenter *self, Buffer *out, const Symbol *target,
                              const char *point, bool is_announced)
{
    if (!is_announced)
        write_opening_events(self, out, target, point);
    if (target->is_library)
        write_inside(self, out, target, "++");
    if (hazard_of(target))
        buffer_printf(out, "C2M_PAUSE;\n%s(%s);\n", hazard_of(target), point);
}

static void write_opaque_return(const Instrumenter *self, Buffer *out, const Symbol *target,
                                const char *point)
{
    if (target->is_library) {
        write_inside(self, out, target, "--");
        write_blame(self, out, target, point);
    }
    write_events(self, out, TERM_RETURNS, target, point);
}

static void open_test(const Instrumenter *self, Buffer *out, const char *callee, int index)
{
    const Symbol *function = self->pointed.items[index];
    buffer_printf(out, "if (%s == (void *)%s) {\n", callee,
                  function->is_invented ? intern_printf("c2m_unnamed_%d", index)
                                        : c_variable(self->gen, function));
}

static bool is_a_call(const MsvlExpr *call)
{
    return call->kind == MX_CALL ? !call->is_implied : returns_again(call);
}

static void write_call(void *context, Buffer *out, const CallSite *site)
{
    const MsvlStmt *stmt = site->stmt;
    const MsvlExpr *call = site->expr;
    const char *callee = site->callee;
    const Instrumenter *self = context;
    const Symbol *target = call->kind == MX_CALL ? call_direct_callee(call) : NULL;
    bind_addressed(self, out, stmt, call);
    if (is_opaque(call, target))
        write_opaque_call(self, out, target, here(self, stmt), map_get(&self->announced, call));
    for (int i = 0; callee && i < self->pointed.count; i++) {
        open_test(self, out, callee, i);
        write_opaque_call(self, out, self->pointed.items[i], here(self, stmt), false);
        buffer_puts(out, "}\n");
    }
    write_last(self, out, stmt);
    if (is_a_call(call))
        buffer_printf(out, "C2M_CALL(%u);\n", site_of(self->sites, stmt));
    else if (call->kind == MX_INTRINSIC)
        buffer_puts(out, "C2M_PAUSE;\n");
}

static void write_called(void *context, Buffer *out, const CallSite *site)
{
    const MsvlStmt *stmt = site->stmt;
    const MsvlExpr *call = site->expr;
    const char *callee = site->callee;
    const Instrumenter *self = context;
    const Symbol *target = call->kind == MX_CALL ? call_direct_callee(call) : NULL;
    const char *point = here(self, stmt);
    if (is_a_call(call))
        buffer_puts(out, "C2M_CALLED;\n");
    if (is_opaque(call, target))
        write_opaque_return(self, out, target, point);
    if (returns_again(call) && self->may_be_resumed) {
        buffer_printf(out, "C2M_COPY(c2m_live, c2m_resumed, %d);\n", self->footprint.slots.count);
        write_blame(self, out, NULL, point);
    }

    if (callee) {
        buffer_printf(out, "if (c2m_is_native(%s)) {\n", callee);
        for (int i = 0; i < self->pointed.count; i++) {
            open_test(self, out, callee, i);
            write_opaque_return(self, out, self->pointed.items[i], point);
            buffer_puts(out, "}\n");
        }
        write_native_return(self, out, point);
        buffer_puts(out, "}\n");
    } else if (!is_a_call(call) || (target && library_symbol_among(target, harmless))) {
        if (self->footprint.is_exposed)
            buffer_printf(out, "C2M_MAY_HAVE_WRITTEN(%s);\n", point);
    } else if (!target || target->is_library) {
        write_native_return(self, out, point);
    }
}

static void add_pointed(Instrumenter *self, const Symbol *function)
{
    FOR_EACH (other, self->pointed)
        if (same_function(other, function) && symbol_link_name(other) == symbol_link_name(function))
            return;
    PUSH(&permanent, self->pointed, (Symbol *)function);
}

/* A pointer may come from dlsym, so a function that the property names is always looked for. */
static void find_pointed(Instrumenter *self)
{
    FOR_EACH (symbol, self->sites->table->globals) {
        if (hazard_of(symbol) && is_addressed(self->sites, symbol))
            add_pointed(self, symbol);
        FOR_EACH (atom, self->property->atoms)
            if (symbol->is_library && same_function(atom->function, symbol))
                add_pointed(self, symbol);
    }
    FOR_EACH (atom, self->property->atoms)
        if (atom->function && atom->function->is_library)
            add_pointed(self, atom->function);
}

Hooks instrument(const Program *program, const Sites *sites, const Property *property)
{
    Instrumenter *self = NEW(&permanent, Instrumenter);
    self->sites = sites;
    self->property = property;
    self->footprint = atoms_footprint(sites, property);
    self->is_sequential = program->is_sequential;
    find_pointed(self);
    Hooks hooks = {.context = self,
                   .head = write_head,
                   .tail = write_tail,
                   .enter = write_enter,
                   .leave = write_leave,
                   .left = write_left,
                   .state = write_state,
                   .empty = write_empty,
                   .wrote = write_wrote,
                   .call = write_call,
                   .called = write_called};
    const char *const sources[] = {"monitor.c", "monitor-memory.c", "automaton.c"};
    for (int i = 0; i < COUNT_OF(sources); i++)
        PUSH(&permanent, hooks.sources, intern(sources[i]));
    return hooks;
}
