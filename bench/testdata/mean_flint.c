/* A chain's long-run mean in lowest terms, by FLINT: two determinants and their gcd.
 *
 * Input, a line each: the count of symbols, their names, the count of states, and then for each state
 * its row of I - P without the first column, a 1, and its reward. Output: the terms above and below, and the seconds. */
#include <flint/fmpz_mpoly.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static char *next_line(void) {
    char *line = NULL;
    size_t room = 0;
    if (getline(&line, &room, stdin) < 0) exit(1);
    line[strcspn(line, "\n")] = 0;
    return line;
}

int main(void) {
    int symbols = atoi(next_line());
    const char *names[32];
    for (int k = 0; k < symbols; k++) names[k] = next_line();
    int n = atoi(next_line());
    fmpz_mpoly_ctx_t ring;
    fmpz_mpoly_ctx_init(ring, symbols, ORD_LEX);
    fmpz_mpoly_t m[n][n + 1], previous, a, b;
    for (int i = 0; i < n; i++)
        for (int j = 0; j <= n; j++) {
            fmpz_mpoly_init(m[i][j], ring);
            if (fmpz_mpoly_set_str_pretty(m[i][j], next_line(), names, ring)) return 1;
        }
    fmpz_mpoly_init(previous, ring);
    fmpz_mpoly_init(a, ring);
    fmpz_mpoly_init(b, ring);
    fmpz_mpoly_one(previous, ring);

    /* Bareiss's elimination leaves both determinants in the last row. The rows start with state 1, so no pivot is 0. */
    clock_t start = clock();
    for (int k = 0; k < n - 1; k++) {
        for (int i = k + 1; i < n; i++)
            for (int j = k + 1; j <= n; j++) {
                fmpz_mpoly_mul(a, m[k][k], m[i][j], ring);
                fmpz_mpoly_mul(b, m[i][k], m[k][j], ring);
                fmpz_mpoly_sub(a, a, b, ring);
                if (!fmpz_mpoly_divides(m[i][j], a, previous, ring)) return 1;
            }
        fmpz_mpoly_set(previous, m[k][k], ring);
    }
    if (!fmpz_mpoly_gcd_cofactors(previous, a, b, m[n - 1][n], m[n - 1][n - 1], ring)) return 1;
    printf("above %ld below %ld seconds %g\n", fmpz_mpoly_length(a, ring), fmpz_mpoly_length(b, ring),
           (double)(clock() - start) / CLOCKS_PER_SEC);
    return 0;
}
