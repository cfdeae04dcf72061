/* Side effects inside expressions, and the order in which they happen. */
#include <stdio.h>

static int trace, global = 1, cells[8];
struct queue { int *at; int count; unsigned char bytes[8]; struct queue *next; };

static int note(int n) { trace = trace * 10 + n; return n; }
static int bump(void) { return ++global; }
static int three(int a, int b, int c) { return a * 100 + b * 10 + c; }
static void show(const char *what, long value) { printf("%s %ld %d\n", what, value, trace); trace = 0; }

int main(void)
{
    int i = 0, j, k;
    struct queue one = {cells, 0, {0}, 0}, two = {cells + 4, 1, {0}, &one}, *q = &two;
    volatile int port = 3;
    _Bool flag = 0;
    unsigned char small = 250;

    show("operands", note(1) + note(2) * note(3));
    show("arguments", three(note(1), note(2), note(3)));
    show("and", note(1) && note(0) && note(3));
    show("or", note(0) || (note(2), note(0)) || note(4));
    show("choice", note(0) ? note(2) : note(3) ? note(4) : note(5));
    show("omitted", note(7) ?: note(8));
    show("comma", (i = 5, j = i + 1, k = j * 2));
    show("chain", i = j = k = small = 300);

    cells[global] = bump();
    show("place first", cells[1] * 10 + cells[2]);
    global += bump();
    show("call first", global);
    cells[0] = 0;
    show("value of a store", cells[cells[0]] = 5);

    *q->at++ = 9;
    q->bytes[q->count++] = 7;
    q = q->count++ ? q->next : q;
    show("postfix", two.at - cells + two.count * 10 + two.bytes[1] * 100 + (q == &one));
    i = 2;
    cells[i++] += 10;
    k += cells[--i]++;
    show("compound", i + k + cells[2]);
    cells[note(3)]++;
    show("once", cells[3]);

    i = flag++;
    j = flag--;
    show("bool", i * 100 + j * 10 + flag);
    small = 255;
    show("narrow", small++ + 1);
    show("wrapped", small);

    for (i = 3, k = 0; i--;)
        k += i;
    show("test with effect", i * 10 + k);
    i = 0;
    do {
        if (i == 2)
            continue;
        k++;
    } while (note(++i) < 4 && note(9));
    show("do", k);
    while ((j = note(i--)) > 2 || note(0))
        k++;
    show("while", k);

    show("block", ({ int t = note(1); for (i = 0; i < 3; i++) t += i; t; }) + note(2));
    for (i = 0; i < 5; i++)
        k += ({ if (i == 1) continue; if (i == 3) break; i; });
    show("jumps from a block", k);
    port;
    show("volatile", port++ + 1);
    return port;
}
