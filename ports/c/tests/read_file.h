#include <assert.h>
#include <stdio.h>
#include <stdlib.h>

/* A whole file on the heap. */
static void *read_file(const char *path, size_t *len) {
    FILE *file = fopen(path, "rb");
    assert(file && fseek(file, 0, SEEK_END) == 0);
    *len = (size_t)ftell(file);
    rewind(file);
    void *bytes = malloc(*len);
    assert(bytes && fread(bytes, 1, *len, file) == *len);
    fclose(file);
    return bytes;
}
