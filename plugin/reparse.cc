/* Under -fsanitize=undefined the C front end weaves its checks into expressions as it parses them,
   with temporaries and commas that look like the user's own. The object needs the checks and the
   MSVL must not have them. So the compiler forks before it parses: the child turns them off,
   parses, translates and hands back the text, and the parent then compiles as if we were absent. */
#include "gcc-compat.h"

#include "reparse.h"

#include <sys/socket.h>

static const unsigned front_end_checks = SANITIZE_UNDEFINED | SANITIZE_UNDEFINED_NONDEFAULT |
                                         SANITIZE_POINTER_COMPARE | SANITIZE_POINTER_SUBTRACT;

enum MessageKind { MESSAGE_WARNING, MESSAGE_ERROR, MESSAGE_PARSED, MESSAGE_QUESTION, MESSAGE_UNIT };

/* From the child. Both read the same tokens, so they number their locations alike. */
struct Message {
    MessageKind kind;
    location_t where;
    size_t length;
    char *text; /* follows on the socket */
};

static int channel = -1;
static pid_t child = -1;
static VEC(Message) diagnostics;

bool reparse_is_needed(void)
{
    return flag_sanitize & front_end_checks;
}

bool reparse_is_copy(void)
{
    return child == 0;
}

static bool send_bytes(const void *bytes, size_t length)
{
    for (ssize_t count; length; length -= count, bytes = (const char *)bytes + count)
        if ((count = TEMP_FAILURE_RETRY(send(channel, bytes, length, MSG_NOSIGNAL))) <= 0)
            return false;
    return true;
}

static bool receive_bytes(void *bytes, size_t length)
{
    for (ssize_t count; length; length -= count, bytes = (char *)bytes + count)
        if ((count = TEMP_FAILURE_RETRY(read(channel, bytes, length))) <= 0)
            return false;
    return true;
}

static void send_message(MessageKind kind, location_t where, const char *text)
{
    Message message = {kind, where, strlen(text), NULL};
    if (!send_bytes(&message, sizeof message) || !send_bytes(text, message.length))
        _exit(FATAL_EXIT_CODE);
}

/* The next message that is no diagnostic. */
static bool receive_message(Message *message)
{
    while (receive_bytes(message, sizeof *message)) {
        message->text = NEW_ARRAY(&permanent, char, message->length + 1);
        if (!receive_bytes(message->text, message->length))
            break;
        if (message->kind > MESSAGE_ERROR)
            return true;
        PUSH(&permanent, diagnostics, *message);
    }
    return false;
}

static bool receive_answer(void)
{
    bool answer = false;
    if (!receive_bytes(&answer, sizeof answer)) /* the compile has failed */
        _exit(FATAL_EXIT_CODE);
    return answer;
}

void reparse_report(bool is_error, location_t where, const char *message)
{
    send_message(is_error ? MESSAGE_ERROR : MESSAGE_WARNING, get_pure_location(where), message);
}

bool reparse_is_referenced(const char *assembler_name)
{
    send_message(MESSAGE_QUESTION, UNKNOWN_LOCATION, assembler_name);
    return receive_answer();
}

static void silence_child(void)
{
    int nowhere = open("/dev/null", O_WRONLY);
    if (nowhere < 0)
        _exit(FATAL_EXIT_CODE);
    for (FILE *file : {asm_out_file, aux_info_file, stdout, stderr})
        if (file)
            dup2(nowhere, fileno(file));
}

bool reparse_start(void (*parse)(void), void (*print)(void), Buffer *text)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return false;
    fflush(NULL);
    child = fork();
    channel = ends[reparse_is_copy()];
    close(ends[!reparse_is_copy()]);
    if (!reparse_is_copy()) {
        Message parsed;
        return receive_message(&parsed);
    }
    silence_child();
    flag_sanitize &= ~front_end_checks;
    parse();
    send_message(MESSAGE_PARSED, UNKNOWN_LOCATION, "");
    receive_answer();
    print();
    send_message(MESSAGE_UNIT, UNKNOWN_LOCATION, buffer_text(text));
    _exit(SUCCESS_EXIT_CODE);
}

void reparse_take_diagnostics(Reporter *report)
{
    FOR_EACH (message, diagnostics)
        report(message.kind == MESSAGE_ERROR, message.where, message.text);
    diagnostics.count = 0;
}

bool reparse_finish(Buffer *text)
{
    bool answer = true; /* the first only says to go on */
    Message message = {};
    while (send_bytes(&answer, sizeof answer) && receive_message(&message) &&
           message.kind == MESSAGE_QUESTION)
        answer = is_referenced(message.text);
    close(channel);
    waitpid(child, NULL, 0);
    if (message.kind == MESSAGE_UNIT)
        buffer_puts(text, message.text);
    return text->length && strlen(message.text) == message.length;
}
