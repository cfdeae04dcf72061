struct buffer { char *at; int count; };
int next(void);

void append(struct buffer *b, const char *text)
{
    int c;
    while (*text)
        b->at[b->count++] = *text++;
    while ((c = next()) != -1)
        b->count += c;
    if (c && next())
        b->count = c = 0;
}
