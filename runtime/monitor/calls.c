/* What goes before and after a call: the shadow stack, the hand-over to native code, and the events
   of library functions. */
#include "monitor/instrumenter.h"

#include "analyse/library.h"
#include "msvl/calls.h"
#include "support/quote.h"

#include <string.h>

/* These neither call back, block nor have effects outside the program's memory. The second kind
   writes as many bytes as its last argument says, at its first. */
static const char inert[] =
    "memcmp memchr strlen strnlen strcmp strncmp strchr strrchr strspn strcspn strpbrk strstr "
    "tolower toupper abs labs llabs fabs fabsf floor ceil trunc copysign __errno_location "
    "__ctype_b_loc __ctype_tolower_loc __ctype_toupper_loc";
static const char copying[] = "memcpy memmove memset strncpy";

static const char never_unmapping[] = "strcpy strcat strtol strtoul strtod malloc calloc sqrt pow "
                                      "fmod frexp ldexp getc fgetc putc fputc";

/* A thread gives up its turn at once before these. */
static const char waiting[] =
    "sleep usleep nanosleep clock_nanosleep pause poll ppoll select pselect epoll_wait epoll_pwait "
    "accept accept4 wait waitpid waitid sigwait sigwaitinfo sigtimedwait sigsuspend thrd_join "
    "thrd_sleep thrd_yield cnd_wait cnd_timedwait";

enum { FEW_FUNCTIONS = 16 };

static const char failed_assertion[] = "__assert_fail __assert_perror_fail __assert";

static const struct {
    const char *functions, *notice; /* a format, which is given the first two arguments */
} hazards[] = {
    {"_exit _Exit", "c2m_exiting()"},
    {"execl execle execlp execv execve execvp execvpe fexecve", "c2m_executing()"},
    {"vfork", "c2m_in_vfork(1)"},
    {"mmap mmap64 mremap munmap", "c2m_remapping((unsigned long)%s, (unsigned long)%s)"},
};

static const char *hazard_of(const Symbol *function)
{
    for (int i = 0; function && i < COUNT_OF(hazards); i++)
        if (library_symbol_among(function, hazards[i].functions))
            return hazards[i].notice;
    return NULL;
}

static Symbol *target_of(const MsvlExpr *expr)
{
    return expr->kind == MX_CALL ? call_direct_callee(expr) : NULL;
}

bool returns_again(const MsvlExpr *expr)
{
    return call_returns_twice(expr) ||
           (target_of(expr) && library_symbol_among(target_of(expr), "swapcontext"));
}

/* A call whose callee's states are no part of the run, with what the properties name of it. */
typedef struct Opaque {
    const Instrumenter *self;
    Buffer *out;
    const CallSite *call;
    const Scope *scope;
    const char *site;
} Opaque;

static const Scope *opaque_scope(const Instrumenter *self, const MsvlExpr *call,
                                 const Symbol *target)
{
    return target && (target->is_library || call->is_external) ? scope_of(self->footprint, target)
                                                               : NULL;
}

static const Scope *abort_scope(const Instrumenter *self, const Symbol *target)
{
    return target && library_symbol_among(target, failed_assertion)
               ? map_get(&self->footprint->scope_of, intern("abort"))
               : NULL;
}

bool raises_call_event(const Instrumenter *self, const MsvlExpr *call)
{
    return opaque_scope(self, call, target_of(call)) || abort_scope(self, target_of(call));
}

/* The index of the argument that the slot stands for, or -1 if this call has none such. */
static int argument_index(const CallSite *call, const Term *term)
{
    int index = (int)term->number - 1 + hidden_parameters(call_function_type(call->expr));
    if (term->kind != TERM_ARGUMENT || index < 0 || index >= call->arguments.count)
        return -1;
    return term->is_text_only && !type_is_text(call->expr->arguments.items[index]->type) ? -1
                                                                                         : index;
}

static void declare_arguments(Opaque at)
{
    FOR_EACH (slot, at.scope->slots) {
        buffer_printf(at.out, "unsigned long c2m_outer_%1$d = c2m_live[%1$d];\n", slot->index);
        if (slot->term->kind == TERM_ARGUMENT && type_is_scalar(slot->term->type))
            buffer_printf(at.out, "%s c2m_passed_%d;\n", monitor_type(slot->term->type),
                          slot->index);
    }
}

static void open_opaque(Opaque at, const char *state, const char *timing)
{
    FOR_EACH (slot, at.scope->slots) {
        const Term *term = slot->term;
        int index = argument_index(at.call, term);
        if (term->kind == TERM_INSIDE)
            buffer_printf(at.out, "c2m_live[%d]++;\n", slot->index);
        else if (index < 0 || !term->number)
            buffer_printf(at.out, "c2m_live[%d] = 0;\n", slot->index);
        else if (!type_is_scalar(term->type))
            buffer_printf(at.out, "c2m_live[%d] = (unsigned long)%s;\n", slot->index,
                          at.call->arguments.items[index]);
        else
            buffer_printf(
                at.out,
                "c2m_passed_%1$d = (%2$s)%3$s; c2m_live[%1$d] = (unsigned long)&c2m_passed_%1$d;\n",
                slot->index, monitor_type(term->type), at.call->arguments.items[index]);
    }
    PropertyMask properties = at.scope->calls.seen_always;
    FOR_EACH (slot, at.scope->slots)
        properties |= slot->readers.always;
    write_event(at.out, at.site, state, properties, at.scope->calls, timing);
    if (!(at.scope->calls.seen_by & ~properties))
        return;
    buffer_puts(at.out, "if (0");
    FOR_EACH (slot, at.scope->slots)
        if (argument_index(at.call, slot->term) >= 0 && slot->term->type->kind == TY_POINTER)
            buffer_printf(at.out, " || c2m_is_freed((void *)%s)",
                          at.call->arguments.items[argument_index(at.call, slot->term)]);
    buffer_puts(at.out, ") ");
    write_event(at.out, at.site, state, at.scope->calls.seen_by & ~properties, at.scope->calls,
                timing);
}

/* Ends the call's scope. What the returning state can still see moves to c2m_returning. */
static void close_opaque(Opaque at)
{
    FOR_EACH (slot, at.scope->slots) {
        const Term *term = slot->term;
        bool is_scalar = term->kind == TERM_ARGUMENT && type_is_scalar(term->type);
        if (term->kind == TERM_ARGUMENT && at.scope->returns.seen_by) {
            int index = argument_index(at.call, term);
            const char *value = !term->number && is_scalar ? at.call->result
                                : index < 0                ? NULL
                                                           : at.call->arguments.items[index];
            if (value && is_scalar)
                buffer_printf(
                    at.out,
                    "c2m_passed_%1$d = (%2$s)%3$s; __builtin_memcpy(c2m_kept_values[%1$d], "
                    "&c2m_passed_%1$d, sizeof c2m_passed_%1$d);\n",
                    slot->index, monitor_type(term->type), value);
            buffer_printf(at.out, "c2m_returning[%d] = (unsigned long)%s;\n", slot->index,
                          !value      ? "0"
                          : is_scalar ? intern_printf("c2m_kept_values[%d]", slot->index)
                                      : value);
        }
        buffer_printf(at.out, "c2m_live[%1$d] = c2m_outer_%1$d;\n", slot->index);
    }
}

/* Who may read what the statement does with the call's result. */
static PropertyMask result_readers(const Instrumenter *self, const CallSite *call)
{
    const MsvlStmt *stmt = call->stmt;
    if (hidden_parameters(call_function_type(call->expr)))
        return UINT64_MAX;
    bool is_stored = stmt->kind == MS_ASSIGN && without_casts(stmt->value) == call->expr;
    return is_stored ? readers_of(self, stmt->target).ever : 0;
}

static void write_return_event(Instrumenter *self, Opaque at)
{
    PropertyMask properties = at.scope->returns.seen_by;
    if (self->is_by_hand) {
        write_event(at.out, at.site, "C2M_NOW", properties, at.scope->returns, "C2M_OPEN");
        return;
    }
    PropertyMask awaiting = properties & result_readers(self, at.call);
    write_event(at.out, at.site, "C2M_NOW", properties & ~awaiting, at.scope->returns,
                "C2M_COMPLETE");
    write_event(at.out, at.site, "C2M_NOW", awaiting, at.scope->returns, "C2M_BEFORE_STORE");
    self->awaiting |= awaiting;
}

static void open_pointer_test(const Instrumenter *self, Buffer *out, const CallSite *call,
                              const Symbol *function)
{
    if (!function->is_invented) {
        buffer_printf(out, "if (%s == (void *)%s) {\n", call->callee,
                      c_variable(self->gen, function));
        return;
    }
    buffer_printf(out, "if (({ extern void c2m_unnamed_%s(void) __asm__(", function->c_name);
    quote_c(out, function->c_name, strlen(function->c_name));
    buffer_printf(out, "); %s == (void *)c2m_unnamed_%s; })) {\n", call->callee, function->c_name);
}

/* Does the same for the direct callee, or for each function that a pointer might reach. */
static void for_targets(Instrumenter *self, Buffer *out, const CallSite *call,
                        void (*write)(Instrumenter *, Opaque, const Symbol *))
{
    Opaque at = {self, out, call, NULL, intern_printf("%u", site_of(self->sites, call->stmt))};
    if (!call->callee && target_of(call->expr)) {
        at.scope = opaque_scope(self, call->expr, target_of(call->expr));
        write(self, at, target_of(call->expr));
    }
    FOR_EACH (function, call->callee ? self->pointed : (Symbols){0}) {
        Buffer text = {0};
        at.scope = scope_of(self->footprint, function);
        at.out = &text;
        write(self, at, function);
        if (text.length) {
            open_pointer_test(self, out, call, function);
            buffer_printf(out, "%s}\n", buffer_text(&text));
        }
        buffer_release(&text);
    }
}

static void write_opening(Instrumenter *self, Opaque at, const Symbol *target)
{
    bool has_left = self->request.program->is_sequential &&
                    (generator_has_left_state(self->gen) || self->has_stepped);
    const char *state = has_left ? "C2M_NOW - 1" : "C2M_NOW",
               *timing = has_left ? "C2M_COMPLETE" : "C2M_OPEN";
    if (at.scope)
        open_opaque(at, state, timing);
    const Scope *aborts = abort_scope(self, target);
    if (aborts)
        write_event(at.out, at.site, state, aborts->calls.seen_by, aborts->calls, timing);
}

static void write_hazard(Instrumenter *self, Opaque at, const Symbol *target)
{
    (void)self;
    Names given = at.call->arguments;
    if (!hazard_of(target))
        return;
    buffer_printf(at.out, hazard_of(target), given.count > 0 ? given.items[0] : "0",
                  given.count > 1 ? given.items[1] : "0");
    buffer_puts(at.out, ";\n");
}

static void write_closing(Instrumenter *self, Opaque at, const Symbol *target)
{
    (void)self, (void)target;
    if (at.scope)
        close_opaque(at);
}

static void write_returning(Instrumenter *self, Opaque at, const Symbol *target)
{
    (void)target;
    if (at.scope)
        write_return_event(self, at);
}

typedef enum Kind { CALL_OWN, CALL_INERT, CALL_NATIVE, CALL_INDIRECT, CALL_OPERATION } Kind;

static Kind kind_of(const CallSite *call)
{
    const MsvlExpr *expr = call->expr;
    const Symbol *target = target_of(expr);
    if (expr->kind == MX_INTRINSIC)
        return returns_again(expr) || expr->intrinsic == RT_builtin_longjmp ||
                       expr->intrinsic == RT_trap || expr->intrinsic == RT_unreachable
                   ? CALL_NATIVE
                   : CALL_OPERATION;
    if (expr->is_implied)
        return CALL_OPERATION;
    if (!target)
        return CALL_INDIRECT;
    if (!target->is_library)
        return CALL_OWN;
    return target->is_builtin || library_symbol_among(target, inert) ||
                   library_symbol_among(target, copying)
               ? CALL_INERT
               : CALL_NATIVE;
}

/* Coroutines end their calls in any order, so they keep no stack. */
static void write_push(const Instrumenter *self, Buffer *out, unsigned site)
{
    if (self->request.program->is_sequential)
        buffer_printf(out, "C2M_PUSH(%u);\n", site);
}

static void write_pop(const Instrumenter *self, Buffer *out)
{
    if (self->request.program->is_sequential)
        buffer_puts(out, "C2M_POP;\n");
}

static void write_hand_over(Instrumenter *self, Buffer *out, const CallSite *call)
{
    const Symbol *target = target_of(call->expr);
    for_targets(self, out, call, write_opening);
    buffer_printf(out, "C2M_NATIVE(%u, %d);\n", site_of(self->sites, call->stmt),
                  target && library_symbol_among(target, waiting));
    for_targets(self, out, call, write_hazard);
}

static void declare_for(Instrumenter *self, Buffer *out, const CallSite *call, const Scope *scope)
{
    if (scope)
        declare_arguments((Opaque){self, out, call, scope, NULL});
}

void write_call(void *context, Buffer *out, const CallSite *call)
{
    Instrumenter *self = context;
    const Symbol *target = target_of(call->expr);
    unsigned site = site_of(self->sites, call->stmt);
    Kind kind = kind_of(call);
    bool has_events = raises_call_event(self, call->expr);
    if (!has_events && !call->expr->is_implied)
        bind_addressed(self, out, call->stmt, call->expr);
    write_last(self, out, call->stmt);
    declare_for(self, out, call, opaque_scope(self, call->expr, target));
    if (kind == CALL_NATIVE || kind == CALL_INDIRECT)
        buffer_puts(out, "unsigned *const c2m_frame_top = c2m_top;\n");
    if (kind == CALL_INDIRECT) {
        Map declared = {0};
        FOR_EACH (function, self->pointed) {
            const Scope *scope = scope_of(self->footprint, function);
            if (scope && !map_get(&declared, scope))
                declare_for(self, out, call, scope);
            map_put(&permanent, &declared, scope ? (const void *)scope : self, self);
        }
        self->has_stepped = call_is_internal(call->expr) && self->request.program->is_sequential;
        buffer_printf(out, "if (c2m_is_native(%s)) {\n%s", call->callee,
                      self->has_stepped ? "c2m_count += !c2m_hidden;\n" : "");
        write_hand_over(self, out, call);
        buffer_puts(out, "} else {\n");
        write_push(self, out, site);
        buffer_puts(out, "C2M_SAVE(1);\n}\n");
    } else if (kind == CALL_NATIVE) {
        write_hand_over(self, out, call);
    } else if (kind != CALL_OPERATION) {
        for_targets(self, out, call, write_opening);
        if (has_events && self->is_stepping)
            buffer_printf(out, "C2M_POLL(%u);\n", site);
        write_push(self, out, site);
        if (kind == CALL_OWN && native_may_enter(self, target))
            buffer_puts(out, "C2M_SAVE(1);\n");
    }
}

static void write_native_return(Instrumenter *self, Buffer *out, const CallSite *call)
{
    const Symbol *target = target_of(call->expr);
    unsigned site = site_of(self->sites, call->stmt);
    if (target && library_symbol_among(target, "vfork"))
        buffer_printf(out, "c2m_in_vfork(%s == 0);\n", call->result);
    buffer_puts(out, "C2M_BACK(c2m_frame_top);\n");
    if (returns_again(call->expr)) /* __builtin_longjmp restores no register */
        buffer_puts(out, "C2M_SET_MARKS_BASE(c2m_marks);\n");
    for_targets(self, out, call, write_closing);
    if (returns_again(call->expr) && self->may_be_resumed)
        buffer_printf(out, "C2M_COPY(c2m_live, c2m_resumed, %d);\nC2M_CHANGED(%u, -1ULL);\n",
                      self->footprint->slot_count, site);
    buffer_printf(out, "C2M_MAY_HAVE_WRITTEN(%u, %d);\n", site,
                  call->callee || (target && !library_symbol_among(target, never_unmapping)) ||
                      returns_again(call->expr));
}

/* What has no hand-over tells of its stores only if some property needs that. */
static void write_inert_stores(Instrumenter *self, Buffer *out, const CallSite *call)
{
    const MsvlExpr *expr = call->expr, *whole = implied_target(expr);
    const Symbol *target = target_of(expr);
    Wide size;
    bool is_copy = expr->is_implied ||
                   (target && library_symbol_among(target, copying) && call->arguments.count == 3);
    const MsvlExpr *length = is_copy ? without_casts(expr->arguments.items[2]) : NULL;
    if (length && length->kind == MX_SIZEOF)
        size = type_size(length->left ? length->left->type : length->measured);
    else if (!length || !constant_integer(length, &size))
        size = -1;
    if (expr->is_implied && (size > 0 || whole)) {
        MsvlExpr stored = whole ? *whole : (MsvlExpr){MX_DEREF, .left = expr->arguments.items[0]};
        if (!whole || size > type_size(whole->type))
            stored.type = type_array(type_basic(TY_CHAR), (int64_t)size);
        write_store(self, out, call->stmt, &stored, call->arguments.items[0]);
        return;
    }
    if (!self->footprint->exposed.always || (target && library_symbol_among(target, inert)))
        return;
    if (is_copy)
        buffer_printf(out, "if (c2m_any_marked((void *)%s, (unsigned long)%s)) ",
                      call->arguments.items[0], call->arguments.items[2]);
    buffer_printf(out, "C2M_CHANGED(%u, c2m_exposed);\n", site_of(self->sites, call->stmt));
}

void write_called(void *context, Buffer *out, const CallSite *call)
{
    Instrumenter *self = context;
    Kind kind = kind_of(call);
    self->has_stepped = false;
    if (kind == CALL_INDIRECT) {
        buffer_printf(out, "if (c2m_is_native(%s)) {\n", call->callee);
        write_native_return(self, out, call);
        for_targets(self, out, call, write_returning);
        buffer_puts(out, "} else {\n");
        write_pop(self, out);
        buffer_puts(out, "}\n");
        return;
    }
    if (kind == CALL_NATIVE) {
        write_native_return(self, out, call);
    } else if (kind != CALL_OPERATION) {
        write_pop(self, out);
        for_targets(self, out, call, write_closing);
    }
    if (kind == CALL_INERT || kind == CALL_OPERATION)
        write_inert_stores(self, out, call);
    if (raises_call_event(self, call->expr))
        bind_addressed(self, out, call->stmt, call->expr);
    for_targets(self, out, call, write_returning);
}

/* A pointer may also come from dlsym or another library. Each function that is looked for costs
   each indirect call a test, so of the many that `passed` names, only the addressed ones are. */
void find_pointed(Instrumenter *self)
{
    Map is_listed = {0};
    bool has_dlsym =
        program_uses(self->sites, "dlsym dlvsym") || self->sites->file->libraries.count;
    FOR_EACH (symbol, self->sites->table->globals) {
        if (!symbol->is_library || !symbol_is_function(symbol) || symbol_is_expanded(symbol))
            continue;
        const Scope *scope = scope_of(self->footprint, symbol);
        bool is_reachable = is_addressed(self->sites, symbol) ||
                            (scope && has_dlsym && self->footprint->scopes.count <= FEW_FUNCTIONS);
        if ((scope || hazard_of(symbol)) && is_reachable &&
            !library_symbol_among(symbol, "vfork") &&
            !map_get(&is_listed, symbol_link_name(symbol))) {
            map_put(&permanent, &is_listed, symbol_link_name(symbol), self);
            PUSH(&permanent, self->pointed, symbol);
        }
    }
    FOR_EACH (scope, self->footprint->scopes)
        if (has_dlsym && scope->function->is_library && scope->function->is_invented)
            PUSH(&permanent, self->pointed, (Symbol *)scope->function);
}
