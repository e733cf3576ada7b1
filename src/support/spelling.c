#include "support/spelling.h"
#include <ctype.h>
#include <string.h>

enum { LONGEST_WORD = 40 };

static int least(int a, int b) { return a < b ? a : b; }

/* An edit or a swap of neighbours costs 2, and a change of case 1. */
static int edit_distance(const char *a, int a_length, const char *b, int b_length)
{
    int cost[LONGEST_WORD + 1][LONGEST_WORD + 1] = {{0}};
    for (int i = 0; i <= a_length; i++)
        for (int j = 0; j <= b_length; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = 2 * (i + j);
                continue;
            }
            int change = (a[i - 1] != b[j - 1]) +
                         (tolower((unsigned char)a[i - 1]) != tolower((unsigned char)b[j - 1]));
            cost[i][j] = least(cost[i - 1][j - 1] + change, 2 + least(cost[i - 1][j], cost[i][j - 1]));
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                cost[i][j] = least(cost[i][j], cost[i - 2][j - 2] + 2);
        }
    return cost[a_length][b_length];
}

void suggestion_init(suggestion *s, const char *written)
{
    size_t length = strlen(written);
    *s = (suggestion){written, NULL, length < 2 ? 2 : length < 6 ? 3 : 5};
}

void suggestion_offer(suggestion *s, const char *candidate)
{
    if (strlen(s->written) > LONGEST_WORD || strlen(candidate) > LONGEST_WORD)
        return;
    int distance = edit_distance(s->written, (int)strlen(s->written), candidate, (int)strlen(candidate));
    if (distance < s->distance) {
        s->distance = distance;
        s->best = candidate;
    }
}
