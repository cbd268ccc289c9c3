/* Reads .scube files in place: continuous scalar fields with a guaranteed error.
 *
 *     supercube_field field;
 *     const float point[3] = {30.5f, 54.25f, 45.0f};
 *     float value;
 *     supercube_status status = supercube_open(&field, bytes, len);
 *     if (status == SUPERCUBE_OK) status = supercube_eval(&field, point, &value);
 *     if (status != SUPERCUBE_OK) fprintf(stderr, "%s\n", supercube_message(status));
 *
 * A point, direction or gradient has as many numbers as the field has axes, x first. Points are in
 * grid coordinates: the samples lie at 0, 1, ... n - 1.
 *
 * No function allocates. Those on a supercube_field keep no state and do not block, so threads and
 * interrupts may share one. A file from `--prefer smallest` has the functions supercube_packed_*,
 * and one with channels, uneven axes or frames has supercube_table_*.
 * A null pointer is refused. No output may overlap another argument.
 *
 * Later versions may add functions and status codes, and put members where `reserved` is now. The
 * size of each struct, the place of each member and the number of each code stay as they are. */

#ifndef SUPERCUBE_H
#define SUPERCUBE_H

#include <stddef.h>
#include <stdint.h>

/* The library's version, for `#if` around what a later one adds. */
#define SUPERCUBE_VERSION_MAJOR 0
#define SUPERCUBE_VERSION_MINOR 1

#ifdef __cplusplus
extern "C" {
#endif

/* SUPERCUBE_OK, or an error: one of the codes below or of a later version. It is no enum, whose
 * size would depend on the compiler's flags. */
typedef int32_t supercube_status;

enum {
    SUPERCUBE_OK = 0,                  /* no error */
    SUPERCUBE_ERROR_POINTER = 1,       /* a null or misaligned pointer, or an impossible count */
    SUPERCUBE_ERROR_NOT_OPEN = 2,      /* the field is zeroed, or failed to open */
    SUPERCUBE_ERROR_NOT_SCUBE = 3,     /* the bytes are something else */
    SUPERCUBE_ERROR_NEWER_VERSION = 4, /* the format is newer than this library */
    SUPERCUBE_ERROR_DIMENSIONS = 5,    /* the library was built without that number of axes */
    SUPERCUBE_ERROR_TRUNCATED = 6,     /* the bytes end too soon */
    SUPERCUBE_ERROR_DAMAGED = 7,       /* a checksum does not match */
    SUPERCUBE_ERROR_INVALID = 8,       /* a part of the file is impossible or unknown */
    SUPERCUBE_ERROR_PLACEMENT = 9,     /* the map to the world cannot be inverted */
    SUPERCUBE_ERROR_UNSUPPORTED = 10,  /* a kind of .scube file that this function does not read */

    /* Only the functions for packed files and tables give these. */
    SUPERCUBE_ERROR_READ = 16,       /* the callback failed */
    SUPERCUBE_ERROR_CACHE = 17,      /* the cache cannot hold one block */
    SUPERCUBE_ERROR_NOT_PACKED = 18, /* the file is another kind of .scube file */
    SUPERCUBE_ERROR_ARGUMENT = 19    /* a length, channel or flag does not fit the table */
};

/* An open field. It may be copied, and needs no closing. */
typedef struct supercube_field {
    uint64_t opaque[8 * sizeof(void *)]; /* for the library alone */
} supercube_field;

/* What supercube_describe tells. A point's place in the world is
 * origin + x * axes[0] + y * axes[1] + z * axes[2]. */
typedef struct supercube_info {
    double origin[3];      /* the first sample's place in the world */
    double axes[3][3];     /* for each axis, the step in the world from one sample to the next */
    uint32_t dimensions;   /* the number of axes: 1, 2 or 3 */
    uint32_t shape[3];     /* the samples along each axis; 1 past the last axis */
    uint32_t periods[3];   /* after how many steps each axis repeats; 0 if it does not */
    uint32_t level;        /* the finest cells are 2^level steps wide; 0 but for a prefix */
    uint32_t complete;     /* 1 if the whole file is there, else 0 */
    uint32_t has_missing;  /* 1 if some samples are missing, so that queries near them give NaN */
    float max_error;       /* the largest difference from the source, or INFINITY if unmeasured */
    float min;             /* the source's smallest value */
    float max;             /* the source's largest value */
    uint32_t reserved[27]; /* not to be read */
} supercube_info;

/* Where a ray crosses a level set. A miss gives zeros, and so do axes past the last. */
typedef struct supercube_hit {
    uint32_t found;       /* 1 if there is a crossing, else 0 */
    uint32_t rising;      /* 1 if the ray passes into the higher values, else 0 */
    float t;              /* the point is origin + t * direction */
    float point[3];       /* in grid coordinates */
    float normal[3];      /* of unit length in grid coordinates, towards lower values */
    uint32_t reserved[7]; /* not to be read */
} supercube_hit;

/* Checks a whole file and opens it. The bytes are not copied: they need no alignment, and must stay
 * as they are while the field is used. Bytes after the file's end are ignored. */
supercube_status supercube_open(supercube_field *field, const void *bytes, size_t len);

/* Opens the first bytes of a file as the finest field that they hold whole, which has its own
 * `max_error` and `level`. Too few bytes for any field are SUPERCUBE_ERROR_TRUNCATED.
 *
 *     if (supercube_open_prefix(&field, download, received) == SUPERCUBE_OK) draw(&field); */
supercube_status supercube_open_prefix(supercube_field *field, const void *bytes, size_t len);

/* The field's shape, error, range and place in the world.
 *
 *     supercube_info info;
 *     if (supercube_describe(&field, &info) == SUPERCUBE_OK) printf("%g\n", info.max_error); */
supercube_status supercube_describe(const supercube_field *field, supercube_info *info);

/* The value at a point. A point outside is clamped to the domain, or wrapped along a periodic
 * axis. The value is NaN if a coordinate is, or if it depends on a missing sample. */
supercube_status supercube_eval(const supercube_field *field, const float *point, float *value);

/* As supercube_eval, but nothing is clamped. `inside` becomes 1 if the point lies in the domain,
 * faces included. If not, it becomes 0 and the value NaN, which is no error. A periodic axis has no
 * outside. Inside, the value is NaN only beside a missing sample.
 *
 *     uint32_t inside;
 *     status = supercube_eval_checked(&terrain, point, &height, &inside); */
supercube_status supercube_eval_checked(const supercube_field *field, const float *point,
                                        float *value, uint32_t *inside);

/* The value at a point, and its derivative per grid step along each axis.
 *
 *     float value, gradient[3];
 *     status = supercube_eval_with_gradient(&field, point, &value, gradient); */
supercube_status supercube_eval_with_gradient(const supercube_field *field, const float *point,
                                              float *value, float *gradient);

/* As supercube_eval_with_gradient, on a cubic that passes through the samples and has a continuous
 * gradient. Beside a missing sample it is linear. */
supercube_status supercube_eval_cubic(const supercube_field *field, const float *point,
                                      float *value, float *gradient);

/* The values at `count` points that follow one another: faster than one by one, and the same. It
 * takes about 50 KB of stack on a desktop, a phone or a server, and little anywhere else.
 *
 *     const float points[] = {1, 2, 3, 4, 5, 6};
 *     float values[2];
 *     status = supercube_eval_many(&field, points, 2, values); */
supercube_status supercube_eval_many(const supercube_field *field, const float *points,
                                     size_t count, float *values);

/* As supercube_eval_many, and each point's gradient. They follow one another as the points do. */
supercube_status supercube_eval_many_with_gradient(const supercube_field *field,
                                                   const float *points, size_t count, float *values,
                                                   float *gradients);

/* The first point origin + t * direction, for t from 0 to `limit`, at which the field crosses
 * `value`. A miss is no error. The ray may start outside. It passes through missing samples, and
 * does not wrap around a periodic axis.
 *
 *     const float origin[3] = {45, -20, 45}, direction[3] = {0, 1, 0};
 *     supercube_hit hit;
 *     status = supercube_cast_ray(&field, origin, direction, INFINITY, 60.0f, &hit); */
supercube_status supercube_cast_ray(const supercube_field *field, const float *origin,
                                    const float *direction, float limit, float value,
                                    supercube_hit *hit);

/* The point at a place in the world. Both have as many coordinates as the field has axes. On a
 * geographic grid, longitudes count modulo 360.
 *
 *     const double greenwich[2] = {0.0, 51.48};
 *     float point[2];
 *     status = supercube_to_grid(&geoid, greenwich, point); */
supercube_status supercube_to_grid(const supercube_field *field, const double *world, float *point);

/* As supercube_to_grid with no arithmetic in doubles, which takes a microcontroller kilobytes of
 * code. A float places a longitude to within two metres. */
supercube_status supercube_to_grid_f32(const supercube_field *field, const float *world,
                                       float *point);

/* A point's place in the world: the reverse of supercube_to_grid. */
supercube_status supercube_to_world(const supercube_field *field, const float *point,
                                    double *world);

/* Packed files stay in flash, on a card or on a server, and are read block by block through a
 * cache:
 *
 *     static unsigned char cache[20000];
 *     static supercube_packed terrain;
 *     status = supercube_packed_open(&terrain, read_card, &file, cache, sizeof cache);
 *     if (status == SUPERCUBE_OK) status = supercube_packed_eval(&terrain, point, &height);
 *
 * A query reads at most twice, unless its block is in the cache. If a read fails or its bytes are
 * damaged, the query gives an error and writes no value. The next one may succeed. */

/* An open packed file. It must not be copied, one call at a time may use it, and it needs no
 * closing. */
typedef struct supercube_packed {
    uint64_t opaque[160]; /* for the library alone */
} supercube_packed;

/* Copies `len` bytes from the position `at` of a file to `out`. It returns their number, which is
 * less only if the file ends there, or a negative number if it failed. `len` is under 2^25. */
typedef int32_t (*supercube_read)(void *context, uint64_t at, void *out, size_t len);

/* Sets `len` to the size in bytes of a cache for `blocks` blocks of this file. The command
 * `supercube info` prints it too. */
supercube_status supercube_packed_cache_len(supercube_read read, void *context, size_t blocks,
                                            size_t *len);

/* Reads about a kilobyte at the start of a file. The cache needs no alignment, holds as many blocks
 * as fit, and is the library's while the file is used. `context` is only handed to `read`. */
supercube_status supercube_packed_open(supercube_packed *packed, supercube_read read, void *context,
                                       void *cache, size_t cache_len);

/* As supercube_describe. */
supercube_status supercube_packed_describe(supercube_packed *packed, supercube_info *info);

/* As supercube_eval. */
supercube_status supercube_packed_eval(supercube_packed *packed, const float *point, float *value);

/* As supercube_eval_with_gradient. */
supercube_status supercube_packed_eval_with_gradient(supercube_packed *packed, const float *point,
                                                     float *value, float *gradient);

/* As supercube_eval_cubic. Near the faces of a block it needs the neighbours too: up to 2 blocks in
 * all in 1D, 4 in 2D and 8 in 3D. */
supercube_status supercube_packed_eval_cubic(supercube_packed *packed, const float *point,
                                             float *value, float *gradient);

/* As supercube_eval_many. Each block is read once, however small the cache is. If one fails, all
 * values are NaN. */
supercube_status supercube_packed_eval_many(supercube_packed *packed, const float *points,
                                            size_t count, float *values);

/* The value at a place in the world. It keeps the digits that a float loses on a long axis. */
supercube_status supercube_packed_eval_world(supercube_packed *packed, const double *world,
                                             float *value);

/* As supercube_to_grid. */
supercube_status supercube_packed_to_grid(supercube_packed *packed, const double *world,
                                          float *point);

/* As supercube_to_world. */
supercube_status supercube_packed_to_world(supercube_packed *packed, const float *point,
                                           double *world);

/* `cached` becomes 1 if a query at the point would read and decode nothing, and else 0. */
supercube_status supercube_packed_is_cached(supercube_packed *packed, const float *point,
                                            uint32_t *cached);

/* Brings a point's block into the cache, in place of the one that was unused for longest. */
supercube_status supercube_packed_load(supercube_packed *packed, const float *point);

/* The value of the coarse overview in the file's first bytes, and that overview's largest error. It
 * takes the room of one block in the cache. */
supercube_status supercube_packed_eval_overview(supercube_packed *packed, const float *point,
                                                float *value, float *max_error);

/* A table has a field for each channel and frame, on one grid whose axes may be uneven. A file with
 * a single field is a table of one channel. A point has a world coordinate for each axis, and then
 * one for the frames if there are any:
 *
 *     static supercube_table air;
 *     static supercube_field slots[3];
 *     const double point[3] = {10.5, 47.0, 850.0};
 *     float uvt[3];
 *     status = supercube_table_open(&air, bytes, len, slots, 3);
 *     if (status == SUPERCUBE_OK)
 *         status = supercube_table_eval(&air, 0, SUPERCUBE_ALL_CHANNELS, point, 3, uvt, 3); */

/* An open table. It must not be copied, one call at a time may use it, and it needs no closing. */
typedef struct supercube_table {
    uint64_t opaque[320]; /* for the library alone */
} supercube_table;

/* What supercube_table_describe tells. An uneven axis has its mean step in `axes`. */
typedef struct supercube_table_info {
    double origin[3];      /* as in supercube_info */
    double axes[3][3];     /* likewise */
    uint32_t dimensions;   /* the number of the grid's axes: 1, 2 or 3 */
    uint32_t shape[3];     /* the samples along each axis; 1 past the last axis */
    uint32_t periods[3];   /* after how many steps each axis repeats; 0 if it does not */
    uint32_t uneven[3];    /* 1 for an axis that has coordinates of its own, else 0 */
    uint32_t channels;     /* at least 1 */
    uint32_t frames;       /* 0 if a point has no coordinate for them */
    uint32_t reserved[28]; /* not to be read */
} supercube_table_info;

/* UTF-8 that lies in a table's bytes. No zero ends it, so print it with "%.*s". */
typedef struct supercube_text {
    const char *start;
    size_t len;
} supercube_text;

/* What supercube_table_channel tells. */
typedef struct supercube_channel {
    supercube_text name;  /* empty if the source gave none */
    supercube_text unit;  /* likewise */
    float max_error;      /* the largest difference from the source, in any frame */
    float min;            /* the source's smallest value */
    float max;            /* the source's largest value */
    uint32_t reserved[5]; /* not to be read */
} supercube_channel;

/* The flags of a query, to be joined with `|`. With none it is linear, in world coordinates, and
 * clamps a point outside. */
enum {
    SUPERCUBE_CUBIC = 1,      /* as supercube_eval_cubic; between frames it stays linear */
    SUPERCUBE_IN_GRID = 2,    /* the point counts samples and frames from 0 */
    SUPERCUBE_OUTSIDE_NAN = 4 /* a point outside gets NaN */
};

/* In place of one channel's number. */
enum { SUPERCUBE_ALL_CHANNELS = -1 };

/* Checks a whole file from `--prefer size` or `speed`, and opens it in place as supercube_open
 * does. Each of the `count` slots keeps one of the table's fields open, and the library owns them
 * while the table is used. Give one slot for each channel, or two for each if there are frames.
 * With fewer, queries are slower. */
supercube_status supercube_table_open(supercube_table *table, const void *bytes, size_t len,
                                      supercube_field *slots, size_t count);

/* Opens a file from `--prefer smallest` as supercube_packed_open does. The memory holds the file's
 * head, which describes its axes and channels. The rest of the memory is one cache for all channels
 * and frames. */
supercube_status supercube_table_open_packed(supercube_table *table, supercube_read read,
                                             void *context, void *memory, size_t memory_len);

/* Sets `len` to the bytes of memory that supercube_table_open_packed needs for the head and for
 * `blocks` blocks. The command `supercube info` prints it too. The head is read into `scratch`. If
 * that is too short, the status is SUPERCUBE_ERROR_CACHE and `len` is the head's length. */
supercube_status supercube_table_memory_len(supercube_read read, void *context, void *scratch,
                                            size_t scratch_len, size_t blocks, size_t *len);

/* The table's shape, and the numbers of its channels and frames. */
supercube_status supercube_table_describe(supercube_table *table, supercube_table_info *info);

/* The name, unit, error and range of a channel, counted from 0. */
supercube_status supercube_table_channel(supercube_table *table, size_t channel,
                                         supercube_channel *info);

/* A text that describes the table, such as "z_name", "z_unit" or, for the frames, "t_unit". It is
 * empty if the file has none. */
supercube_status supercube_table_text(supercube_table *table, const char *key,
                                      supercube_text *text);

/* The world coordinates of a point that counts samples and frames. Both have `len` numbers. */
supercube_status supercube_table_to_world(supercube_table *table, const double *point, size_t len,
                                          double *world);

/* The values of one channel or of all, at a point of `len` coordinates. Unless `len` and `count`
 * are just what the table takes and gives, the status is SUPERCUBE_ERROR_ARGUMENT. */
supercube_status supercube_table_eval(supercube_table *table, uint32_t flags, int32_t channel,
                                      const double *point, size_t len, float *values, size_t count);

/* As supercube_table_eval. `gradients` gets `len` derivatives for each value, per unit of the
 * point's coordinates. */
supercube_status supercube_table_eval_with_gradient(supercube_table *table, uint32_t flags,
                                                    int32_t channel, const double *point,
                                                    size_t len, float *values, size_t count,
                                                    float *gradients);

/* One line that explains any status. It is never null, and lasts for ever. Its words may change. */
const char *supercube_message(supercube_status status);

#ifdef __cplusplus
}
#endif

#endif
