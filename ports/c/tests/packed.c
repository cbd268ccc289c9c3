/* packed FILE.scube FILE.answers: reads a packed file through a callback, as the host does. */

#include <math.h>
#include <string.h>

#include "read_file.h"
#include "supercube.h"

typedef struct {
    const unsigned char *bytes;
    size_t len;
    int reads;
    enum { SOUND, FAILS, SHORT, SPOILED } state;
} card;

static int32_t read_card(void *context, uint64_t at, void *out, size_t len) {
    card *own = context;
    own->reads++;
    if (own->state == FAILS) return -1;
    if (at > own->len) at = own->len;
    if (len > own->len - at) len = own->len - (size_t)at;
    memcpy(out, own->bytes + at, len);
    if (own->state == SPOILED) *(unsigned char *)out ^= 1;
    return (int32_t)len - (own->state == SHORT);
}

static int same(float a, float b) {
    return memcmp(&a, &b, sizeof a) == 0 || (isnan(a) && isnan(b));
}

static void check_failures(supercube_packed *packed, card *source, const float *row, size_t axes) {
    const supercube_status expected[] = {SUPERCUBE_OK, SUPERCUBE_ERROR_READ,
                                         SUPERCUBE_ERROR_TRUNCATED, SUPERCUBE_ERROR_DAMAGED};
    float value = 7.0f;
    uint32_t cached = 1;
    for (source->state = SPOILED; source->state != SOUND; source->state--) {
        assert(supercube_packed_eval(packed, row, &value) == expected[source->state]);
        assert(value == 7.0f && !strstr(supercube_message(expected[source->state]), "unknown"));
        assert(supercube_packed_is_cached(packed, row, &cached) == SUPERCUBE_OK && !cached);
    }
    assert(supercube_packed_load(packed, row) == SUPERCUBE_OK);
    assert(supercube_packed_is_cached(packed, row, &cached) == SUPERCUBE_OK && cached);
    source->state = FAILS;
    assert(supercube_packed_eval(packed, row, &value) == SUPERCUBE_OK && same(value, row[axes]));
    source->state = SOUND;
}

static void check_answers(supercube_packed *packed, card *source, const float *rows, size_t count,
                          size_t axes) {
    float *points = malloc(count * axes * sizeof(float)), *values = malloc(count * sizeof(float));
    assert(points && values && count >= 100);
    for (size_t i = 0; i < count; i++) {
        memcpy(points + i * axes, rows + i * (2 * axes + 1), axes * sizeof(float));
    }
    assert(supercube_packed_eval_many(packed, points, count, values) == SUPERCUBE_OK);
    for (size_t i = 0; i < count; i++) {
        const float *row = rows + i * (2 * axes + 1);
        float value, gradient[3];
        source->reads = 0;
        assert(supercube_packed_eval_with_gradient(packed, row, &value, gradient) == SUPERCUBE_OK);
        assert(source->reads <= 2 && same(value, row[axes]) && same(values[i], value));
        for (size_t axis = 0; axis < axes; axis++)
            assert(same(gradient[axis], row[axes + 1 + axis]));
    }
    free(points);
    free(values);
}

/* The first row's point is a sample. */
static void check_world(supercube_packed *packed, const supercube_info *info, const float *row) {
    double world[3];
    float point[3], value, error;
    for (size_t part = 0; part < 3; part++) {
        world[part] = info->origin[part];
        for (size_t axis = 0; axis < info->dimensions; axis++) {
            world[part] += row[axis] * info->axes[axis][part];
        }
    }
    assert(supercube_packed_to_grid(packed, world, point) == SUPERCUBE_OK && point[0] == row[0]);
    double found[4] = {7, 7, 7, 7};
    assert(supercube_packed_to_world(packed, row, found) == SUPERCUBE_OK);
    for (size_t part = 0; part < 4; part++) {
        assert(fabs(found[part] - (part < info->dimensions ? world[part] : 7)) < 1e-9);
    }
    assert(supercube_packed_to_world(packed, NULL, found) == SUPERCUBE_ERROR_POINTER);
    assert(supercube_packed_to_world(packed, row, NULL) == SUPERCUBE_ERROR_POINTER);
    assert(supercube_packed_eval_world(packed, world, &value) == SUPERCUBE_OK);
    assert(same(value, row[info->dimensions]));
    assert(supercube_packed_eval_overview(packed, row, &value, &error) == SUPERCUBE_OK);
    assert(fabsf(value - row[info->dimensions]) <= error + info->max_error);
    assert(supercube_packed_eval_cubic(packed, row, &value, point) == SUPERCUBE_OK);
    assert(same(value, row[info->dimensions]));
}

int main(int argc, char **argv) {
    assert(argc == 3);
    size_t len, cache_len;
    void *bytes = read_file(argv[1], &len);
    card source = {bytes, len, 0, SOUND};
    float *rows = read_file(argv[2], &len);

    supercube_field field;
    assert(supercube_open(&field, bytes, source.len) == SUPERCUBE_ERROR_UNSUPPORTED);
    supercube_status status = supercube_packed_cache_len(read_card, &source, 1, &cache_len);
    assert(status == SUPERCUBE_OK);
    char *cache = malloc(cache_len + 1);
    supercube_packed packed;
    supercube_info info;
    assert(supercube_packed_open(&packed, NULL, NULL, cache, cache_len) == SUPERCUBE_ERROR_POINTER);
    status = supercube_packed_open(&packed, read_card, &source, cache, cache_len - 1);
    assert(status == SUPERCUBE_ERROR_CACHE);
    assert(supercube_packed_describe(&packed, &info) == SUPERCUBE_ERROR_NOT_OPEN);
    status = supercube_packed_open(&packed, read_card, &source, cache + 1, cache_len);
    assert(status == SUPERCUBE_OK);
    assert(supercube_packed_describe(&packed, &info) == SUPERCUBE_OK && info.complete);

    const size_t axes = info.dimensions;
    check_failures(&packed, &source, rows, axes);
    check_answers(&packed, &source, rows, len / sizeof(float) / (2 * axes + 1), axes);
    check_world(&packed, &info, rows);
    printf("%s: the same bits as on the host\n", argv[1]);
    free(cache);
    free(rows);
    free(bytes);
    return 0;
}
