#include "explore/fuzz.h"

#include "lib/monitor/log.h"
#include "source/diagnostic.h"
#include "support/file.h"
#include "support/map.h"
#include "support/process.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { MOST_WORDS = 200, LONGEST_WORD = 32, SECONDS_FOR_A_RUN = 10, SECONDS_TO_MINIMISE = 60 };

typedef struct Campaign {
    FuzzRequest request;
    Name folder, sync;
    VEC(pid_t) fuzzers; /* 0 once it has ended */
    Names instances;
    Map is_tried;
    Name crash; /* the first input on which a signal has ended a run that is no violation */
} Campaign;

static volatile sig_atomic_t was_interrupted;

static void note_interruption(int signal)
{
    was_interrupted = signal;
}

bool fuzzer_is_installed(void)
{
    const char *const tools[] = {"afl-fuzz", "afl-tmin"};
    for (int i = 0; i < COUNT_OF(tools) && !error_count(); i++) {
        bool is_found = false;
        Names folders = path_list(getenv("PATH"));
        FOR_EACH (folder, folders)
            is_found |= access(path_join(folder, tools[i]), X_OK) == 0;
        if (!is_found)
            report_error(NOWHERE, "'c2m fuzz' needs '%s' of AFL++; Debian's package is afl++",
                         tools[i]);
    }
    return !error_count();
}

Names arguments_for_input(Names arguments, Name input, bool *is_stdin)
{
    Names words = {0};
    *is_stdin = true;
    FOR_EACH (word, arguments) {
        const char *gap = strstr(word, "@@");
        *is_stdin &= !gap;
        ADD_WORDS(&words,
                  gap ? intern_printf("%.*s%s%s", (int)(gap - word), word, input, gap + 2) : word);
    }
    return words;
}

static Names entries_of(Name folder)
{
    Names paths = {0};
    struct dirent **entries;
    int count = scandir(folder, &entries, NULL, alphasort);
    for (int i = 0; i < count; i++) {
        if (entries[i]->d_name[0] != '.')
            ADD_WORDS(&paths, path_join(folder, entries[i]->d_name));
        free(entries[i]);
    }
    if (count >= 0)
        free(entries);
    return paths;
}

static double seconds(void)
{
    struct timespec now = {0};
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

/* The settings keep AFL++ from asking for changes to the system. */
static pid_t start(const Campaign *self, Names command, Name input, Name log)
{
    Names settings = {0};
    ADD_WORDS(&settings, "AFL_I_DONT_CARE_ABOUT_MISSING_CRASHES=1", "AFL_SKIP_CPUFREQ=1",
              "AFL_NO_AFFINITY=1", "AFL_NO_UI=1", "AFL_SYNC_TIME=1");
    if (!self->crash)
        ADD_WORDS(&settings, FUZZER_CRASHES "=1");
    int streams[] = {open(input, O_RDONLY | O_CLOEXEC), file_create(log), 0};
    streams[2] = streams[1];
    pid_t child =
        process_start_in(self->request.executable->scratch.cleaner, settings, command, streams);
    if (child < 0)
        report_error(NOWHERE, "cannot run '%s': %s", command.items[0], strerror(errno));
    close(streams[0]);
    close(streams[1]);
    return child;
}

static int finish(pid_t child, double allowed)
{
    int status = 0;
    for (double end = seconds() + allowed; child > 0 && !waitpid(child, &status, WNOHANG);) {
        usleep(2000);
        if (seconds() > end)
            kill(child, SIGKILL);
    }
    return status;
}

static void add_program(Names *command, const Campaign *self, Names arguments)
{
    ADD_WORDS(command, self->request.executable->path);
    FOR_EACH (argument, arguments)
        ADD_WORDS(command, argument);
}

static bool copy_file(Name from, Name to)
{
    Buffer bytes = {0};
    bool is_copied = file_read(from, &bytes) && file_write(to, buffer_text(&bytes), bytes.length);
    buffer_release(&bytes);
    return is_copied;
}

/* The program gets a copy, since it may change its input. */
static bool violates(Campaign *self, Name input)
{
    Name copy = path_join(self->folder, "candidate");
    bool is_stdin, is_copied = copy_file(input, copy);
    Names command = {0};
    add_program(&command, self, arguments_for_input(self->request.arguments, copy, &is_stdin));
    int status = is_copied
                     ? finish(start(self, command, is_stdin ? copy : "/dev/null", "/dev/null"),
                              SECONDS_FOR_A_RUN)
                     : 0;
    if (WIFSIGNALED(status) && WTERMSIG(status) != FUZZER_SIGNAL && WTERMSIG(status) != SIGKILL &&
        !self->crash)
        self->crash = input;
    return WIFSIGNALED(status) && WTERMSIG(status) == FUZZER_SIGNAL;
}

/* Other machines' findings count too. A file may still be growing, so it is tried at each size. */
static Name find_violation(Campaign *self)
{
    Names instances = entries_of(self->sync);
    FOR_EACH (instance, instances) {
        Names crashes = entries_of(path_join(instance, "crashes"));
        FOR_EACH (crash, crashes) {
            struct stat file;
            if (!starts_with(path_base(crash), "id") || stat(crash, &file) != 0)
                continue;
            Name key = intern_printf("%lld %s", (long long)file.st_size, crash);
            if (!map_get(&self->is_tried, key) && violates(self, crash))
                return crash;
            map_put(&permanent, &self->is_tried, key, self);
        }
    }
    return NULL;
}

typedef struct Dictionary {
    Buffer text;
    Map words;
} Dictionary;

static bool add_word(MsvlExpr *expr, void *context)
{
    Dictionary *dictionary = context;
    if (expr->kind != MX_STRING || expr->text.length < 2 || expr->text.length > LONGEST_WORD)
        return true;
    Name word = intern("");
    for (size_t i = 0; i < expr->text.length; i++)
        word = intern_printf("%s\\x%02x", word, (unsigned char)expr->text.bytes[i]);
    if (dictionary->words.count < MOST_WORDS && !map_get(&dictionary->words, word)) {
        map_put(&permanent, &dictionary->words, word, dictionary);
        buffer_printf(&dictionary->text, "\"%s\"\n", word);
    }
    return true;
}

static Name log_of(const Campaign *self, int instance)
{
    return path_join(self->folder, intern_printf("fuzzer-%d.log", instance));
}

static void start_fuzzers(Campaign *self)
{
    Dictionary dictionary = {0};
    msvl_walk(self->request.file->body, &(MsvlVisitor){NULL, add_word, &dictionary});
    Name words = path_join(self->folder, "dictionary");
    bool has_words = dictionary.text.length &&
                     file_write(words, buffer_text(&dictionary.text), dictionary.text.length);
    buffer_release(&dictionary.text);
    for (int i = 0; i < (int)self->request.jobs && !error_count(); i++) {
        Name name = intern_printf("c2m-%08" PRIx32 "-%d",
                                  (uint32_t)hash_bytes(self->folder, strlen(self->folder)), i);
        Names command = {0};
        ADD_WORDS(&command, "afl-fuzz", "-i", self->request.seeds, "-o", self->sync, "-S", name,
                  "-t", "1000+", has_words ? "-x" : NULL, words);
        ADD_WORDS(&command, "--");
        add_program(&command, self, self->request.arguments);
        ADD_WORDS(&self->instances, path_join(self->sync, name));
        PUSH(&permanent, self->fuzzers, start(self, command, "/dev/null", log_of(self, i)));
    }
}

static void report_failure(const Campaign *self, int instance)
{
    Buffer log = {0};
    file_read(log_of(self, instance), &log);
    const char *reason = strstr(buffer_text(&log), "PROGRAM ABORT");
    reason = reason ? reason : strstr(buffer_text(&log), "SYSTEM ERROR");
    report_error(NOWHERE, "afl-fuzz has stopped%s%.*s", reason ? ": " : "",
                 reason ? (int)strcspn(reason, "\n") : 0, reason ? reason : "");
    buffer_release(&log);
}

static uint64_t count_runs(const Campaign *self)
{
    uint64_t runs = 0;
    FOR_EACH (instance, self->instances) {
        Buffer text = {0};
        file_read(path_join(instance, "fuzzer_stats"), &text);
        const char *line = strstr(buffer_text(&text), "execs_done");
        runs += line && strchr(line, ':') ? strtoull(strchr(line, ':') + 1, NULL, 10) : 0;
        buffer_release(&text);
    }
    return runs;
}

static Name run_fuzzers(Campaign *self)
{
    Name found = NULL;
    double begun = seconds(), timeout = self->request.timeout;
    start_fuzzers(self);
    while (!found && !error_count() && !was_interrupted &&
           (!timeout || seconds() - begun < timeout)) {
        usleep(100000);
        if (isatty(STDERR_FILENO))
            fprintf(stderr, "c2m: fuzzing for %.0f s\033[K\r", seconds() - begun);
        found = find_violation(self);
        FOR_EACH (fuzzer, self->fuzzers) {
            if (found || !waitpid(fuzzer, NULL, WNOHANG))
                continue;
            self->fuzzers.items[fuzzer_index] = 0;
            report_failure(self, fuzzer_index);
        }
    }
    if (isatty(STDERR_FILENO))
        fputs("\033[K", stderr);
    FOR_EACH (fuzzer, self->fuzzers)
        if (fuzzer > 0)
            kill(fuzzer, SIGTERM);
    FOR_EACH (fuzzer, self->fuzzers)
        finish(fuzzer, SECONDS_FOR_A_RUN);
    return found ? found : find_violation(self);
}

static Name minimised(Campaign *self, Name input)
{
    Name smaller = path_join(self->folder, "minimised");
    Names command = {0};
    self->crash = input; /* so that afl-tmin takes no other crash for the violation */
    ADD_WORDS(&command, "afl-tmin", "-i", input, "-o", smaller, "--");
    add_program(&command, self, self->request.arguments);
    finish(start(self, command, "/dev/null", "/dev/null"), SECONDS_TO_MINIMISE);
    if (!violates(self, smaller))
        copy_file(input, smaller);
    return smaller;
}

/* AFL++ would refuse a seed that is a violation already. */
static Name try_seeds(Campaign *self)
{
    Names seeds = entries_of(self->request.seeds);
    bool has_bytes = false;
    FOR_EACH (seed, seeds) {
        struct stat file;
        if (stat(seed, &file) != 0 || !S_ISREG(file.st_mode))
            continue;
        has_bytes |= file.st_size > 0;
        if (!was_interrupted && violates(self, seed))
            return seed;
    }
    if (!has_bytes)
        report_error((Place){.file = self->request.seeds},
                     "--seeds needs a folder with at least one input that is not empty");
    return NULL;
}

static int remove_entry(const char *path, const struct stat *file, int kind, struct FTW *place)
{
    (void)file, (void)kind, (void)place;
    return remove(path);
}

bool fuzz(FuzzRequest request, Finding *finding)
{
    Campaign self = {request, request.executable->scratch.folder, .sync = request.sync};
    self.sync = self.sync ? self.sync : path_join(self.folder, "sync");
    if (!folder_make(self.sync)) {
        report_error(NOWHERE, "cannot make '%s': %s", self.sync, strerror(errno));
        return false;
    }
    const int requests[] = {SIGINT, SIGTERM, SIGHUP};
    struct sigaction before[COUNT_OF(requests)];
    for (int i = 0; i < COUNT_OF(requests); i++)
        if (sigaction(requests[i], NULL, &before[i]) == 0 && before[i].sa_handler != SIG_IGN)
            signal(requests[i], note_interruption);
    Name input = try_seeds(&self);
    if (!input && !error_count())
        input = run_fuzzers(&self);
    *finding =
        (Finding){input ? minimised(&self, input) : NULL, count_runs(&self), was_interrupted};
    if (!input && self.crash && copy_file(self.crash, path_join(self.folder, "crash")))
        finding->input = path_join(self.folder, "crash");
    if (!request.sync)
        nftw(self.sync, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    for (int i = 0; i < COUNT_OF(requests); i++)
        sigaction(requests[i], &before[i], NULL);
    return !error_count();
}
