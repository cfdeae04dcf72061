/* Each kind of goto: forward, backward, into and out of loops, branches and switches, and computed. */
#include <stdio.h>

static int cleanup(int fails)
{
    int held = 0;
    if (fails == 0) goto out;
    held += 1;
    if (fails == 1) goto release_one;
    held += 10;
    for (int i = 0; i < 3; i++)
        if (fails == 2 + i) goto release_two;
    held += 100;
release_two:
    held += 1000;
release_one:
    held += 10000;
out:
    return held;
}

static int retry(int n)
{
    int rounds = 0;
again:
    rounds++;
    if (n > 20) { n -= 7; goto again; }
halve:
    n /= 2;
    if (n > 1) goto halve;
    return rounds * 10 + n;
}

static int into(int n)
{
    int i = 5, sum = 0;
    if (n == 0) goto in_loop;
    if (n == 1) goto in_else;
    for (i = 0; i < 7; i++) {
        if (i % 2) {
        in_then:
            sum += 1;
            if (i == 3) continue;
        } else {
            sum += 10;
        in_else:
            sum += 100;
            if (i == n) goto in_then;
        }
    in_loop:
        sum += 1000;
    }
    return sum;
}

static int duff(int count)
{
    int rounds = (count + 3) / 4, sum = 0;
    switch (count % 4) {
    case 0: do { sum += 1;
    case 3:      sum += 10;
    case 2:      sum += 100;
    case 1:      sum += 1000;
            } while (--rounds > 0);
    }
    return sum;
}

static int between_cases(int n)
{
    int sum = 0;
    switch (n) {
    head:
        sum += 5;
    case 0: sum += 1; break;
    case 1: sum += 10; goto shared;
    case 2: if (sum == 0) goto head;
    default: sum += 100;
    shared: sum += 1000; break;
    case 4: goto last;
    }
    sum += 10000;
last:
    return sum;
}

/* The nested case is reached round the loop, and so through the outer switch again. */
static int through_two_switches(int n)
{
    int sum = 0;
    for (int i = 0; i < 3; i++)
        switch (i) {
        case 0: sum += 1; break;
        case 1:
            switch (n) {
            case 0: if (sum > 5) continue;
                    if (sum) { case 1: sum += 10; }
            }
        }
    return sum;
}

static int interpret(const unsigned char *code)
{
    static const void *const table[] = {&&halt, &&add, &&twice, &&back};
    int value = 0, budget = 3;
    goto *table[*code++];
add:
    value += *code++;
    goto *table[*code++];
twice:
    value *= 2;
    goto *table[*code++];
back:
    if (budget--)
        code -= 4;
    goto *table[*code++];
halt:
    return value;
}

int main(void)
{
    for (int n = 0; n < 6; n++)
        printf("%d %d %d %d %d\n", cleanup(n), retry(n * 11), into(n), duff(n + 1), between_cases(n));
    printf("%d %d\n", through_two_switches(1), interpret((const unsigned char[]){1, 3, 2, 3, 0}));
    return 0;
}
