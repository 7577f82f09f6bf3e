#include "proto/suggest.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST = PROTO_NAME_MAX + 2 };

static int least(int a, int b)
{
    return a < b ? a : b;
}

static bool alike(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b) || (a == '_' && b == '-');
}

/* Insertions, deletions, changes and swaps of neighbours (Damerau and Levenshtein). */
static int edits(const char *a, int m, const char *b, int n)
{
    int rows[3][LONGEST + 1] = {{0}};
    for (int i = 0; i <= m; i++) {
        int *row = rows[i % 3];
        const int *above = rows[(i + 2) % 3];
        row[0] = i;
        for (int j = 1; j <= n; j++) {
            row[j] = i == 0 ? j
                            : least(least(row[j - 1], above[j]) + 1,
                                    above[j - 1] + !alike(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && alike(a[i - 1], b[j - 2]) && alike(a[i - 2], b[j - 1])) {
                row[j] = least(row[j], rows[(i + 1) % 3][j - 2] + 1);
            }
        }
    }
    return rows[m % 3][n];
}

void suggestion_offer(suggestion *S, const char *prefix, const char *word)
{
    char offered[LONGEST + 1];
    snprintf(offered, sizeof offered, "%s%s", prefix, word);
    const char *a = S->typed + strspn(S->typed, "-");
    const char *b = offered + strspn(offered, "-");
    int m = (int)strnlen(a, LONGEST);
    int n = (int)strlen(b);
    int allowed = least((m + 1) / 3, 3);
    bool started = m >= 3 && strncmp(a, b, least(m, n)) == 0 && n >= 3;
    if (!started && (m - n > allowed || n - m > allowed)) {
        return;
    }
    int distance = edits(a, m, b, n);
    distance = started ? least(distance, allowed) : distance;
    distance = 2 * distance + (strncmp(a, b, 1) != 0); /* -n is nearer to -n than to -N */
    if (distance <= 2 * allowed + 1 && (!S->text[0] || distance < S->distance)) {
        S->distance = distance;
        snprintf(S->text, sizeof S->text, " (did you mean \"%s\"?)", offered);
    }
}
