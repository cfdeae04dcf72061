/* The monitor in a program of `c2m build -p`. It reports a violation and aborts, or with
   C2M_RESULTS leaves a file for `c2m results`. */
#include "internal.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum { MOST_SITES = 1 << 12, COMMAND_BYTES = 1 << 14 };

/* These are generated. The sites are in order, and name their text by its offset. */
typedef struct SiteRow {
    uint32_t site, line, file, function;
} SiteRow;

extern const SiteRow c2m_sites[];
extern const unsigned c2m_site_count;
extern const char c2m_site_text[], c2m_legend[], *const c2m_labels[], *const c2m_event_texts[];

extern char **c2m_arguments;

static char folder[PATH_MAX], path[PATH_MAX + 64], command[COMMAND_BYTES];
static size_t command_length;
static pid_t path_owner;

static int compare_sites(const void *site, const void *row)
{
    uint32_t a = *(const uint32_t *)site, b = ((const SiteRow *)row)->site;
    return (a > b) - (a < b);
}

static const SiteRow *row_of(uint32_t site)
{
    return bsearch(&site, c2m_sites, c2m_site_count, sizeof *c2m_sites, compare_sites);
}

static bool make_folders(char *name)
{
    for (char *slash = name; (slash = strchr(slash + 1, '/')); *slash = '/') {
        *slash = '\0';
        mkdir(name, 0777);
    }
    return mkdir(name, 0777) == 0 || errno == EEXIST;
}

/* The program may change its folder, and overwrite its arguments. */
bool c2m_connect(void)
{
    const char *given = getenv("C2M_RESULTS"), *seed = getenv("C2M_SEED");
    c2m_settings =
        (Settings){.seed = seed ? strtoull(seed, NULL, 10) : 0, .properties = UINT64_MAX};
    for (char **word = c2m_arguments; *word && command_length + strlen(*word) < COMMAND_BYTES;
         word++)
        command_length = stpcpy(command + command_length, *word) + 1 - command;
    if (!given || !*given)
        return true;
    errno = ENAMETOOLONG;
    if (strlen(given) < PATH_MAX && make_folders(strcpy(path, given)) && realpath(given, folder) &&
        access(folder, W_OK) == 0)
        return true;
    dprintf(STDERR_FILENO, "c2m: cannot write results to '%s': %m\n", given);
    return false;
}

void c2m_note_progress(uint64_t states)
{
    (void)states;
}

bool c2m_is_being_stopped(void)
{
    return false;
}

typedef struct Writer {
    int file;
    bool has_failed;
    uint32_t site_count, sites[MOST_SITES];
} Writer;

static void put(Writer *writer, const void *bytes, size_t size)
{
    for (ssize_t count; size && !writer->has_failed; size -= count, bytes = (char *)bytes + count)
        writer->has_failed = (count = TEMP_FAILURE_RETRY(write(writer->file, bytes, size))) <= 0;
}

static void need_site(Writer *writer, uint32_t site)
{
    for (uint32_t i = 0; i < writer->site_count; i++)
        if (writer->sites[i] == site)
            return;
    if (writer->site_count < MOST_SITES && row_of(site))
        writer->sites[writer->site_count++] = site;
}

static void need_backtrace(Writer *writer, const Backtrace *at)
{
    need_site(writer, at->site);
    for (uint32_t i = 0; i < at->kept; i++)
        need_site(writer, at->callers[i]);
}

static void need_outcome(Writer *writer, const Outcome *outcome)
{
    need_backtrace(writer, &outcome->decided_at);
    EACH_BIT (obligation, outcome->unmet)
        need_backtrace(writer, &outcome->origins[obligation]);
    for (uint32_t i = 0; i < outcome->episode_count; i++)
        need_backtrace(writer, &outcome->episodes[i].at);
    for (int i = 0; i < LOG_CHANGES + LOG_SIGNALS; i++)
        need_site(writer,
                  (i < LOG_CHANGES ? outcome->changes[i] : outcome->earlier[i - LOG_CHANGES]).site);
}

static void put_result(Writer *writer)
{
    put(writer, RESULT_HEADER, strlen(RESULT_HEADER));
    put(writer, &c2m_result, sizeof c2m_result);
    need_backtrace(writer, &c2m_result.stop);
    for (unsigned i = 0; i < c2m_plan.property_count; i++) {
        bool is_violated = outcome_is_violated(&c2m_outcomes[i]);
        put(writer, &c2m_outcomes[i],
            is_violated ? sizeof(Outcome) : offsetof(Outcome, decided_at));
        if (is_violated)
            need_outcome(writer, &c2m_outcomes[i]);
    }
    put(writer, &writer->site_count, sizeof writer->site_count);
    for (uint32_t i = 0; i < writer->site_count; i++) {
        const SiteRow *row = row_of(writer->sites[i]);
        put(writer, &(StoredSite){row->site, row->line}, sizeof(StoredSite));
        put(writer, c2m_site_text + row->file, strlen(c2m_site_text + row->file) + 1);
        put(writer, c2m_site_text + row->function, strlen(c2m_site_text + row->function) + 1);
    }
    put(writer, c2m_legend, strlen(c2m_legend) + 1);
    put(writer, command, command_length);
}

/* The file is replaced whole each time, so a run that is killed leaves what it knew before. */
static void write_result(void)
{
    static Writer writer;
    static char partial[sizeof path + 8];
    if (path_owner != getpid()) {
        struct timespec now;
        clock_gettime(CLOCK_REALTIME, &now);
        snprintf(path, sizeof path, "%s/%lld.%09ld-%d.result", folder, (long long)now.tv_sec,
                 now.tv_nsec, path_owner = getpid());
    }
    snprintf(partial, sizeof partial, "%s.new", path);
    writer.file = open(partial, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    writer.has_failed = writer.file < 0;
    writer.site_count = 0;
    put_result(&writer);
    if (close(writer.file) != 0 || writer.has_failed || rename(partial, path) != 0)
        unlink(partial);
}

static void print_place(uint32_t site)
{
    const SiteRow *row = row_of(site);
    if (row)
        dprintf(STDERR_FILENO, "%s:%u: ", c2m_site_text + row->file, row->line);
    else
        dprintf(STDERR_FILENO, "c2m: ");
}

static void print_callers(const Backtrace *at)
{
    for (uint32_t i = at->kept; i-- > 0;) {
        if (!row_of(at->callers[i]))
            continue;
        print_place(at->callers[i]);
        dprintf(STDERR_FILENO, "note: called from '%s'\n",
                c2m_site_text + row_of(at->callers[i])->function);
    }
}

static void print_violation(unsigned property)
{
    const Outcome *outcome = &c2m_outcomes[property];
    const Backtrace *at = outcome->decision ? &outcome->decided_at : &c2m_result.stop;
    print_place(at->site);
    dprintf(STDERR_FILENO, "error: %s is violated %sin state %" PRIu64 "\n", c2m_labels[property],
            outcome->decision ? "" : "by the end of the run, ", at->state);
    print_callers(at);
    for (uint32_t i = 0; i < outcome->episode_count; i++) {
        const Episode *episode = &outcome->episodes[i];
        print_place(episode->at.site);
        dprintf(STDERR_FILENO, "note: state %" PRIu64 ": %s\n", episode->at.state,
                c2m_event_texts[episode->event]);
    }
    EACH_BIT (obligation, outcome->episode_count ? 0 : outcome->unmet) {
        print_place(outcome->origins[obligation].site);
        dprintf(STDERR_FILENO, "note: an obligation that is not met arose here\n");
    }
}

static void print_result(void)
{
    bool is_violated = false;
    for (unsigned i = 0; i < c2m_plan.property_count; i++) {
        if (!outcome_is_violated(&c2m_outcomes[i]))
            continue;
        if (!is_violated && !c2m_result.signal)
            fcloseall();
        is_violated = true;
        print_violation(i);
    }
    if (is_violated) {
        signal(SIGABRT, SIG_DFL);
        abort();
    }
    if (c2m_result.ending >= ENDING_DEADLOCK)
        dprintf(STDERR_FILENO, "c2m: warning: %s\n",
                c2m_result.ending == ENDING_DEADLOCK
                    ? "all threads wait for one another"
                    : "the monitor has reached a limit, and checks no further");
}

void c2m_deliver(void)
{
    if (c2m_result.ending == ENDING_NO_MEMORY) {
        dprintf(STDERR_FILENO, "c2m: there is too little memory for the monitor\n");
        _exit(2);
    }
    int saved = errno;
    if (*folder)
        write_result();
    else
        print_result();
    errno = saved;
}

void c2m_note_decision(int property)
{
    if (!c2m_result.is_child || c2m_outcomes[property].decision == DECIDED_FAILS)
        c2m_deliver();
}
