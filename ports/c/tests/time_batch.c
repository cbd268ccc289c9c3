/* time_batch F.scube POINTS: the least CPU time of a few batches, in nanoseconds a point. */

#include <time.h>

#include "read_file.h"
#include "supercube.h"

int main(int argc, char **argv) {
    assert(argc == 3);
    size_t len, points_len;
    const void *bytes = read_file(argv[1], &len);
    const float *points = read_file(argv[2], &points_len);
    supercube_field field;
    supercube_info info;
    assert(supercube_open(&field, bytes, len) == SUPERCUBE_OK);
    assert(supercube_describe(&field, &info) == SUPERCUBE_OK);

    const size_t count = points_len / sizeof(float) / info.dimensions;
    float *values = malloc(count * sizeof(float));
    double least = 1e300;
    for (int round = 0; round < 3; round++) {
        const clock_t start = clock();
        assert(supercube_eval_many(&field, points, count, values) == SUPERCUBE_OK);
        const double seconds = (double)(clock() - start) / CLOCKS_PER_SEC;
        if (seconds < least) least = seconds;
    }
    printf("%f\n", least * 1e9 / (double)count);
    return 0;
}
