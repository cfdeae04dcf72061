/* Runs threads in lock step. A thread runs until it must wait, and then picks the next itself.

   A state has two phases. In the first the threads complete it: they make the stores of their
   last step, and then their tests and `<==`, in an order in which each read follows the `<==` that
   it depends on. When all wait for a step, the state is complete. In the second phase each
   evaluates its step.

   The order rests on what the compiler could foresee, so the accesses of a state are logged too.
   A store that contradicts one made beside it stops the run. */
#include "scheduler.h"

#include "coroutine.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

typedef struct c2m_thread Thread;

/* Threads that must agree on their last state. */
typedef struct Scope {
    const char *place;
    Thread *owner;
    int members;
    const char *goes_on, *ends; /* the place that has said so in this state, or NULL */
    bool wants_step;
    unsigned long long met; /* for `prj`: the last state that both sides saw */
    bool is_unprojected;
} Scope;

typedef enum Status { READY, GATED, ASKING, JOINING, LEAVING, ARRIVING, DONE } Status;

typedef struct Access {
    const char *place;
    Thread *thread;
    const void *at;
    size_t size;
    bool is_store;
} Access;

/* An outermost scope, with all within it. An external call may start another. */
typedef struct World {
    Thread *threads; /* in text order; the last stands for the caller */
    Thread *done;    /* kept until the next state, since the log refers to them */
    bool is_leaving;
    Access *log;
    size_t logged, capacity;
} World;

struct c2m_thread {
    Thread *next;
    Thread *spawner; /* in the state of its start only */
    World *world;
    Scope *scope, *opened;
    Scope *projection; /* the innermost whose meetings it waits for */
    Status status;
    c2m_mask reads, pending;
    bool is_output;
    void (*body)(void **frame);
    void **frame;
    void *stack, *context;
};

static void *checked(void *memory)
{
    if (!memory)
        c2m_fail("c2m", "out of memory");
    return memory;
}

static bool is_inside(const Thread *thread, const Scope *scope)
{
    while (thread->scope && thread->scope != scope)
        thread = thread->scope->owner;
    return thread->scope == scope;
}

static Scope *projection_of(const Thread *thread)
{
    Scope *projection = thread->projection;
    while (projection && projection->is_unprojected)
        projection = projection->owner->projection;
    return projection;
}

static void say_goes_on(Scope *scope, const char *place)
{
    for (; scope && !scope->goes_on; scope = scope->owner->scope) {
        if (scope->ends)
            c2m_no_model_at(place, "this statement goes on, but one beside it ends", scope->ends);
        scope->goes_on = place;
    }
}

/* When all threads of a scope only ask whether it goes on, it ends as early as it can. */
static bool is_decided(const World *world, Scope *scope)
{
    if (scope->goes_on || scope->ends)
        return true;
    for (const Thread *thread = world->threads; thread; thread = thread->next)
        if (thread->scope == scope && thread->status != ASKING)
            return false;
    if (scope->wants_step)
        say_goes_on(scope, scope->place);
    else
        scope->ends = scope->place;
    return true;
}

static bool may_read(const World *world, const Thread *reader)
{
    for (const Thread *other = world->threads; other && reader->reads; other = other->next) {
        if (other == reader || !(other->pending & reader->reads))
            continue;
        if (other->status != JOINING ||
            !(other->opened->goes_on || is_inside(reader, other->opened)))
            return false;
    }
    return true;
}

static void free_done(World *world)
{
    while (world->done) {
        Thread *thread = world->done;
        world->done = thread->next;
        c2m_coroutine_free(thread->stack);
        free(thread);
    }
}

static void change_phase(World *world)
{
    world->is_leaving = !world->is_leaving;
    if (world->is_leaving) {
        c2m_tick();
        for (Thread *thread = world->threads; thread; thread = thread->next)
            if (thread->status == LEAVING)
                thread->status = READY;
        return;
    }
    world->logged = 0;
    free_done(world);
    for (Thread *thread = world->threads; thread; thread = thread->next) {
        thread->spawner = NULL;
        if (thread->opened) {
            thread->opened->goes_on = NULL;
            thread->opened->wants_step = false;
        }
        if (thread->status == ARRIVING && !projection_of(thread))
            thread->status = READY;
    }
}

/* Output waits for all else, so that it comes in the order of the text. If each thread waits for
   another, the first goes ahead, and the log shows whether that was right. */
static Thread *pick_gated(const World *world)
{
    Thread *best = NULL;
    int best_rank = 0;
    for (Thread *thread = world->threads; thread; thread = thread->next) {
        if (thread->status != GATED)
            continue;
        int rank = 2 * may_read(world, thread) + !thread->is_output;
        if (rank == 3)
            return thread;
        if (!best || rank > best_rank) {
            best = thread;
            best_rank = rank;
        }
    }
    return best;
}

static Thread *pick(World *world)
{
    for (;; change_phase(world)) {
        Thread *thread;
        for (thread = world->threads; thread; thread = thread->next)
            if (thread->status == READY)
                return thread;
        for (thread = world->threads; thread; thread = thread->next)
            if (thread->status == ASKING && is_decided(world, thread->scope))
                return thread;
        if ((thread = pick_gated(world)))
            return thread;
    }
}

static void wait_as(Status status, c2m_mask pending)
{
    Thread *self = c2m_running;
    self->status = status;
    self->pending = pending;
    c2m_running = pick(self->world);
    if (c2m_running != self)
        c2m_coroutine_switch(&self->context, c2m_running->context);
}

static Thread **link_to(const Thread *thread)
{
    Thread **link = &thread->world->threads;
    while (*link != thread)
        link = &(*link)->next;
    return link;
}

static void run_thread(void)
{
    Thread *self = c2m_running;
    self->body(self->frame);

    World *world = self->world;
    *link_to(self) = self->next;
    self->next = world->done;
    world->done = self;
    if (!--self->scope->members)
        self->scope->owner->status = READY;
    wait_as(DONE, 0);
}

void c2m_open(const char *place, int wants_step)
{
    if (!c2m_running) {
        c2m_running = checked(calloc(1, sizeof(Thread)));
        c2m_running->world = checked(calloc(1, sizeof(World)));
        c2m_running->world->threads = c2m_running;
    }
    c2m_running->opened = checked(malloc(sizeof(Scope)));
    *c2m_running->opened =
        (Scope){.place = place, .owner = c2m_running, .wants_step = wants_step, .met = c2m_state};
}

static Thread *spawn(void (*body)(void **), void **frame)
{
    Thread *self = c2m_running, *thread = checked(malloc(sizeof *thread));
    *thread = (Thread){
        .next = self,
        .spawner = self,
        .world = self->world,
        .scope = self->opened ? self->opened : self->scope,
        .projection = self->projection,
        .body = body,
        .frame = frame,
    };
    thread->context = c2m_coroutine_new(&thread->stack, run_thread);
    thread->scope->members++;
    *link_to(self) = thread;
    return thread;
}

void c2m_spawn(void (*body)(void **frame), void **frame)
{
    spawn(body, frame);
}

void c2m_spawn_projected(void (*body)(void **frame), void **frame)
{
    spawn(body, frame)->projection = c2m_running->opened;
}

void c2m_join(c2m_mask pending)
{
    wait_as(JOINING, pending);
    Thread *self = c2m_running;
    World *world = self->world;
    for (size_t i = 0; i < world->logged; i++)
        if (world->log[i].thread->scope == self->opened)
            world->log[i].thread = self;
    free(self->opened);
    self->opened = NULL;
    if (self->scope)
        return;
    free_done(world);
    free(world->log);
    free(world);
    free(self);
    c2m_running = NULL;
}

void c2m_meet(int is_last)
{
    Scope *scope = c2m_running->scope;
    if (scope->met != c2m_state)
        for (Thread *thread = c2m_running->world->threads; thread; thread = thread->next)
            if (thread->status == ARRIVING && projection_of(thread) == scope)
                thread->status = READY;
    scope->met = c2m_state;
    scope->is_unprojected = is_last;
}

void c2m_gate(c2m_mask reads, c2m_mask pending, int is_output)
{
    if (!c2m_running)
        return;
    c2m_running->reads = reads;
    c2m_running->is_output = is_output;
    wait_as(GATED, pending);
}

static void log_access(const char *place, const void *at, size_t size, bool is_store)
{
    World *world = c2m_running->world;
    if (world->logged == world->capacity) {
        world->capacity = 2 * world->capacity + 16;
        world->log = checked(realloc(world->log, world->capacity * sizeof(Access)));
    }
    world->log[world->logged++] = (Access){place, c2m_running, at, size, is_store};
}

void *c2m_log_read(const char *place, void *at, size_t size)
{
    if (c2m_running)
        log_access(place, at, size, false);
    return at;
}

/* Of two stores in sequence the later wins, even in one state. */
static bool comes_before(const Thread *earlier, const Thread *thread)
{
    while (thread && thread != earlier)
        thread = thread->spawner ? thread->spawner : thread->scope ? thread->scope->owner : NULL;
    return thread;
}

void c2m_store(const char *place, void *at, const void *value, size_t size)
{
    const World *world = c2m_running ? c2m_running->world : NULL;
    for (size_t i = 0; world && i < world->logged; i++) {
        const Access *other = &world->log[i];
        if (!c2m_values_differ(at, value, size, other->at, other->at, other->size) ||
            comes_before(other->thread, c2m_running))
            continue;
        if (other->is_store)
            c2m_check_stores(place, at, value, size, other->place, other->at, other->at,
                             other->size);
        c2m_no_model_at(place, "this statement changes a value that it depends on through another",
                        other->place);
    }
    memcpy(at, value, size);
    if (world)
        log_access(place, at, size, true);
}

void c2m_leave(const char *place)
{
    if (!c2m_running) {
        c2m_tick();
        return;
    }
    say_goes_on(c2m_running->scope, place);
    wait_as(LEAVING, 0);
}

void c2m_arrive(void)
{
    if (c2m_running)
        wait_as(ARRIVING, 0);
}

void c2m_end(const char *place)
{
    Scope *scope = c2m_running->scope;
    if (scope->goes_on)
        c2m_no_model_at(place, "this statement ends, but one beside it goes on", scope->goes_on);
    scope->ends = place;
}

int c2m_goes_on(c2m_mask pending, int wants_step)
{
    c2m_running->scope->wants_step |= wants_step;
    wait_as(ASKING, pending);
    return c2m_running->scope->goes_on != NULL;
}
