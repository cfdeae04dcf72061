/* Decides what each function, step and store must tell the monitor. Most steps need only count
   themselves. calls.c has the calls. */
#include "monitor/instrumenter.h"

#include "analyse/library.h"
#include "lib/monitor/monitor.h"

void write_event(Buffer *out, const char *site, const char *state, PropertyMask properties,
                 Event event, const char *timing)
{
    if (properties)
        buffer_printf(out, "c2m_event(c2m_top, %s, %s, " MASK ", %d, %s);\n", site, state,
                      properties, event.number, timing);
}

static Slots own_slots(const Instrumenter *self)
{
    const Scope *scope = self->function ? scope_of(self->footprint, self->function->symbol) : NULL;
    return scope ? scope->slots : (Slots){0};
}

static bool slot_holds(const Slot *slot, const Symbol *variable)
{
    FOR_EACH (symbol, slot->term->symbols)
        if (symbol == variable)
            return true;
    return false;
}

void write_slot(const Instrumenter *self, Buffer *out, const Slot *slot, const char *value)
{
    if (self->may_be_resumed)
        buffer_printf(out, "c2m_resumed[%d] = ", slot->index);
    buffer_printf(out, "c2m_live[%d] = (unsigned long)%s;\n", slot->index, value);
}

/* Makes the variable the one that its C name stands for. Returns who always reads that. */
static PropertyMask write_binding(const Instrumenter *self, Buffer *out, const Symbol *variable)
{
    PropertyMask readers = 0;
    FOR_EACH (slot, own_slots(self)) {
        if (!slot_holds(slot, variable))
            continue;
        readers |= slot->readers.always;
        write_slot(self, out, slot,
                   intern_printf("%s%s", passes_struct(self->function, variable) ? "" : "&",
                                 c_variable(self->gen, variable)));
    }
    return readers;
}

typedef struct Mentions {
    const Instrumenter *self;
    Buffer *out;
    PropertyMask readers;
} Mentions;

static bool bind_if_addressed(MsvlExpr *expr, void *context)
{
    Mentions *mentions = context;
    if (expr->kind == MX_CALL) {
        FOR_EACH (argument, expr->arguments)
            if (!is_used_in_place(expr, argument_index))
                msvl_walk_expr(argument, &(MsvlVisitor){NULL, bind_if_addressed, mentions});
        return false;
    }
    if (expr->kind == MX_ADDRESS || (expr->type && expr->type->kind == TY_ARRAY)) {
        const Symbol *root = lvalue_root(expr->kind == MX_ADDRESS ? expr->left : expr);
        if (root && is_addressed(mentions->self->sites, root))
            mentions->readers |= write_binding(mentions->self, mentions->out, root);
    }
    return expr->kind != MX_SIZEOF;
}

/* A local whose address is taken may be set from anywhere, so it is alive from then on. */
void bind_addressed(const Instrumenter *self, Buffer *out, const MsvlStmt *stmt,
                    const MsvlExpr *expr)
{
    Mentions mentions = {self, out, 0};
    if (expr && own_slots(self).count)
        msvl_walk_expr((MsvlExpr *)expr, &(MsvlVisitor){NULL, bind_if_addressed, &mentions});
    if (mentions.readers)
        buffer_printf(out, "C2M_CHANGED(%u, " MASK ");\n", site_of(self->sites, stmt),
                      mentions.readers);
}

static Readers readers_by_name(const Instrumenter *self, const Symbol *root)
{
    const Readers *global = root ? map_get(&self->footprint->globals, root) : NULL;
    Readers readers = global ? *global : (Readers){0};
    FOR_EACH (slot, own_slots(self))
        if (slot_holds(slot, root))
            readers =
                (Readers){readers.ever | slot->readers.ever, readers.always | slot->readers.always};
    return readers;
}

static Readers readers_by_address(const Instrumenter *self, const Symbol *root)
{
    if (!root)
        return self->footprint->exposed;
    return is_addressed(self->sites, root) || root->is_library ? self->footprint->following
                                                               : (Readers){0};
}

Readers readers_of(const Instrumenter *self, const MsvlExpr *target)
{
    Readers named = readers_by_name(self, lvalue_root(target)),
            other = readers_by_address(self, lvalue_root(target));
    return (Readers){named.ever | other.ever, named.always | other.always};
}

/* How far a member lies from the pointer that leads to it. */
static int64_t displacement_of(const MsvlExpr *lvalue)
{
    int64_t offset = 0;
    for (; lvalue->kind == MX_MEMBER; lvalue = lvalue->left) {
        offset += lvalue->member.field->offset;
        if (lvalue->is_arrow)
            break;
    }
    return offset < C2M_MARKS_REPEATED ? offset : 0;
}

/* Writes a test of the marks, if there is one for such a store. */
static bool write_filter(Buffer *out, const char *address, const MsvlExpr *target)
{
    int64_t width = 1;
    while (width < type_size(target->type))
        width *= 2;
    if (!address || width > C2M_WIDEST_STORE)
        return false;
    buffer_printf(out, "if (C2M_IS_READ(%s, %" PRId64 ", %" PRId64 ")) ", address,
                  displacement_of(target), width);
    return true;
}

void write_store(Instrumenter *self, Buffer *out, const MsvlStmt *stmt, const MsvlExpr *target,
                 const char *address)
{
    const Symbol *root = lvalue_root(target);
    unsigned site = site_of(self->sites, stmt);
    if (map_get(&self->sites->partial, stmt))
        return;
    PropertyMask named = readers_by_name(self, root).always, certain = self->awaiting;
    self->awaiting = 0;
    if (root)
        certain |= write_binding(self, out, root) | (target->kind == MX_NAME ? named : 0);
    /* Native code's mask stands for any other, so that the text is the same for many properties. */
    const char *possible = readers_by_address(self, root).always ? "c2m_exposed" : NULL;
    if (named & ~certain)
        possible = intern_printf(MASK " | %s", named, possible ? possible : "0");
    if (!certain && !possible)
        return;
    if (!address && target->kind == MX_NAME)
        address = intern_printf("&%s", c_variable(self->gen, root));
    /* After format 1 has left some stores untold, the last must speak for all. */
    bool is_filtered = !certain &&
                       (!self->function || self->function->symbol->flags || self->is_by_hand ||
                        !self->sites->partial.count) &&
                       write_filter(out, address, target);
    buffer_printf(out, "%s(%u, " MASK " | %s);\n",
                  is_filtered ? "C2M_SELDOM_CHANGED" : "C2M_CHANGED", site, certain,
                  possible ? possible : "0");
}

static void write_wrote(void *context, Buffer *out, const MsvlStmt *stmt, const MsvlExpr *target,
                        const char *address)
{
    Instrumenter *self = context;
    PropertyMask awaiting = self->awaiting;
    if (target->kind == MX_DEREF && stmt->kind == MS_CALL && addressed_lvalue(target->left))
        target = addressed_lvalue(target->left); /* of a struct that a call returns */
    /* The store comes first, as it may complete an event. */
    write_store(self, out, stmt, target, address);
    if (!awaiting && !expr_has_call(stmt->value))
        bind_addressed(self, out, stmt, stmt->value);
    if (stmt->kind == MS_DECLARE)
        FOR_EACH (declarator, stmt->declarators)
            bind_addressed(self, out, stmt, declarator.initial);
}

bool native_may_enter(const Instrumenter *self, const Symbol *function)
{
    const Global *global = map_get(&self->request.program->global_of, function);
    return global->routine->is_addressed ||
           library_may_use(function, self->sites->file->libraries.count);
}

static void write_head(void *context, Buffer *out, Generator *gen)
{
    Instrumenter *self = context;
    self->gen = gen;
    buffer_printf(out,
                  "#define C2M_STEPPING %d\n#define C2M_CRASHING %d\n#define C2M_THREADS %d\n"
                  "#define C2M_REGISTERS %d\n#define C2M_THUNKS %d\n#define C2M_MARKS_BASE %d\n"
                  "#define C2M_UNWINDS %d\n#include \"monitor.h\"\n",
                  self->is_stepping, self->footprint->crashing != 0, self->has_threads,
                  self->has_registers, self->has_thunks, self->has_marks_base, self->may_unwind);
    if (!self->request.program->is_sequential)
        buffer_puts(out, "static unsigned c2m_last;\n");
}

/* The callee of a struct parameter, or of a narrow one without a prototype, starts by copying it to
   the variable that C names. */
typedef struct Prologue {
    const Instrumenter *self;
    Buffer *out;
} Prologue;

static const Symbol *invented_parameter(const MsvlFunction *function, const MsvlExpr *expr)
{
    expr = without_casts(expr);
    FOR_EACH (parameter, function->parameters)
        if (expr->kind == MX_NAME && expr->reference.symbol == parameter &&
            parameter->is_invented &&
            function->symbol->type->parameters.items[parameter_index].passing != PASS_RESULT)
            return parameter;
    return NULL;
}

static bool copy_parameter_early(MsvlStmt *stmt, void *context)
{
    const Prologue *prologue = context;
    const Instrumenter *self = prologue->self;
    const MsvlExpr *target = stmt->target, *source = stmt->value;
    if (stmt->kind == MS_CALL && (target = implied_target(stmt->value)))
        source = stmt->value->arguments.items[1];
    for (int i = 0; i < (stmt->kind == MS_DECLARE ? stmt->declarators.count : 1); i++) {
        const Symbol *local = target && target->kind == MX_NAME ? target->reference.symbol : NULL;
        if (stmt->kind == MS_DECLARE)
            local = stmt->declarators.items[i].symbol, source = stmt->declarators.items[i].initial;
        const Symbol *parameter =
            local && source ? invented_parameter(self->function, source) : NULL;
        if (!parameter || !readers_by_name(self, local).ever)
            continue;
        buffer_printf(prologue->out,
                      type_is_scalar(local->type)
                          ? "%1$s = %2$s;\n"
                          : "__builtin_memcpy((void *)&%1$s, %2$s, sizeof %1$s);\n",
                      c_variable(self->gen, local), c_variable(self->gen, parameter));
        write_binding(self, prologue->out, local);
    }
    return true;
}

static void open_scope(const Instrumenter *self, Buffer *out, const MsvlFunction *function)
{
    FOR_EACH (slot, own_slots(self)) {
        const Term *term = slot->term;
        buffer_printf(out, "unsigned long c2m_outer_%1$d = c2m_live[%1$d];\n", slot->index);
        if (term->kind != TERM_ARGUMENT) {
            buffer_printf(out, "c2m_live[%d]%s;\n", slot->index,
                          term->kind == TERM_INSIDE ? "++" : " = 0");
            continue;
        }
        int index = (int)term->number - 1 + hidden_parameters(function->symbol->type);
        const Symbol *parameter = function->parameters.items[index];
        const char *value = c_variable(self->gen, parameter);
        if (!term->number || passes_struct(function, parameter))
            buffer_printf(out, "c2m_live[%d] = (unsigned long)%s;\n", slot->index, value);
        else
            buffer_printf(out,
                          "__auto_type c2m_passed_%1$d = %2$s;\nc2m_live[%1$d] = (unsigned "
                          "long)&c2m_passed_%1$d;\n",
                          slot->index, value);
        if (!term->number) /* a struct that it returns is there only at the end */
            buffer_printf(out, "c2m_live[%d] = 0;\n", slot->index);
    }
    FOR_EACH (local, function->locals)
        if (readers_by_name(self, local).ever)
            buffer_printf(out, "__builtin_memset((void *)&%1$s, 0, sizeof %1$s);\n",
                          c_variable(self->gen, local));
    FOR_EACH (parameter, function->parameters)
        write_binding(self, out, parameter);
    if (own_slots(self).count && !self->is_by_hand)
        msvl_walk(function->body,
                  &(MsvlVisitor){.stmt = copy_parameter_early, .context = &(Prologue){self, out}});
}

static PropertyMask scope_readers(const Scope *scope)
{
    PropertyMask readers = 0;
    FOR_EACH (slot, scope->slots)
        readers |= slot->readers.always;
    return readers;
}

/* Who reads the first variable that the function sets, if that happens in the state of its call. */
static PropertyMask first_store_readers(const Instrumenter *self)
{
    const MsvlStmt *first = self->function->body;
    while (first->kind == MS_FRAME || first->kind == MS_SEQUENCE || first->kind == MS_AND)
        first = first->kind == MS_FRAME ? first->body : first->parts.items[0];
    if (first->kind == MS_DECLARE)
        FOR_EACH (declarator, first->declarators)
            if (declarator.initial)
                return readers_by_name(self, declarator.symbol).ever;
    return 0;
}

static const char *caller_of(const Instrumenter *self, const MsvlFunction *function)
{
    return intern_printf("C2M_CALLER_OR(%u)", site_of(self->sites, function));
}

static void write_entry_events(Instrumenter *self, Buffer *out, const Scope *scope)
{
    const char *caller = caller_of(self, self->function);
    PropertyMask named = self->is_by_hand ? 0 : scope->calls.seen_by;
    self->awaiting = named & first_store_readers(self);
    write_event(out, caller, "C2M_NOW", named & ~self->awaiting, scope->calls, "C2M_COMPLETE");
    write_event(out, caller, "C2M_NOW", self->awaiting, scope->calls, "C2M_BEFORE_STORE");
    write_event(out, caller, "C2M_NOW", scope->calls.seen_by & ~named, scope->calls, "C2M_OPEN");
    if (scope_readers(scope) & ~scope->calls.seen_by)
        buffer_printf(out, "C2M_CHANGED(%s, " MASK ");\n", caller,
                      scope_readers(scope) & ~scope->calls.seen_by);
}

static bool find_resumption(MsvlExpr *expr, void *found)
{
    *(bool *)found |= returns_again(expr);
    return true;
}

static void write_fault_site(const Instrumenter *self, Buffer *out, const void *node)
{
    if (self->footprint->crashing && site_of(self->sites, node))
        buffer_printf(out, "C2M_AT(%u);\n", site_of(self->sites, node));
}

static void write_enter(void *context, Buffer *out, const MsvlFunction *function)
{
    Instrumenter *self = context;
    bool is_sequential = self->request.program->is_sequential;
    const Scope *scope = function ? scope_of(self->footprint, function->symbol) : NULL;
    self->function = function;
    self->may_be_resumed = false;
    self->tracks_last =
        function ? function->symbol->c_name == intern("main") || (scope && scope->returns.seen_by)
                 : self->sites->file->kind == MSVL_FOREIGN;
    buffer_puts(out, "C2M_DECLARE_STEPS;\n");
    if (!function || native_may_enter(self, function->symbol))
        buffer_puts(out, "C2M_ENTER;\n");
    if (self->tracks_last)
        buffer_printf(out, "%sc2m_last = %u;\n", is_sequential ? "unsigned " : "",
                      site_of(self->sites, function));
    if (!function)
        return;
    write_fault_site(self, out, function);
    open_scope(self, out, function);
    if (scope)
        write_entry_events(self, out, scope);
    int slots = self->footprint->slot_count;
    if (slots && is_sequential)
        msvl_walk(function->body, &(MsvlVisitor){NULL, find_resumption, &self->may_be_resumed});
    if (self->may_be_resumed)
        buffer_printf(
            out,
            "volatile unsigned long c2m_resumed[%1$d];\nC2M_COPY(c2m_resumed, c2m_live, %1$d);\n",
            slots);
}

/* Once a `return` has run, the top bit of c2m_last keeps later steps from replacing its site. */
static const char last_site[] = "c2m_last & 0x7fffffff";

static bool holds_return(const MsvlStmt *stmt)
{
    if (stmt->kind == MS_AND)
        FOR_EACH (part, stmt->parts)
            if (holds_return(part))
                return true;
    return stmt->is_return;
}

void write_last(const Instrumenter *self, Buffer *out, const MsvlStmt *stmt)
{
    if (!self->tracks_last || !stmt)
        return;
    if (holds_return(stmt))
        buffer_printf(out, "c2m_last = c2m_last >> 31 ? c2m_last : %u | 1U << 31;\n",
                      site_of(self->sites, stmt));
    else if (exit_site_of(self->sites, stmt))
        buffer_printf(out, "c2m_last = c2m_last >> 31 ? c2m_last : %u;\n",
                      exit_site_of(self->sites, stmt));
}

static void write_leave(void *context, Buffer *out, const MsvlFunction *function)
{
    const Instrumenter *self = context;
    if (self->tracks_last && (!function || function->symbol->c_name == intern("main")))
        buffer_printf(out, "c2m_set_last_site(%s);\n", last_site);
    const Scope *scope = function ? scope_of(self->footprint, function->symbol) : NULL;
    if (!scope)
        return;
    FOR_EACH (slot, scope->slots) {
        if (slot->term->kind != TERM_ARGUMENT || slot->term->number)
            continue;
        write_slot(self, out, slot, c_variable(self->gen, function->parameters.items[0]));
        if (slot->readers.always & ~scope->returns.seen_by)
            buffer_printf(out, "C2M_CHANGED(0, " MASK ");\n",
                          slot->readers.always & ~scope->returns.seen_by);
    }
    write_event(out, last_site, "C2M_NOW", scope->returns.seen_by, scope->returns,
                self->is_by_hand ? "C2M_OPEN" : "C2M_COMPLETE");
}

static void write_left(void *context, Buffer *out, const MsvlFunction *function)
{
    const Instrumenter *self = context;
    if (!function) {
        buffer_puts(out, "C2M_SAVE(0);\n");
        return;
    }
    const Scope *scope = scope_of(self->footprint, function->symbol);
    /* Side by side, the call that was outermost may have ended first. */
    FOR_EACH (slot, own_slots(self)) {
        if (slot->term->kind == TERM_INSIDE)
            buffer_printf(out, "c2m_live[%d]--;\n", slot->index);
        else
            buffer_printf(out, "c2m_live[%1$d] = %2$d * c2m_outer_%1$d;\n", slot->index,
                          self->request.program->is_sequential);
    }
    if (scope && scope_readers(scope))
        buffer_printf(out, "C2M_CHANGED(%s, " MASK ");\n", caller_of(self, function),
                      scope_readers(scope));
    buffer_puts(out, "C2M_FLUSH_STEPS;\n");
    if (native_may_enter(self, function->symbol))
        buffer_puts(out, "C2M_LEAVE;\n");
}

/* In format 1 an early `return` with no value leaves only the test before it. */
static void write_empty(void *context, Buffer *out, const MsvlStmt *stmt)
{
    const Instrumenter *self = context;
    if (self->function && (stmt->is_return || !self->function->result))
        write_last(self, out, stmt);
}

static bool opens_with_event(const Instrumenter *self, const MsvlStmt *step)
{
    if (step->kind == MS_AND)
        FOR_EACH (part, step->parts)
            if (opens_with_event(self, part))
                return true;
    return (step->kind == MS_ASSIGN || step->kind == MS_CALL) &&
           raises_call_event(self, without_casts(step->value));
}

static void write_state(void *context, Buffer *out, const MsvlStmt *step)
{
    Instrumenter *self = context;
    if (self->has_stepped) {
        self->has_stepped = false;
        return;
    }
    write_last(self, out, step);
    write_fault_site(self, out, step);
    if (!self->is_stepping || (step && opens_with_event(self, step)))
        buffer_puts(out, "C2M_COUNT;"); /* the event will complete the state */
    else if (!step && self->tracks_last)
        buffer_printf(out, "C2M_STEP(%s);\n", last_site);
    else
        buffer_printf(out, "C2M_STEP(%u);\n",
                      site_of(self->sites, step ? (const void *)step : self->function));
}

static void write_test(void *context, Buffer *out, const MsvlStmt *stmt)
{
    write_fault_site(context, out, stmt);
}

static bool find_polling(MsvlExpr *expr, void *found)
{
    *(bool *)found |=
        expr->is_volatile ||
        (expr->kind == MX_NAME && expr->reference.symbol && expr->reference.symbol->is_volatile) ||
        (expr->kind == MX_INTRINSIC &&
         starts_with(intrinsic_info[expr->intrinsic].name, "c2m_atomic"));
    return !*(bool *)found;
}

/* A loop that may be waiting for another thread ends its turn sooner. */
static void write_round(void *context, Buffer *out, const MsvlStmt *loop)
{
    const Instrumenter *self = context;
    bool may_spin = false;
    if (self->has_threads)
        msvl_walk((MsvlStmt *)loop, &(MsvlVisitor){NULL, find_polling, &may_spin});
    if (may_spin)
        buffer_printf(out, "C2M_SPIN(%u);\n", site_of(self->sites, loop));
    if (!self->is_stepping)
        buffer_printf(out, "C2M_POLL(%u);\n", site_of(self->sites, loop));
}

static void write_join(void *context, Buffer *out, int steps)
{
    (void)context;
    buffer_printf(out, "C2M_DEFER(%d); ", steps);
}

Hooks instrument(MonitorRequest request)
{
    Instrumenter *self = NEW(&permanent, Instrumenter);
    const Sites *sites = request.footprint->sites;
    *self = (Instrumenter){.request = request, .sites = sites, .footprint = request.footprint};
    self->is_by_hand = is_by_hand(sites) || !request.program->is_sequential;
    self->is_stepping = self->is_by_hand || request.needs_every_step || self->footprint->timed;
    Hooks hooks = {.context = self,
                   .wants_small_files = true,
                   .test = write_test,
                   .head = write_head,
                   .tail = write_plan,
                   .enter = write_enter,
                   .leave = write_leave,
                   .left = write_left,
                   .state = write_state,
                   .empty = write_empty,
                   .wrote = write_wrote,
                   .call = write_call,
                   .called = write_called,
                   .round = write_round,
                   .join = write_join};
    choose_runtime(self, &hooks);
    find_pointed(self);
    return hooks;
}
