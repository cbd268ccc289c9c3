/* table FILE.scube FILE.csv: a golden table gives the answers that the command gave. */

#include <math.h>
#include <string.h>

#include "read_file.h"
#include "supercube.h"

static size_t file_len;

static int32_t read_memory(void *context, uint64_t at, void *out, size_t len) {
    if (at > file_len) at = file_len;
    if (len > file_len - at) len = file_len - (size_t)at;
    memcpy(out, (const char *)context + at, len);
    return (int32_t)len;
}

/* Opens either kind of table, and gives the memory that it has taken. */
static void *open_table(supercube_table *table, void *bytes) {
    static supercube_field slots[4];
    supercube_status status = supercube_table_open(table, bytes, file_len, slots, 4);
    if (status == SUPERCUBE_OK) return NULL;
    assert(status == SUPERCUBE_ERROR_UNSUPPORTED);

    char scratch[2000];
    size_t head_len, len;
    status = supercube_table_memory_len(read_memory, bytes, scratch, 9, 1, &head_len);
    assert(status == SUPERCUBE_ERROR_CACHE);
    status = supercube_table_memory_len(read_memory, bytes, scratch, head_len, 1, &len);
    assert(status == SUPERCUBE_OK && len > head_len);
    void *memory = malloc(len);
    status = supercube_table_open_packed(table, read_memory, bytes, memory, len - 1);
    assert(status == SUPERCUBE_ERROR_CACHE);
    assert(supercube_table_open_packed(table, read_memory, bytes, memory, len) == SUPERCUBE_OK);
    return memory;
}

static void expect(FILE *rows, float own) {
    float expected;
    assert(fscanf(rows, "%f,", &expected) == 1);
    assert(own == expected || (isnan(own) && isnan(expected)));
}

static void check_row(supercube_table *table, FILE *rows, size_t len, size_t channels) {
    double point[4];
    for (size_t axis = 0; axis < len; axis++) assert(fscanf(rows, "%lf,", &point[axis]) == 1);
    for (uint32_t flags = 0; flags <= SUPERCUBE_CUBIC; flags++) {
        float values[2], gradients[8], one;
        supercube_status status = supercube_table_eval_with_gradient(
            table, flags, SUPERCUBE_ALL_CHANNELS, point, len, values, channels, gradients);
        assert(status == SUPERCUBE_OK);
        for (size_t channel = 0; channel < channels; channel++) {
            status = supercube_table_eval(table, flags, (int32_t)channel, point, len, &one, 1);
            assert(status == SUPERCUBE_OK && (one == values[channel] || isnan(values[channel])));
            expect(rows, one);
            for (size_t axis = 0; axis < len; axis++) expect(rows, gradients[channel * len + axis]);
        }
    }
}

static void check_arguments(supercube_table *table, size_t len) {
    const double grid[4] = {2, 2, 2, 2}, far[4] = {-1e9, -1e9, -1e9, -1e9};
    double world[4];
    float a, b[3];
    assert(supercube_table_to_world(table, grid, len, world) == SUPERCUBE_OK);
    assert(supercube_table_eval(table, SUPERCUBE_IN_GRID, 0, grid, len, &a, 1) == SUPERCUBE_OK);
    assert(supercube_table_eval(table, 0, 0, world, len, b, 1) == SUPERCUBE_OK && a == b[0]);
    assert(supercube_table_eval(table, SUPERCUBE_OUTSIDE_NAN, 0, far, len, &a, 1) == SUPERCUBE_OK);
    assert(isnan(a));
    const supercube_status refusals[] = {
        supercube_table_eval(table, 0, 0, grid, len - 1, b, 1),
        supercube_table_eval(table, 0, SUPERCUBE_ALL_CHANNELS, grid, len, b, 3),
        supercube_table_eval(table, 0, 2, grid, len, b, 1),
        supercube_table_eval(table, 8, 0, grid, len, b, 1),
    };
    for (size_t i = 0; i < 4; i++) assert(refusals[i] == SUPERCUBE_ERROR_ARGUMENT);
    assert(strstr(supercube_message(SUPERCUBE_ERROR_ARGUMENT), "table"));
    supercube_table copy = *table;
    assert(supercube_table_eval(&copy, 0, 0, grid, len, b, 1) == SUPERCUBE_ERROR_NOT_OPEN);
}

int main(int argc, char **argv) {
    assert(argc == 3 && sizeof(supercube_table_info) == 256);
    void *bytes = read_file(argv[1], &file_len);
    supercube_field field;
    assert(supercube_open(&field, bytes, file_len) == SUPERCUBE_ERROR_UNSUPPORTED);

    supercube_table table;
    supercube_table_info info;
    supercube_channel channel;
    supercube_text text;
    void *memory = open_table(&table, bytes);
    assert(supercube_table_describe(&table, &info) == SUPERCUBE_OK);
    assert(info.uneven[0] + info.uneven[1] + info.uneven[2] == 1);
    assert(supercube_table_text(&table, "none", &text) == SUPERCUBE_OK && text.len == 0);
    assert(supercube_table_channel(&table, info.channels, &channel) == SUPERCUBE_ERROR_ARGUMENT);
    assert(supercube_table_channel(&table, info.channels - 1, &channel) == SUPERCUBE_OK);
    assert(channel.name.len > 0 && channel.max_error < 0.11f && channel.min < channel.max);

    const size_t len = info.dimensions + (info.frames > 0);
    FILE *rows = fopen(argv[2], "r");
    assert(rows);
    for (int row = 0; row < 64; row++) check_row(&table, rows, len, info.channels);
    fclose(rows);
    check_arguments(&table, len);
    printf("%.*s of %s: the same bits as on the host\n", (int)channel.name.len, channel.name.start,
           argv[1]);
    free(memory);
    free(bytes);
    return 0;
}
