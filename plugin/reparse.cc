/* Under -fsanitize=undefined the C front end weaves its checks into expressions as it parses them,
   with temporaries and commas that look like the user's own. The object needs the checks and the
   MSVL must not have them. So the compiler forks before it parses: the child turns them off,
   parses, translates and hands back the text, and the parent then compiles as if we were absent. */
#include "gcc-compat.h"

#include "reparse.h"

static const unsigned front_end_checks = SANITIZE_UNDEFINED | SANITIZE_UNDEFINED_NONDEFAULT |
                                         SANITIZE_POINTER_COMPARE | SANITIZE_POINTER_SUBTRACT;

/* Not FATAL_EXIT_CODE, with which GCC may end the child before it has done its work. */
enum { STATUS_SAW_ERRORS = 10 };

static int nowhere = -1, user_stderr = -1;

bool reparse_is_needed(void)
{
    return flag_sanitize & front_end_checks;
}

void reparse_show_diagnostics(bool may)
{
    if (nowhere < 0)
        return;
    fflush(stderr);
    dup2(may ? user_stderr : nowhere, STDERR_FILENO);
}

/* Returns the child's exit status. */
static int run_child(void (*translate)(void), const Buffer *text, int to_parent)
{
    nowhere = open("/dev/null", O_WRONLY);
    user_stderr = dup(STDERR_FILENO);
    FILE *channel = fdopen(to_parent, "w");
    if (nowhere < 0 || !channel)
        return FATAL_EXIT_CODE;
    FILE *parents_files[] = {asm_out_file, aux_info_file};
    for (FILE *file : parents_files)
        if (file)
            dup2(nowhere, fileno(file));
    reparse_show_diagnostics(false);
    flag_sanitize &= ~front_end_checks;
    translate();
    if (seen_error())
        return STATUS_SAW_ERRORS;
    bool is_sent = fwrite(text->bytes, 1, text->length, channel) == text->length;
    return is_sent && fflush(channel) == 0 ? SUCCESS_EXIT_CODE : FATAL_EXIT_CODE;
}

ReparseOutcome reparse(void (*translate)(void), Buffer *text)
{
    int ends[2], status;
    if (pipe(ends) != 0)
        return REPARSE_WAS_LOST;
    fflush(NULL);
    pid_t child = fork();
    if (child == 0) {
        close(ends[0]);
        _exit(run_child(translate, text, ends[1]));
    }
    close(ends[1]);
    char block[BUFSIZ];
    ssize_t count;
    while ((count = TEMP_FAILURE_RETRY(read(ends[0], block, sizeof block))) > 0)
        buffer_add(text, block, count);
    close(ends[0]);
    if (child < 0 || waitpid(child, &status, 0) != child || !WIFEXITED(status) || count < 0)
        return REPARSE_WAS_LOST;
    if (WEXITSTATUS(status) == STATUS_SAW_ERRORS)
        return REPARSE_SAW_ERRORS;
    return WEXITSTATUS(status) == SUCCESS_EXIT_CODE ? REPARSE_SUCCEEDED : REPARSE_WAS_LOST;
}
