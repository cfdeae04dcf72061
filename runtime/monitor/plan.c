/* What a monitored program needs as a whole: the properties as data, and the parts of the monitor
   that it is linked with. */
#include "monitor/instrumenter.h"

#include "lib/monitor/monitor.h"
#include "msvl/target.h"
#include "support/quote.h"

#include <stdlib.h>
#include <string.h>

/* runtime/lib has a function c2m_own_NAME for each of these. */
static const char for_signals[] = "sigaction signal __sysv_signal";
static const char for_recycling[] = "free realloc reallocarray";
static const char for_threads[] =
    "pthread_create pthread_join pthread_cancel sched_yield pthread_mutex_lock "
    "pthread_mutex_trylock pthread_mutex_timedlock pthread_mutex_clocklock pthread_mutex_unlock "
    "pthread_spin_lock pthread_spin_unlock pthread_rwlock_rdlock pthread_rwlock_wrlock "
    "pthread_rwlock_unlock pthread_cond_wait pthread_cond_timedwait pthread_cond_clockwait "
    "pthread_cond_signal pthread_cond_broadcast pthread_barrier_init pthread_barrier_wait "
    "pthread_barrier_destroy sem_wait sem_timedwait sem_post";

static const char unwinding[] = "pthread_exit pthread_cancel thrd_exit dlopen dlmopen";

/* The hooks about double what gcc takes for the size of a small function. They also keep these
   passes from finding much: on Duktape they take over a third of the build, and save nothing. */
static const char tuning[] =
    "--param=max-inline-insns-auto=30 -ftrack-macro-expansion=0 -fno-code-hoisting "
    "-fno-crossjumping -fno-cse-follow-jumps -fno-dse -fno-expensive-optimizations "
    "-fno-forward-propagate -fno-gcse -fno-ipa-bit-cp -fno-ipa-icf -fno-ipa-modref -fno-ipa-vrp "
    "-fno-optimize-strlen -fno-ree -fno-rerun-cse-after-loop -fno-schedule-insns2 "
    "-fno-store-merging -fno-thread-jumps -fno-tree-bit-ccp -fno-tree-dominator-opts "
    "-fno-tree-loop-distribute-patterns -fno-tree-pre -fno-tree-pta -fno-tree-reassoc "
    "-fno-tree-slsr -fno-tree-tail-merge -fno-tree-vectorize -fno-tree-vrp";

static void redirect(const Instrumenter *self, const char *names)
{
    FOR_EACH (symbol, self->sites->table->globals) {
        Symbol linked = {.c_name = symbol_link_name(symbol), .is_library = symbol->is_library};
        if (linked.c_name && library_symbol_among(&linked, names))
            symbol->link_name = intern_printf("c2m_own_%s", linked.c_name);
    }
}

/* Assembly may name the registers, or need all that there are. */
static bool leaves_registers_free(const Instrumenter *self)
{
    enum { FEW_OPERANDS = 8 };
    FOR_EACH (symbol, self->sites->table->globals) {
        const Assembly *assembly = symbol->assembly;
        const char *text = assembly ? intern_printf("%s %s", assembly->text,
                                                    assembly->clobbers ? assembly->clobbers : "")
                                    : "";
        if (strstr(text, "r14") || strstr(text, "r15") ||
            (assembly && symbol->type->parameters.count > FEW_OPERANDS))
            return false;
    }
    return true;
}

/* A statement of assembly might not find enough registers if a third were reserved. */
static bool has_assembly(const Instrumenter *self)
{
    FOR_EACH (symbol, self->sites->table->globals)
        if (symbol->assembly)
            return true;
    return false;
}

/* A `target` can add registers that the clobbers of an inlined thunk call do not name. */
static bool has_target_attribute(const Program *program)
{
    FOR_EACH (routine, program->routines)
        if (routine->function && routine->function->symbol->target)
            return true;
    return false;
}

void choose_runtime(Instrumenter *self, Hooks *hooks)
{
    Names *sources = &hooks->sources;
    const Footprint *footprint = self->footprint;
    self->has_threads =
        footprint->locking || program_uses(self->sites, "pthread_create thrd_create");
    self->has_registers =
        target_is_host(current_target) && !self->is_by_hand && leaves_registers_free(self);
    self->has_marks_base = self->has_registers && footprint->exposed.always && !has_assembly(self);
    ADD_WORDS(sources, "automaton.c", "objects.c", "instances.c", "shortcuts.c", "stories.c",
              "pool.c", "states.c", "life.c", "stack.c", "memory.c", "signals.c",
              self->request.legend ? "standalone.c" : "supervised.c");
    redirect(self, for_signals);
    hooks->flags = split_words(tuning);
    self->has_thunks =
        self->has_registers && !self->has_threads && !has_target_attribute(self->request.program);
    if (self->has_thunks) {
        ADD_WORDS(sources, "thunks.c");
        ADD_WORDS(&hooks->flags, "-mno-red-zone");
    }
    self->may_unwind = self->has_registers &&
                       (self->sites->file->libraries.count || program_uses(self->sites, unwinding));
    if (self->may_unwind)
        ADD_WORDS(&hooks->flags, "-fexceptions");
    if (footprint->recycling) {
        ADD_WORDS(sources, "quarantine.c");
        redirect(self, for_recycling);
    }
    if (self->has_threads) {
        ADD_WORDS(sources, "turns.c", "pthreads.c");
        redirect(self, for_threads);
    }
}

static void write_indices(Buffer *out, Indices indices)
{
    buffer_puts(out, "(const unsigned[]){");
    FOR_EACH (index, indices)
        buffer_printf(out, "%u, ", index);
    buffer_puts(out, "0},\n");
}

/* Where a property compares variables, each partition of them is followed apart. */
static int write_worlds(Buffer *out, const Property *property)
{
    static const unsigned char partitions[][C2M_VARIABLES] = {
        {0, 1, 2}, {0, 0, 2}, {0, 1, 0}, {0, 1, 1}, {0, 0, 0}};
    int count = 1;
    FOR_EACH (atom, property->atoms)
        if (atom->kind == TERM_SAME && property->declared.variables.count > 1)
            count = property->declared.variables.count == 2 ? 2 : COUNT_OF(partitions);
    buffer_puts(out, "(const c2m_World[]){");
    for (int i = 0; i < count; i++) {
        const unsigned char *same_as = partitions[i];
        Letter letter = 0;
        FOR_EACH (atom, property->atoms)
            if (atom->kind == TERM_SAME)
                letter |= (Letter)(same_as[atom->number] == same_as[atom->bit]) << atom_index;
        buffer_printf(out, "{{%d, %d, %d}, " MASK "}, ", same_as[0], same_as[1], same_as[2],
                      letter);
    }
    buffer_puts(out, "},\n");
    return count;
}

static void write_property(const Instrumenter *self, Buffer *out, const Property *property,
                           int index)
{
    buffer_printf(out, "{c2m_read_%d, (const unsigned[]){", index);
    FOR_EACH (formula, property->formulas)
        buffer_printf(out, "%d,%u,%u,%s", formula.kind, formula.left, formula.right,
                      formula_index % 8 == 7 ? "\n" : " ");
    buffer_puts(out, "},\n");
    write_indices(out, property->tracks);
    write_indices(out, property->obligation_formulas);
    int worlds = write_worlds(out, property);
    Letter events = 0;
    bool is_all_events = true;
    FOR_EACH (atom, property->atoms) {
        bool is_event = term_is_event(atom) || atom->kind == TERM_CASES;
        events |= (Letter)is_event << atom_index;
        is_all_events &= is_event || atom->kind == TERM_SAME;
    }
    buffer_printf(out, "%d, %d, %d, %d, %d, %d, " MASK ", %d, %d, %d},\n", property->formulas.count,
                  property->tracks.count, property->obligation_formulas.count, worlds,
                  property->declared.variables.count, property->cells.count, events,
                  property->is_timed, is_all_events, (int)(self->footprint->crashing >> index & 1));
}

static int by_number(const void *one, const void *other)
{
    unsigned a = (*(Site *const *)one)->number, b = (*(Site *const *)other)->number;
    return (a > b) - (a < b);
}

static size_t offset_in(Buffer *text, Map *offsets, Name name)
{
    name = name ? name : intern("");
    if (!map_get(offsets, name)) {
        map_put(&permanent, offsets, name, (void *)(text->length + 1));
        buffer_add(text, name, strlen(name) + 1);
    }
    return (size_t)map_get(offsets, name) - 1;
}

static void write_texts(Buffer *out, const char *name, Names texts)
{
    buffer_printf(out, "const char *const %s[] = {", name);
    FOR_EACH (text, texts) {
        quote_c(out, text, strlen(text));
        buffer_puts(out, ",\n");
    }
    buffer_puts(out, "};\n");
}

/* See runtime/lib/delivery/standalone.c. */
static void write_standalone_tables(const Instrumenter *self, Buffer *out)
{
    Buffer text = {0};
    Map offsets = {0};
    qsort(self->sites->all.items, self->sites->all.count, sizeof(Site *), by_number);
    buffer_printf(out, "const unsigned c2m_site_count = %d, c2m_sites[] = {\n",
                  self->sites->all.count);
    FOR_EACH (site, self->sites->all) {
        size_t file = offset_in(&text, &offsets, site->place.file);
        buffer_printf(out, "%u,%d,%zu,%zu,\n", site->number, site->place.line, file,
                      offset_in(&text, &offsets, site->function));
    }
    buffer_puts(out, "0};\nconst char c2m_site_text[] = ");
    quote_c(out, buffer_text(&text), text.length);
    buffer_puts(out, ", c2m_legend[] = ");
    quote_c(out, self->request.legend, strlen(self->request.legend));
    buffer_puts(out, ";\n");
    write_texts(out, "c2m_labels", self->request.labels);
    write_texts(out, "c2m_event_texts", event_texts(self->footprint));
    buffer_release(&text);
}

/* See runtime/lib/monitor/changed.h. */
static void write_changed(const Footprint *footprint, Buffer *out)
{
    buffer_puts(out, "#define C2M_PLAIN_PROPERTIES(X)");
    FOR_EACH (property, footprint->properties)
        if (!property->cells.count && !property->declared.variables.count)
            buffer_printf(out, " X(%d, %d)", property_index, property->operands.count);
    buffer_puts(out, "\n#include \"changed.h\"\n");
}

void write_plan(void *context, Buffer *out)
{
    const Instrumenter *self = context;
    const Footprint *footprint = self->footprint;
    buffer_printf(out,
                  "__thread unsigned long c2m_live[%1$d], c2m_returning[%1$d];\n__thread char "
                  "c2m_kept_values[%1$d][16];\n",
                  footprint->slot_count + 1);
    for (int i = 0; i < footprint->properties.count; i++)
        atoms_write(out, self->gen, footprint, i);
    write_changed(footprint, out);
    buffer_puts(out, "const c2m_Plan c2m_plan = {(const c2m_Property[]){\n");
    FOR_EACH (property, footprint->properties)
        write_property(self, out, property, property_index);
    buffer_printf(out, "}, %d, " MASK ", " MASK ", %d, %d, %d, %d, %d, %d};\n",
                  footprint->properties.count, footprint->exposed.always, footprint->recycling,
                  self->is_stepping, self->has_registers, self->is_by_hand,
                  program_uses(self->sites, "mprotect pkey_mprotect"),
                  program_uses(self->sites, "fork mmap shmat sem_open"), footprint->locking != 0);
    if (self->request.legend)
        write_standalone_tables(self, out);
}
