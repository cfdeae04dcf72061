/* Writes a line of JSON for each state. What has changed is found by comparing each watched
   variable with a copy, so stores through pointers and by libraries are seen like any other.
   Each line goes out at once, and so survives a crash. */
#include "trace.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { STATUS_BOUND_REACHED = 3, MAX_PATH = 1024 };

/* The C library's own allocator, which no program replaces. */
void *__libc_calloc(size_t count, size_t size);
void __libc_free(void *memory);

typedef struct Activation {
    struct Activation *later;
    const char *function;
    int depth; /* 1, and more in a recursion */
    bool is_new;
    int count;
    struct c2m_watched variables[]; /* and then the copies of their values */
} Activation;

static FILE *trace;
static unsigned long long states, max_states;
static bool is_child;
static Activation *globals;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static __thread Activation *activations;
static __thread const char *cause;
static __thread bool is_last, is_over;
static __thread bool is_busy; /* so a signal handler or the program's malloc is not traced */

typedef struct Walk {
    char path[MAX_PATH];
    const char *separator;
} Walk;

static void write_integer(c2m_widest value)
{
    if (value >= 10)
        write_integer(value / 10);
    putc('0' + (int)(value % 10), trace);
}

static void write_real(const char *at, size_t size)
{
    union {
        float single;
        double twice;
        long double extended;
    } bytes;
    memcpy(&bytes, at, size);
    long double value = size == sizeof(float)    ? bytes.single
                        : size == sizeof(double) ? bytes.twice
                                                 : bytes.extended;
    int digits = size == sizeof(float) ? 9 : size == sizeof(double) ? 17 : 21;
    fprintf(trace, isfinite(value) ? "%.*Lg" : "\"%.*Lg\"", digits, value);
}

static void write_scalar(char kind, const char *at, size_t size)
{
    bool is_negative = kind == 's' && (signed char)at[size - 1] < 0;
    c2m_widest value = is_negative ? -1 : 0;
    if (kind == 'r') {
        write_real(at, size);
        return;
    }
    memcpy(&value, at, size);
    if (kind == 'p') {
        fprintf(trace, value ? "\"%#lx\"" : "null", (unsigned long)value);
    } else {
        fputs(is_negative ? "-" : "", trace);
        write_integer(is_negative ? -value : value);
    }
}

static size_t take_number(const char **type)
{
    char *end;
    size_t number = strtoul(*type, &end, 10);
    *type = end + 1;
    return number;
}

static const char *after_brackets(const char *type)
{
    for (int depth = 1; depth; type++)
        depth += (*type == '[') - (*type == ']');
    return type;
}

/* Writes the scalars that differ, and returns what follows the type. */
static const char *compare(Walk *walk, const char *type, const char *now, const char *before,
                           bool is_new)
{
    size_t length = strlen(walk->path), room = MAX_PATH - length;
    char kind = *type++;
    if (kind == '[') {
        size_t count = take_number(&type), size = take_number(&type);
        for (size_t i = 0; i < count; i++) {
            if (!memcmp(now + i * size, before + i * size, size))
                continue;
            snprintf(walk->path + length, room, "[%zu]", i);
            compare(walk, type, now + i * size, before + i * size, false);
        }
        return after_brackets(type);
    }
    if (kind == '{') {
        while (*type != '}') {
            size_t offset = take_number(&type);
            int letters = (int)strcspn(type, ",");
            snprintf(walk->path + length, room, ".%.*s", letters, type);
            type = compare(walk, type + letters + 1, now + offset, before + offset, false);
        }
        return type + 1;
    }
    size_t size = take_number(&type);
    if (is_new || memcmp(now, before, kind == 'r' && size > 10 ? 10 : size)) {
        fprintf(trace, "%s\"%s\":", walk->separator, walk->path);
        walk->separator = ",";
        write_scalar(kind, now, size);
    }
    return type;
}

static void write_changes(Walk *walk, Activation *activation)
{
    char *copy = (char *)(activation->variables + activation->count);
    for (int i = 0; i < activation->count; copy += activation->variables[i++].size) {
        const struct c2m_watched *variable = &activation->variables[i];
        if (!activation->is_new && !memcmp(variable->at, copy, variable->size))
            continue;
        if (!activation->function)
            snprintf(walk->path, MAX_PATH, "%s", variable->name);
        else if (activation->depth == 1)
            snprintf(walk->path, MAX_PATH, "%s::%s", activation->function, variable->name);
        else
            snprintf(walk->path, MAX_PATH, "%s#%d::%s", activation->function, activation->depth,
                     variable->name);
        compare(walk, variable->type, variable->at, copy, activation->is_new);
        memcpy(copy, variable->at, variable->size);
    }
    activation->is_new = false;
}

static void write_state(const char *position)
{
    Walk walk = {.separator = ""};
    fprintf(trace, "{\"state\":%llu,%s%s\"changed\":{", states, position ? position : "",
            position ? "," : "");
    write_changes(&walk, globals);
    for (Activation *activation = activations; activation; activation = activation->later)
        write_changes(&walk, activation);
    fputs("}}\n", trace);
    if (fflush(trace)) {
        dprintf(STDERR_FILENO, "c2m: error: cannot write the trace: %s\n", strerror(errno));
        _exit(2);
    }
}

void c2m_trace_cause(const char *position)
{
    if (is_busy)
        return;
    cause = position;
    is_over = false;
}

void c2m_trace_within_step(void)
{
    is_over = true;
}

void c2m_trace_state(const char *position)
{
    if (is_busy || is_child)
        return;
    is_busy = true;
    int error = errno;
    pthread_mutex_lock(&lock);
    if (trace)
        write_state(cause || states ? cause : position);
    cause = position;
    if (++states == max_states && !is_last) {
        fflush(NULL);
        dprintf(STDERR_FILENO, "c2m: stopped after %llu states, by --max-states\n", states);
        _exit(STATUS_BOUND_REACHED);
    }
    is_over = is_last;
    is_last = false;
    pthread_mutex_unlock(&lock);
    errno = error;
    is_busy = false;
}

void c2m_trace_last(void)
{
    is_last = true;
}

/* No step leaves the state in which the last handler ends, or in which a test calls exit(). */
static void finish(int status, void *unused)
{
    (void)status;
    (void)unused;
    if (is_over)
        return;
    c2m_trace_last();
    c2m_trace_state(NULL);
}

static void note_child(void)
{
    is_child = true;
}

static void begin(void)
{
    static char buffer[BUFSIZ];
    int descriptor = -1;
    const char *settings = getenv("C2M_TRACE");
    if (settings)
        sscanf(settings, "%d %llu", &descriptor, &max_states);
    unsetenv("C2M_TRACE");
    is_busy = true;
    if (descriptor >= 0 && (trace = fdopen(descriptor, "w"))) {
        fcntl(descriptor, F_SETFD, FD_CLOEXEC);
        setvbuf(trace, buffer, _IOFBF, sizeof buffer);
    }
    pthread_atfork(NULL, NULL, note_child);
    on_exit(finish, NULL);
    is_busy = false;
}

void *c2m_trace_enter(const char *function, int count, const struct c2m_watched *variables)
{
    if (function && (!trace || is_busy))
        return NULL;
    size_t size = sizeof(Activation) + count * sizeof *variables;
    for (int i = 0; i < count; i++)
        size += variables[i].size;
    Activation *activation = __libc_calloc(1, size);
    if (!activation)
        c2m_fail("c2m", "out of memory");
    *activation = (Activation){.function = function, .depth = 1, .is_new = true, .count = count};
    memcpy(activation->variables, variables, count * sizeof *variables);
    if (!function) {
        globals = activation;
        begin();
        return activation;
    }
    Activation **link = &activations;
    for (; *link; link = &(*link)->later)
        if ((*link)->function == function)
            activation->depth = (*link)->depth + 1;
    return *link = activation;
}

void c2m_trace_left(void *activation)
{
    Activation **link = &activations;
    while (activation && *link && *link != activation)
        link = &(*link)->later;
    if (activation && *link) {
        *link = (*link)->later;
        __libc_free(activation);
    }
}

void c2m_trace_resume(void *activation)
{
    Activation *resumed = activation;
    Activation **later = resumed == globals ? &activations : resumed ? &resumed->later : NULL;
    while (later && *later)
        c2m_trace_left(*later);
}
