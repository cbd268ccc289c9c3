/* api F.scube F.answers F.rays: the library answers as Rust does, and refuses bad calls. */

#include <math.h>
#include <string.h>

#include "read_file.h"
#include "supercube.h"

static int same(float a, float b) {
    return memcmp(&a, &b, sizeof a) == 0 || (isnan(a) && isnan(b));
}

/* A row is a point, its value and its gradient. */
static void check_answers(const supercube_field *field, size_t axes, const float *rows,
                          size_t count) {
    float *points = malloc(count * axes * sizeof(float)), *values = malloc(count * sizeof(float));
    const size_t width = 2 * axes + 1;
    assert(points && values && count > 0);
    for (size_t i = 0; i < count; i++)
        memcpy(points + i * axes, rows + i * width, axes * sizeof(float));
    assert(supercube_eval_many(field, points, count, values) == SUPERCUBE_OK);
    for (size_t i = 0; i < count; i++) {
        const float *row = rows + i * width;
        float value, gradient[4] = {7, 7, 7, 7};
        assert(same(values[i], row[axes]));
        assert(supercube_eval(field, row, &value) == SUPERCUBE_OK && same(value, row[axes]));
        assert(supercube_eval_with_gradient(field, row, &value, gradient) == SUPERCUBE_OK);
        assert(value == row[axes] || isnan(row[axes]));
        for (size_t axis = 0; axis < 4; axis++)
            assert(same(gradient[axis], axis < axes ? row[axes + 1 + axis] : 7));
    }
    /* The first row's point is a sample, which the cubic passes through. */
    float value, gradient[3];
    assert(supercube_eval_cubic(field, rows, &value, gradient) == SUPERCUBE_OK);
    assert(same(value, rows[axes]));
    float *gradients = malloc(count * axes * sizeof(float));
    assert(gradients);
    assert(supercube_eval_many_with_gradient(field, points, count, values, gradients) ==
           SUPERCUBE_OK);
    for (size_t i = 0; i < count; i++) {
        assert(same(values[i], rows[i * width + axes]));
        for (size_t axis = 0; axis < axes; axis++)
            assert(same(gradients[i * axes + axis], rows[i * width + axes + 1 + axis]));
    }
    free(gradients);
    free(points);
    free(values);
}

/* A row is an origin, a direction and a value, then the hit's t (NaN for none) and its normal. */
static void check_rays(const supercube_field *field, size_t axes, const float *rows, size_t count) {
    size_t hits = 0;
    for (const float *row = rows; count > 0; count--, row += 3 * axes + 2) {
        const float *direction = row + axes, value = row[2 * axes], t = row[2 * axes + 1];
        supercube_hit hit;
        assert(supercube_cast_ray(field, row, direction, INFINITY, value, &hit) == SUPERCUBE_OK);
        assert(isnan(t) ? !hit.found : hit.found && same(hit.t, t));
        if (!hit.found) continue;
        hits++;
        for (size_t axis = 0; axis < 3; axis++) {
            assert(same(hit.normal[axis], axis < axes ? row[2 * axes + 2 + axis] : 0));
            assert(axis >= axes ||
                   fabsf(hit.point[axis] - row[axis] - t * direction[axis]) < 0.01f);
        }
        assert(supercube_cast_ray(field, row, direction, t - 0.01f, value, &hit) == SUPERCUBE_OK);
        assert(!hit.found);
    }
    assert(hits >= 10);
}

static void check_outside(const supercube_field *field, const supercube_info *info) {
    const size_t axis = info->dimensions - 1;
    const float last = (float)(info->shape[axis] - 1);
    const float places[] = {0, last, -0.01f, last + 0.01f, NAN};
    for (size_t i = 0; i < sizeof places / sizeof *places; i++) {
        float point[3] = {9, 9, 9}, value, clamped;
        uint32_t inside = 7;
        point[axis] = places[i];
        assert(supercube_eval_checked(field, point, &value, &inside) == SUPERCUBE_OK);
        assert(supercube_eval(field, point, &clamped) == SUPERCUBE_OK);
        assert(i < 2 ? inside == 1 && value == clamped : inside == 0 && isnan(value));
    }
}

static void check_world(const supercube_field *field, const supercube_info *info) {
    const float point[3] = {3, 5, 7};
    double world[4] = {-1, -1, -1, -1};
    float back[3];
    assert(supercube_to_world(field, point, world) == SUPERCUBE_OK);
    assert(supercube_to_grid(field, world, back) == SUPERCUBE_OK);
    assert(world[info->dimensions] == -1);
    const float narrow[3] = {(float)world[0], (float)world[1], (float)world[2]};
    float narrow_back[3];
    assert(supercube_to_grid_f32(field, narrow, narrow_back) == SUPERCUBE_OK);
    assert(memcmp(narrow_back, point, info->dimensions * sizeof(float)) == 0);
    for (size_t i = 0; i < info->dimensions; i++) {
        /* The fixtures' axes are the world's. */
        assert(world[i] == info->origin[i] + point[i] * info->axes[i][i] && back[i] == point[i]);
    }
}

static void check_pointers(const supercube_field *field, const unsigned char *bytes, size_t len) {
    supercube_field other;
    supercube_hit hit;
    supercube_info info;
    float in[3] = {0}, out[3], value;
    double world[3] = {0};
    const supercube_status statuses[] = {
        supercube_open(NULL, bytes, len),
        supercube_open(&other, NULL, len),
        supercube_open_prefix(NULL, bytes, len),
        supercube_open_prefix(&other, NULL, len),
        supercube_describe(NULL, &info),
        supercube_describe(field, NULL),
        supercube_eval(NULL, in, &value),
        supercube_eval(field, NULL, &value),
        supercube_eval(field, in, NULL),
        supercube_eval_with_gradient(NULL, in, &value, out),
        supercube_eval_with_gradient(field, in, NULL, out),
        supercube_eval_with_gradient(field, NULL, &value, out),
        supercube_eval_with_gradient(field, in, out, NULL),
        supercube_eval_many(NULL, in, 1, out),
        supercube_eval_many(field, NULL, 1, out),
        supercube_eval_many(field, in, 1, NULL),
        supercube_eval_checked(field, in, NULL, &hit.found),
        supercube_eval_checked(field, in, &value, NULL),
        supercube_eval_many_with_gradient(field, in, 1, &value, NULL),
        supercube_to_grid_f32(field, NULL, out),
        supercube_to_grid(NULL, world, out),
        supercube_eval_many(field, in, SIZE_MAX, out),
        supercube_to_grid(field, NULL, out),
        supercube_to_grid(field, world, NULL),
        supercube_to_world(NULL, in, world),
        supercube_to_world(field, NULL, world),
        supercube_to_world(field, in, NULL),
        supercube_cast_ray(NULL, in, in, 1, 0, &hit),
        supercube_cast_ray(field, NULL, in, 1, 0, &hit),
        supercube_cast_ray(field, in, NULL, 1, 0, &hit),
        supercube_cast_ray(field, in, in, 1, 0, NULL),
    };
    for (size_t i = 0; i < sizeof statuses / sizeof *statuses; i++)
        assert(statuses[i] == SUPERCUBE_ERROR_POINTER);
}

static void check_refusals(unsigned char *bytes, size_t len) {
    supercube_field field = {{0}};
    supercube_info info;
    assert(supercube_describe(&field, &info) == SUPERCUBE_ERROR_NOT_OPEN);
    assert(supercube_open(&field, bytes, len) == SUPERCUBE_OK);
    assert(supercube_open(&field, bytes, len - 1) == SUPERCUBE_ERROR_TRUNCATED);
    assert(supercube_describe(&field, &info) == SUPERCUBE_ERROR_NOT_OPEN);
    if (supercube_open_prefix(&field, bytes, len - 1) != SUPERCUBE_ERROR_TRUNCATED) {
        assert(supercube_describe(&field, &info) == SUPERCUBE_OK && !info.complete &&
               info.level > 0);
    }
    assert(supercube_open(&field, bytes + 1, len - 1) == SUPERCUBE_ERROR_NOT_SCUBE);
    bytes[len - 1] ^= 1;
    assert(supercube_open(&field, bytes, len) == SUPERCUBE_ERROR_DAMAGED);
    bytes[10] = 4;
    assert(supercube_open(&field, bytes, len) == SUPERCUBE_ERROR_INVALID);
    bytes[8] = 99;
    assert(supercube_open(&field, bytes, len) == SUPERCUBE_ERROR_NEWER_VERSION);
}

int main(int argc, char **argv) {
    assert(argc == 4);
    size_t len, answers_len, rays_len;
    unsigned char *bytes = read_file(argv[1], &len);
    float *rows = read_file(argv[2], &answers_len);
    float *rays = read_file(argv[3], &rays_len);

    supercube_field field;
    supercube_info info;
    assert(supercube_open(&field, bytes, len) == SUPERCUBE_OK);
    assert(supercube_describe(&field, &info) == SUPERCUBE_OK && info.complete &&
           info.min < info.max);
    assert(info.shape[0] > 1 && (info.shape[2] > 1) == (info.dimensions == 3) &&
           info.axes[2][2] != 0);

    assert(info.has_missing == (strstr(argv[1], "radial.scube") != NULL));
    assert(info.periods[0] == (strstr(argv[1], "geoid.scube") ? 1440 : 0));

    const supercube_field copy = field;
    const size_t count = answers_len / sizeof(float) / (2 * info.dimensions + 1);
    check_answers(&copy, info.dimensions, rows, count);
    check_rays(&copy, info.dimensions, rays, rays_len / sizeof(float) / (3 * info.dimensions + 2));
    check_outside(&field, &info);
    check_world(&field, &info);
    check_pointers(&field, bytes, len);
    check_refusals(bytes, len);
    printf("%s: %zu answers are the host's\n", argv[1], count);
    free(bytes);
    free(rows);
    free(rays);
    return 0;
}
