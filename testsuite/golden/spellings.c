/* Enumerators, labels and characters are recognisable, and a long condition stays flat. */
enum mode { HEAD, BODY = 16180, BAD };
struct state { enum mode mode; };
void use(char *);

int step(struct state *state, int c)
{
    int digit;
    char *text;
    int count;
    switch (state->mode) {
    case HEAD:
        if (c >= 'a' && c != 100)
            state->mode = BODY;
        break;
    case BODY:
        while (c == '\n')
            if (state->mode < BAD)
                goto leave;
    default:
        state->mode = BAD;
    }
    digit = count = c + 5 * 13; /* not 'A' */
leave:
    return digit;
}

void match(unsigned char *a, unsigned char *b)
{
    do {
    } while (*++a == *++b && *++a == *++b && *++a == *++b && *++a == *++b && a < b);
    char bytes[] = "\1\2\3\4\5\6\7";
    use(bytes);
}
