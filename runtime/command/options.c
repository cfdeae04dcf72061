/* Two tables, of commands and of options, drive both the parser and --help. Long options are
   never abbreviated, so that a new one cannot break a command line that works. */
#include "command/options.h"

#include "lib/monitor/log.h"
#include "source/diagnostic.h"
#include "support/version.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

static const struct {
    const char *name, *operands, *summary;
    int (*run)(const Options *options);
} commands[COMMAND_COUNT] = {
    [COMMAND_LINK] = {"link", "INPUT... [-o PROGRAM.m]", "write one self-contained MSVL program",
                      command_link},
    [COMMAND_CHECK] = {"check", "INPUT...", "check syntax and types", command_check},
    [COMMAND_BUILD] = {"build", "INPUT... -o EXE", "compile MSVL to a native program",
                       command_build},
    [COMMAND_RUN] = {"run", "INPUT... [-- ARGS]", "build and run", command_run},
    [COMMAND_VERIFY] = {"verify", "INPUT... [-e TEXT | -p FILE] [-- ARGS]",
                        "check a temporal property on a run", command_verify},
    [COMMAND_EXPLORE] = {"explore", "INPUT... [-e TEXT | -p FILE] [-- ARGS]",
                         "check it on all runs that some choices allow", command_explore},
    [COMMAND_FUZZ] = {"fuzz", "INPUT... --seeds DIR [-- ARGS with @@]",
                      "have AFL++ look for an input that breaks it", command_fuzz},
    [COMMAND_LAUNCH] = {"launch", "[-e TEXT | -p FILE] PROGRAM [ARGS]",
                        "run a native program under a property", command_launch},
    [COMMAND_RESULTS] = {"results", "DIR", "sum up the runs of monitored programs",
                         command_results},
    [COMMAND_REPORT] = {"report", "INPUT...", "tell what was translated and rejected",
                        command_report},
    [COMMAND_FLAGS] = {"flags", "DIR", "print the GCC flags that write to DIR", command_flags},
};

enum {
    LINK = 1 << COMMAND_LINK,
    CHECK = 1 << COMMAND_CHECK,
    BUILD = 1 << COMMAND_BUILD,
    RUN = 1 << COMMAND_RUN,
    VERIFY = 1 << COMMAND_VERIFY,
    REPORT = 1 << COMMAND_REPORT,
    LAUNCH = 1 << COMMAND_LAUNCH,
    RESULTS = 1 << COMMAND_RESULTS,
    EXPLORE = 1 << COMMAND_EXPLORE,
    FUZZ = 1 << COMMAND_FUZZ,
    SEARCHING = EXPLORE | FUZZ,
    CHOOSING = EXPLORE | VERIFY, /* the latter with --replay */
    RUNNING = RUN | VERIFY | SEARCHING,
    MONITORING = BUILD | VERIFY | SEARCHING | LAUNCH,
    JUDGING = VERIFY | SEARCHING | RESULTS,
    COMPILING = BUILD | RUNNING | LAUNCH,
    LINKING = LINK | COMPILING,
};

typedef enum Form {
    TEXT,     /* a Name, given at most once */
    LIST,     /* adds to Names */
    COMMAS,   /* likewise, split at commas */
    COUNT,    /* a positive uint64_t */
    NUMBER,   /* any uint64_t */
    BYTES,    /* a positive uint64_t, from megabytes or with K, M or G */
    SWITCH,   /* a bool */
    SECONDS,  /* a positive double */
    DIALECT,  /* a Name */
    LEVEL,    /* a Name, attached to the flag */
    WORD,     /* adds the flag, with what is attached to it, to Names */
    JSON_FILE /* a Name after `=`, or none */
} Form;

typedef struct Option {
    const char *flag, *value;
    unsigned commands;
    Form form;
    size_t field;
    const char *help;
} Option;

#define FIELD(name) offsetof(Options, name)

static const Option table[] = {
    {"-o", " FILE", LINK | BUILD, TEXT, FIELD(output), "write to FILE"},
    {"--main", " NAME", LINKING | REPORT, TEXT, FIELD(main),
     "of several mains, the one whose source or object path ends in NAME"},
    {"-l", " NAME", LINKING, LIST, FIELD(libraries), "use a native library"},
    {"-L", " DIR", LINKING, LIST, FIELD(library_folders), "look for native libraries in DIR"},
    {"-rdynamic", "", LINKING, WORD, FIELD(link_options),
     "export the program's names, as gcc does"},
    {"-no-pie", "", LINKING, WORD, FIELD(link_options), "link at a fixed address"},
    {"-pie", "", LINKING, WORD, FIELD(link_options), "link at any address"},
    {"-static", "", LINKING, WORD, FIELD(link_options), "use no shared library"},
    {"-pthread", "", LINKING, WORD, FIELD(link_options), "link for threads"},
    {"-Wl,", "OPTIONS", LINKING, WORD, FIELD(link_options), "pass OPTIONS to the native linker"},
    {"--header", " FILE.h", LINKING | CHECK | REPORT, LIST, FIELD(read.headers),
     "take library prototypes from a C header"},
    {"-m32", "", LINKING | CHECK | REPORT, WORD, FIELD(read.machine),
     "give hand-written files 32-bit pointers and longs"},
    {"--dialect", " NAME", LINK, DIALECT, FIELD(dialect), "spell the output as mc or as paper"},
    {"-O", "LEVEL", COMPILING, LEVEL, FIELD(optimisation), "optimise the native code as gcc does"},
    {"--trace", " FILE", RUN, TEXT, FIELD(trace), "write the states as JSON Lines"},
    {"--watch", " NAMES", RUN, COMMAS, FIELD(watched), "trace only these variables"},
    {"--max-states", " N", RUN | VERIFY, COUNT, FIELD(max_states), "stop after N states"},
    {"--timeout", " SECONDS", VERIFY | SEARCHING, SECONDS, FIELD(timeout), "stop after that time"},
    {"-e", " TEXT", MONITORING, TEXT, FIELD(property), "the property"},
    {"-p", " FILE", MONITORING, LIST, FIELD(property_files), "read properties from FILE"},
    {"--check", " NAMES", MONITORING, COMMAS, FIELD(checks),
     "ready-made properties: files, descriptors, heap, locks"},
    {"--seed", " N", VERIFY | LAUNCH, NUMBER, FIELD(seed), "vary the schedule of threads"},
    {"--choose", " F=VALUES", CHOOSING, LIST, FIELD(choose),
     "calls of F give each of LO..HI or A,B,C"},
    {"--input-lines", " FILE", CHOOSING, TEXT, FIELD(input_lines),
     "each line of stdin is any line of FILE"},
    {"--fail", " NAMES", CHOOSING, COMMAS, FIELD(fail),
     "calls of these library functions may fail"},
    {"--schedules", "", CHOOSING, SWITCH, FIELD(has_schedules), "try each interleaving of threads"},
    {"--preemptions", " N", CHOOSING, NUMBER, FIELD(preemptions),
     "with up to N preemptions (default 2)"},
    {"--max-depth", " N", EXPLORE, COUNT, FIELD(max_depth), "follow each run for N choices"},
    {"--max-memory", " SIZE", EXPLORE, BYTES, FIELD(max_memory),
     "for states, as in 500M or 4G (default: half of all)"},
    {"-j", " N", SEARCHING, COUNT, FIELD(jobs), "use N cores"},
    {"--save", " FILE", SEARCHING, TEXT, FIELD(save),
     "write the counterexample's choices or input"},
    {"--replay", " FILE", VERIFY, TEXT, FIELD(replay), "make the choices that explore has saved"},
    {"--seeds", " DIR", FUZZ, TEXT, FIELD(seeds), "start from the inputs in DIR"},
    {"--sync", " DIR", FUZZ, TEXT, FIELD(sync), "AFL++'s folder, which other fuzzers may share"},
    {"--units", " DIR", LAUNCH, TEXT, FIELD(units), "take the program's units from DIR"},
    {"--results", " DIR", LAUNCH, TEXT, FIELD(results),
     "leave the result in DIR, as C2M_RESULTS does"},
    {"--json", "[=FILE]", JUDGING | REPORT, JSON_FILE, FIELD(json), "report in JSON"},
    {"--sarif", " FILE", JUDGING, TEXT, FIELD(sarif), "also write the report as SARIF"},
    {"--junit", " FILE", JUDGING, TEXT, FIELD(junit), "also write the report as JUnit XML"},
    {"--html", " FILE", JUDGING, TEXT, FIELD(html), "also write the report as a web page"},
};

static bool equals(const char *a, const char *b)
{
    return strcmp(a, b) == 0;
}

static Command command_named(const char *name)
{
    Command command = 0;
    while (command < COMMAND_COUNT && !equals(commands[command].name, name))
        command++;
    return command;
}

/* COMMAND_COUNT gives the help on all commands. */
static void print_help(FILE *out, Command command)
{
    bool is_general = command == COMMAND_COUNT;
    if (is_general) {
        fputs("Usage: c2m COMMAND [OPTION]... INPUT...\n"
              "Links, runs and verifies MSVL, such as the GCC plugin c2m.so makes from C.\n\n"
              "Commands:\n",
              out);
        for (int i = 0; i < COMMAND_COUNT; i++)
            fprintf(out, "  %-7s %-39s %s\n", commands[i].name, commands[i].operands,
                    commands[i].summary);
    } else {
        fprintf(out, "Usage: c2m %s %s\n  %s\n", commands[command].name, commands[command].operands,
                commands[command].summary);
    }
    if (command != COMMAND_FLAGS && command != COMMAND_RESULTS && command != COMMAND_LAUNCH)
        fputs("\nINPUT is a .m file, a folder of units, or a program or library built with "
              "'embed'.\n",
              out);
    fputs("\nOptions:\n", out);
    for (const Option *option = table; option < table + COUNT_OF(table); option++)
        if (is_general || option->commands & 1U << command)
            fprintf(out, "  %-19s %s\n", intern_printf("%s%s", option->flag, option->value),
                    option->help);
    fputs("  --help              show this text; after a command, only its options\n"
          "  --version           show the version\n\n"
          "The exit status is 2 on any error. Otherwise run gives that of the program, and verify\n"
          "gives 0 if the property holds, 1 if it is violated and 3 if the run cannot tell. So do\n"
          "explore and fuzz.\n",
          out);
}

/* Answers --help and --version. */
static bool informs(const char *word, Command command)
{
    if (equals(word, "--version"))
        printf("c2m %s (file format %d)\n", C2M_VERSION, MSVL_FORMAT_VERSION);
    else if (equals(word, "--help") || equals(word, "-h"))
        print_help(stdout, command);
    else
        return false;
    return true;
}

/* Sets *value to what is attached to the flag, if anything is. */
static const Option *option_for(const char *word, const char **value)
{
    for (const Option *option = table; option < table + COUNT_OF(table); option++) {
        size_t length = strlen(option->flag);
        bool is_long = option->flag[1] == '-';
        if (strncmp(word, option->flag, length) != 0 ||
            (is_long && word[length] && word[length] != '=') || (!*option->value && word[length]))
            continue;
        *value = word[length] ? word + length + is_long : NULL;
        return option;
    }
    return NULL;
}

static bool is_level(const char *level)
{
    return !level || (strlen(level) == 1 && strchr("0123sg", level[0]));
}

static bool parse_size(const char *text, uint64_t *bytes)
{
    static const char units[] = "KMG";
    char *end;
    double size = strtod(text, &end);
    const char *unit = strchr(units, *end ? toupper((unsigned char)*end++) : 'M');
    size *= unit ? (double)(1 << 10 * (unit - units + 1)) : 0;
    if (!(size >= 1 && size < 0x1p63))
        return false;
    *bytes = (uint64_t)size;
    return !*end || equals(end, "B");
}

/* Returns what was expected, if the value is not that. */
static const char *store(Options *options, const Option *option, const char *value)
{
    void *field = (char *)options + option->field;
    char *end;
    switch (option->form) {
    case COUNT:
    case NUMBER:
        errno = 0;
        *(uint64_t *)field = strtoull(value, &end, 10);
        if (*value < '0' || *value > '9' || *end || errno ||
            (option->form == COUNT && !*(uint64_t *)field))
            return option->form == COUNT ? "a whole number above 0" : "a whole number";
        return NULL;
    case BYTES:
        return parse_size(value, field) ? NULL : "a size such as 500M or 4G";
    case SWITCH:
        *(bool *)field = true;
        return NULL;
    case SECONDS:
        *(double *)field = strtod(value, &end);
        return *end || !isfinite(*(double *)field) || *(double *)field <= 0 ? "a number above 0"
                                                                            : NULL;
    case COMMAS:
        for (size_t length; *(value += strspn(value, ", ")); value += length) {
            length = strcspn(value, ", ");
            PUSH(&permanent, *(Names *)field, intern_bytes(value, length));
        }
        return ((Names *)field)->count ? NULL : "names";
    case LIST:
        PUSH(&permanent, *(Names *)field, intern(value));
        return *value ? NULL : "a name";
    case WORD:
        PUSH(&permanent, *(Names *)field, intern_printf("%s%s", option->flag, value ? value : ""));
        return NULL;
    case LEVEL:
        *(Name *)field = intern_printf("-O%s", value ? value : "1");
        return is_level(value) ? NULL : "0, 1, 2, 3, s or g";
    case DIALECT:
        *(Name *)field = intern(value);
        return equals(value, "mc") || equals(value, "paper") ? NULL : "mc or paper";
    case JSON_FILE:
        options->wants_json = true;
        if (!value)
            return NULL;
        break;
    case TEXT:
        break;
    }
    *(Name *)field = intern(value);
    return *value ? NULL : "a value";
}

/* Takes the option at *words, and leaves *words at its last word. */
static void parse_option(Options *options, char ***words)
{
    const char *value, *command = commands[options->command].name;
    const Option *option = option_for(**words, &value);
    if (!option) {
        report_error(NOWHERE, "unknown option '%s'; try 'c2m %s --help'", **words, command);
        return;
    }
    if (!value && option->value[0] == ' ' && (*words)[1])
        value = *++*words;
    const char *expected;
    options->has_preemptions |= option->field == FIELD(preemptions);
    if (!(option->commands & 1U << options->command))
        report_error(NOWHERE, "'%s' does not take %s", command, option->flag);
    else if (!value && option->value[0] == ' ')
        report_error(NOWHERE, "%s needs a value: %s%s", option->flag, option->flag, option->value);
    else if (option->form == TEXT && *(Name *)((char *)options + option->field))
        report_error(NOWHERE, "%s is given twice", option->flag);
    else if ((expected = store(options, option, value)))
        report_error(NOWHERE, "%s needs %s, not '%s'", option->flag, expected, value);
}

static void check_whole(const Options *options)
{
    Command command = options->command;
    if (!options->inputs.count ||
        ((command == COMMAND_FLAGS || command == COMMAND_RESULTS) && options->inputs.count > 1) ||
        (command == COMMAND_BUILD && !options->output) ||
        (command == COMMAND_FUZZ && !options->seeds) ||
        (options->arguments.count && !((RUNNING | LAUNCH) & 1U << command)))
        report_error(NOWHERE, "usage: c2m %s %s", commands[command].name,
                     commands[command].operands);
    if (options->property && options->property_files.count)
        report_error(NOWHERE, "give the property with -e or with -p, not both");
    if (command == COMMAND_LAUNCH && !options->property && !options->property_files.count &&
        !options->checks.count)
        report_error(NOWHERE, "no property: give -e TEXT, -p FILE or --check NAMES");
    if (command == COMMAND_VERIFY && !options->replay &&
        (options->choose.count || options->fail.count || options->input_lines ||
         options->has_schedules))
        report_error(NOWHERE, "'verify' makes one run; 'c2m explore' tries all choices");
    if (options->replay && options->seed)
        report_error(NOWHERE, "--replay takes the schedule from its file, not from --seed");
    if (options->has_preemptions && !options->has_schedules)
        report_error(NOWHERE, "--preemptions needs --schedules");
    if (options->jobs > MOST_JOBS)
        report_error(NOWHERE, "-j takes at most %d", MOST_JOBS);
    if (options->watched.count && !options->trace)
        report_error(NOWHERE, "--watch needs --trace");
}

bool options_parse(Options *options, int argc, char **argv, int *status)
{
    *options = (Options){0};
    *status = STATUS_ERROR;
    if (argc < 2) {
        print_help(stderr, COMMAND_COUNT);
        return false;
    }
    if (informs(equals(argv[1], "help") ? "--help" : argv[1],
                argc > 2 ? command_named(argv[2]) : COMMAND_COUNT)) {
        *status = 0;
        return false;
    }
    options->command = command_named(argv[1]);
    if (options->command == COMMAND_COUNT) {
        report_error(NOWHERE, "unknown command '%s'; try 'c2m --help'", argv[1]);
        return false;
    }
    char **word = argv + 2;
    for (; *word && !equals(*word, "--"); word++) {
        if (informs(*word, options->command)) {
            *status = 0;
            return false;
        }
        if (**word == '-' && (*word)[1])
            parse_option(options, &word);
        else if (options->command != COMMAND_LAUNCH)
            PUSH(&permanent, options->inputs, intern(*word));
        else
            break;
    }
    /* All that follows the program to launch is its own. */
    word += options->command == COMMAND_LAUNCH && *word && equals(*word, "--");
    if (options->command == COMMAND_LAUNCH && *word)
        PUSH(&permanent, options->inputs, intern(*word));
    while (*word && *++word)
        PUSH(&permanent, options->arguments, intern(*word));
    if (!error_count())
        check_whole(options);
    return !error_count();
}

int options_run(const Options *options)
{
    return commands[options->command].run(options);
}
