/* Compares a standalone header's answers with the host's, and counts the instructions of a query.
 * AXES is the field's number of axes. */

#include "board.h"
#include "field.h"

#if AXES == 1
#define POINT point[0]
#elif AXES == 2
#define POINT point[0], point[1]
#else
#define POINT point[0], point[1], point[2]
#endif

/* Rows of floats: a point, its value and its gradient. */
static const unsigned char answers[] SUPERCUBE_IN_FLASH = {
#include "answers.inc"
};
enum { COLUMNS = 2 * AXES + 1, ROWS = sizeof answers / 4 / COLUMNS };

static volatile float point[AXES], result;

static uint32_t answer(int row, int column) {
    const unsigned char *bytes = answers + 4 * (row * COLUMNS + column);
    uint32_t bits = 0;
    for (int byte = 3; byte >= 0; byte--) bits = bits << 8 | SUPERCUBE_BYTE(bytes + byte);
    return bits;
}

/* Processors differ in the sign and payload of a NaN, and in no other bit. */
static int is_same(float own, uint32_t expected) {
    const union {
        float number;
        uint32_t bits;
    } both = {own};
    return both.bits == expected || (own != own && (expected & 0x7fffffff) > 0x7f800000);
}

static void query(void) { result = field_eval(POINT); }

static void print_number(uint32_t number, const char *after) {
    const char digit[2] = {(char)('0' + number % 10), 0};
    if (number >= 10) print_number(number / 10, "");
    print(digit);
    print(after);
}

int main(void) {
    uint32_t total = 0, worst = 0;
    for (int row = 0; row < ROWS; row++) {
        for (int axis = 0; axis < AXES; axis++)
            point[axis] = field_float_of_bits(answer(row, axis));
        union {
            field_vector vector;
            float parts[AXES];
        } gradient = {field_gradient(POINT)};
        query();
        int is_right = is_same(result, answer(row, AXES));
        for (int axis = 0; axis < AXES; axis++) {
            is_right &= is_same(gradient.parts[axis], answer(row, AXES + 1 + axis));
        }
        if (!is_right) {
            print_number((uint32_t)row, " is the first row that differs from the host's\n");
            return 1;
        }
        const uint32_t cost = instructions(query);
        total += cost;
        worst = cost > worst ? cost : worst;
    }
    print_number(total / ROWS, " ");
    print_number(worst, " agreed\n");
    return 0;
}
