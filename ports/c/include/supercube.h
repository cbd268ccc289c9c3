/* Reads .scube files in place: a continuous scalar field with a guaranteed error.
 *
 * No function allocates, keeps state or blocks, so threads and interrupts may share an open field.
 * A point has as many coordinates as the field has axes, x first, and the samples lie at
 * 0, 1, ... n - 1. A null pointer is refused. No output may overlap another argument. */

#ifndef SUPERCUBE_H
#define SUPERCUBE_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* One of the codes below. It is no enum, whose size would depend on the compiler's flags. */
typedef int32_t supercube_status;

enum {
    SUPERCUBE_OK = 0,
    SUPERCUBE_POINTER = 1,       /* a null or misaligned pointer, or an impossible count */
    SUPERCUBE_NOT_OPEN = 2,      /* the field is zeroed, or failed to open */
    SUPERCUBE_NOT_SCUBE = 3,     /* the bytes are something else */
    SUPERCUBE_NEWER_VERSION = 4, /* the format is newer than this library */
    SUPERCUBE_DIMENSIONS = 5,    /* the library was built without that number of axes */
    SUPERCUBE_TRUNCATED = 6,     /* the bytes end too soon */
    SUPERCUBE_DAMAGED = 7,       /* a checksum does not match */
    SUPERCUBE_INVALID = 8,       /* a part of the file is impossible or unknown */
    SUPERCUBE_PLACEMENT = 9      /* the map to the world cannot be inverted */
};

/* An open field. It may be copied, and needs no closing. */
typedef struct supercube_field {
    uint64_t opaque[32];
} supercube_field;

typedef struct supercube_info {
    uint32_t dimensions; /* the number of axes: 1, 2 or 3 */
    uint32_t shape[3];   /* the samples along each axis; 1 past the last axis */
    uint32_t period[3];  /* after how many steps an axis repeats, or 0 */
    uint32_t level;      /* the finest level there: 0, or more for a coarser prefix */
    uint32_t complete;   /* 1 if the whole file is there */
    float max_error;     /* the largest difference from the source; a prefix has its own */
    float min, max;      /* the source's range */
    double origin[3];    /* world = origin + x * axes[0] + y * axes[1] + z * axes[2] */
    double axes[3][3];
} supercube_info;

/* Where a ray crosses a level set. All of it is 0 for a miss, and so are axes past the last. */
typedef struct supercube_hit {
    uint32_t found;  /* 1 if there is a crossing */
    uint32_t rising; /* 1 if the ray passes into the values above the level */
    float t;         /* the point is origin + t * direction */
    float point[3];
    float normal[3]; /* of unit length in grid coordinates, towards lower values */
} supercube_hit;

/* Checks a file and opens it. The bytes are not copied: they need no alignment, and must stay as
 * they are while the field is used. Bytes after the file's end are ignored. */
supercube_status supercube_open(supercube_field *field, const void *bytes, size_t len);

/* Opens the first bytes of a file as the finest field that they hold whole. */
supercube_status supercube_open_prefix(supercube_field *field, const void *bytes, size_t len);

/* The field's shape, error, range and place in the world. */
supercube_status supercube_describe(const supercube_field *field, supercube_info *info);

/* The value at a point. A point outside is clamped to the domain, or wrapped along a periodic
 * axis. The value is NaN if a coordinate is, or if it depends on a missing sample. */
supercube_status supercube_eval(const supercube_field *field, const float *point, float *value);

/* The value, and its derivative per grid step along each axis. */
supercube_status supercube_gradient(const supercube_field *field, const float *point, float *value,
                                    float *gradient);

/* The values at `count` points that follow one another: faster than one by one, and the same. */
supercube_status supercube_eval_many(const supercube_field *field, const float *points,
                                     size_t count, float *values);

/* The first point origin + t * direction, for t from 0 to `limit` (which may be INFINITY), at
 * which the field crosses `value`. The ray may start outside. It passes through missing samples,
 * and does not wrap around a periodic axis. */
supercube_status supercube_cast_ray(const supercube_field *field, const float *origin,
                                    const float *direction, float limit, float value,
                                    supercube_hit *hit);

/* The point at a place in the world, such as a longitude and latitude. */
supercube_status supercube_to_grid(const supercube_field *field, const double *world, float *point);

/* One line that explains a status. It is never null, and lasts for ever. */
const char *supercube_message(supercube_status status);

#ifdef __cplusplus
}
#endif

#endif
