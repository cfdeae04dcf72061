/* Has AFL++ look for an input on which a monitored program breaks a property. */
#ifndef C2M_FUZZ_H
#define C2M_FUZZ_H

#include "msvl/tree.h"
#include "toolchain/toolchain.h"

typedef struct FuzzRequest {
    const Executable *executable; /* with runtime/lib/delivery/fuzzed.c */
    const MsvlFile *file;         /* its strings are AFL++'s dictionary */
    Names arguments;              /* `@@` stands for the input's file; without one it is stdin */
    Name seeds, sync;             /* the latter may be NULL */
    uint64_t jobs;
    double timeout; /* in seconds; 0: no bound */
} FuzzRequest;

typedef struct Finding {
    Name input; /* in the executable's folder: a minimised violation, else a crash, else NULL */
    uint64_t runs;
    bool was_interrupted;
} Finding;

bool fuzzer_is_installed(void);                   /* reports an error if not */
bool fuzz(FuzzRequest request, Finding *finding); /* false after reporting an error */

/* The arguments with that file for `@@`. Says whether the program is to read it from stdin. */
Names arguments_for_input(Names arguments, Name input, bool *is_stdin);

#endif
