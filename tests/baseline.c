/* The paper's simulator as it describes it, for the benchmark alone: exponential gaps for
 * three classes, a merge by time, then Steps 1 to 4. The orders of a replication are drawn
 * once and offered to all six policies, as in the package.
 *
 * Usage: baseline REPLICATIONS, with a line per scenario on standard input:
 *     N  mean1..3  revenue1..3  and PL1..3 of each policy
 * Prints a line per scenario with each policy's mean revenue.
 */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { CLASSES = 3, POLICIES = 6, MOST = 1 << 16 };

static double times[CLASSES][MOST];
static unsigned char merged[CLASSES * MOST];
static uint64_t state = 88172645463325252u;

/* xorshift64*, scaled to (0, 1]. */
static double uniform(void) {
    state ^= state >> 12;
    state ^= state << 25;
    state ^= state >> 27;
    return (double)((state * 2685821657736338717u >> 11) + 1) * 0x1p-53;
}

static int draw_orders(const double *mean) {
    int next[CLASSES] = {0}, total = 0;
    for (int i = 0; i < CLASSES; i++) {
        double gap = 1 / mean[i], t = 0;
        int n = 0;
        while ((t -= gap * log(uniform())) <= 1 && n < MOST - 1) times[i][n++] = t;
        times[i][n] = INFINITY;
        total += n;
    }
    for (int n = 0; n < total; n++) {
        int first = 0;
        for (int i = 1; i < CLASSES; i++)
            if (times[i][next[i]] < times[first][next[first]]) first = i;
        merged[n] = first;
        next[first]++;
    }
    return total;
}

static double steps_1_to_4(int N, const double *R, const int *PL, int orders) {
    int O[CLASSES] = {0}, U[CLASSES] = {0};
    for (int n = 0; n < orders && O[0] + O[1] + O[2] < N; n++) {
        int i = merged[n];
        if (U[i] < PL[i]) {
            O[i]++, U[i]++;
            continue;
        }
        for (int k = 0; k < CLASSES; k++)
            if (R[k] < R[i] && U[k] < PL[k]) {
                O[i]++, U[k]++;
                break;
            }
    }
    return R[0] * O[0] + R[1] * O[1] + R[2] * O[2];
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    int replications = atoi(argv[1]), N, PL[POLICIES][CLASSES];
    double mean[CLASSES], R[CLASSES];
    while (scanf("%d %lf %lf %lf %lf %lf %lf", &N, mean, mean + 1, mean + 2, R, R + 1, R + 2) == 7) {
        double sum[POLICIES] = {0};
        for (int p = 0; p < POLICIES; p++)
            if (scanf("%d %d %d", PL[p], PL[p] + 1, PL[p] + 2) != 3) return 2;
        for (int r = 0; r < replications; r++) {
            int orders = draw_orders(mean);
            for (int p = 0; p < POLICIES; p++) sum[p] += steps_1_to_4(N, R, PL[p], orders);
        }
        for (int p = 0; p < POLICIES; p++) printf("%.2f ", sum[p] / replications);
        puts("");
    }
    return 0;
}
