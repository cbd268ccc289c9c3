/* abi ROOT2.scube: what compiled programs rely on, and so must never change. It prints the
 * header's version. */

#include <string.h>

#include "read_file.h"
#include "supercube.h"

static void check_structs(void) {
    assert(sizeof(supercube_field) == 64 * sizeof(void *));

    assert(sizeof(supercube_info) == 256);
    assert(offsetof(supercube_info, origin) == 0);
    assert(offsetof(supercube_info, axes) == 24);
    assert(offsetof(supercube_info, dimensions) == 96);
    assert(offsetof(supercube_info, shape) == 100);
    assert(offsetof(supercube_info, periods) == 112);
    assert(offsetof(supercube_info, level) == 124);
    assert(offsetof(supercube_info, complete) == 128);
    assert(offsetof(supercube_info, has_missing) == 132);
    assert(offsetof(supercube_info, max_error) == 136);
    assert(offsetof(supercube_info, min) == 140);
    assert(offsetof(supercube_info, max) == 144);

    assert(sizeof(supercube_hit) == 64);
    assert(offsetof(supercube_hit, found) == 0);
    assert(offsetof(supercube_hit, rising) == 4);
    assert(offsetof(supercube_hit, t) == 8);
    assert(offsetof(supercube_hit, point) == 12);
    assert(offsetof(supercube_hit, normal) == 24);
}

/* Each code has its number, and the library means the same by it. */
static void check_codes(void) {
    const struct {
        supercube_status status;
        const char *words;
    } codes[] = {
        {SUPERCUBE_OK, "no error"},
        {SUPERCUBE_ERROR_POINTER, "pointer"},
        {SUPERCUBE_ERROR_NOT_OPEN, "not open"},
        {SUPERCUBE_ERROR_NOT_SCUBE, "not a .scube"},
        {SUPERCUBE_ERROR_NEWER_VERSION, "newer"},
        {SUPERCUBE_ERROR_DIMENSIONS, "axes"},
        {SUPERCUBE_ERROR_TRUNCATED, "cut short"},
        {SUPERCUBE_ERROR_DAMAGED, "checksum"},
        {SUPERCUBE_ERROR_INVALID, "invalid"},
        {SUPERCUBE_ERROR_PLACEMENT, "inverted"},
        {SUPERCUBE_ERROR_UNSUPPORTED, "only octrees"},
    };
    const supercube_status count = sizeof codes / sizeof *codes;
    for (supercube_status i = 0; i < count; i++) {
        assert(codes[i].status == i && strstr(supercube_message(i), codes[i].words));
    }
    assert(strstr(supercube_message(count), "unknown status"));
    assert(strstr(supercube_message(-1), "unknown status"));
}

int main(int argc, char **argv) {
    assert(argc == 2);
    check_structs();
    check_codes();

    size_t len;
    void *bytes = read_file(argv[1], &len);
    supercube_field field;
    assert(supercube_open(&field, bytes, len) == SUPERCUBE_ERROR_UNSUPPORTED);
    free(bytes);
    printf("%d.%d\n", SUPERCUBE_VERSION_MAJOR, SUPERCUBE_VERSION_MINOR);
    return 0;
}
