/* Nearness is the number of insertions, deletions, substitutions and swaps of letters. */
#include "source/suggest.h"

#include "support/arena.h"

#include <ctype.h>
#include <stdbool.h>
#include <string.h>

enum { LONGEST = 128 };

static int least(int one, int other)
{
    return one < other ? one : other;
}

static int distance(const char *one, int rows, const char *other, int columns)
{
    int cost[LONGEST + 1][LONGEST + 1];
    for (int i = 0; i <= rows; i++) {
        for (int j = 0; j <= columns; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            int differs =
                tolower((unsigned char)one[i - 1]) != tolower((unsigned char)other[j - 1]);
            cost[i][j] =
                least(least(cost[i - 1][j], cost[i][j - 1]) + 1, cost[i - 1][j - 1] + differs);
            if (i > 1 && j > 1 && one[i - 1] == other[j - 2] && one[i - 2] == other[j - 1])
                cost[i][j] = least(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    }
    return cost[rows][columns];
}

void suggestion_offer(Suggestion *suggestion, const char *name, const char *spelling)
{
    int rows = (int)strlen(suggestion->wanted), columns = (int)strlen(name);
    if (rows > LONGEST || columns > LONGEST)
        return;
    int found = distance(suggestion->wanted, rows, name, columns);
    bool is_near = found <= ((rows > columns ? rows : columns) + 1) / 3;
    if (is_near && (!suggestion->best || found < suggestion->distance)) {
        suggestion->best = spelling;
        suggestion->distance = found;
    }
}

const char *suggestion_text(const Suggestion *suggestion)
{
    return suggestion->best ? arena_printf(&permanent, "; did you mean '%s'?", suggestion->best)
                            : "";
}
