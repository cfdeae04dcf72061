/* The command line, parsed. Every command reads its part of this one structure, and an option
   that the command does not take has been refused by then. */
#ifndef C2M_OPTIONS_H
#define C2M_OPTIONS_H

#include "read/read.h"
#include "support/buffer.h"

/* The exit status of every command on any error. */
enum { STATUS_ERROR = 2 };

typedef enum Command {
    COMMAND_LINK,
    COMMAND_CHECK,
    COMMAND_BUILD,
    COMMAND_RUN,
    COMMAND_VERIFY,
    COMMAND_EXPLORE,
    COMMAND_FUZZ,
    COMMAND_LAUNCH,
    COMMAND_RESULTS,
    COMMAND_REPORT,
    COMMAND_FLAGS,
    COMMAND_COUNT
} Command;

/* A name that was not given is NULL. */
typedef struct Options {
    Command command;
    Names inputs;
    Name output;           /* -o */
    Name main;             /* --main */
    Names libraries;       /* -l, without those two letters */
    Names library_folders; /* -L */
    Names link_options;    /* gcc's, such as -static, as they were typed */
    ReadOptions read;      /* --header */
    Name dialect;          /* --dialect: "mc" or "paper" */
    Name optimisation;     /* -O, as the whole flag for the generated C, such as "-O1" */
    Name trace;            /* --trace */
    Names watched;         /* --watch, split at commas */
    uint64_t max_states;   /* --max-states; 0: no bound */
    double timeout;        /* --timeout, in seconds; 0: no bound */
    Name property;         /* -e */
    Names property_files;  /* -p */
    Names checks;          /* --check, split at commas */
    uint64_t seed;         /* --seed */
    Name units, results;   /* --units DIR, --results DIR */
    bool wants_json;       /* --json, or --json=FILE */
    Name json;             /* that FILE */
    Name sarif, html;      /* --sarif FILE, --html FILE */
    Name junit;            /* --junit FILE */
    Names choose, fail;    /* --choose; --fail, split at commas */
    Name input_lines;      /* --input-lines */
    bool has_schedules, has_preemptions;
    uint64_t preemptions, max_depth, jobs; /* the last two are 0 if not given */
    uint64_t max_memory;                   /* in bytes; likewise */
    Name save, replay;                     /* --save FILE, --replay FILE */
    Name seeds, sync;                      /* --seeds DIR, --sync DIR */
    Names arguments;                       /* after `--` */
} Options;

/* False when there is nothing left to do, as after --help or an error; *status then says how
   to exit. */
bool options_parse(Options *options, int argc, char **argv, int *status);

int options_run(const Options *options); /* the command that they name */

/* Writes the file whole; NULL and "-" stand for standard output. Returns the exit status. */
int write_output(Name path, const Buffer *text);

/* The commands. Each returns the exit status. */
int command_link(const Options *options);
int command_check(const Options *options);
int command_build(const Options *options);
int command_run(const Options *options);
int command_verify(const Options *options);
int command_explore(const Options *options);
int command_fuzz(const Options *options);
int command_launch(const Options *options);
int command_results(const Options *options);
int command_report(const Options *options);
int command_flags(const Options *options);

#endif
