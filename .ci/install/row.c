/* A user's program. It prints the values along x, through the middle of the sample scan. */

#include "brain.h"
#include "supercube.h"

#if __STDC_HOSTED__
#include <stdio.h>
static void print(const char *text) { fputs(text, stdout); }
#else
#include "board.h"
#endif

/* The boards have no printf. The scan's values are under 1000, so this prints 061250e-3 for 61.25.
 */
static void print_value(float value) {
    static char text[7];
    uint32_t thousandths = (uint32_t)((value < 0 ? -value : value) * 1000.0f);
    for (int digit = 5; digit >= 0; digit--, thousandths /= 10) {
        text[digit] = (char)('0' + thousandths % 10);
    }
    if (value < 0) print("-");
    print(text);
    print("e-3\n");
}

int main(void) {
    supercube_field brain;
    if (supercube_open(&brain, brain_scube, sizeof brain_scube) != SUPERCUBE_OK) return 1;
    for (int x = 0; x <= 90; x++) {
        const float point[3] = {(float)x, 54.0f, 45.0f};
        float value;
        if (supercube_eval(&brain, point, &value) != SUPERCUBE_OK) return 1;
        if (!(value > -1000.0f && value < 1000.0f)) return 1;
        print_value(value);
    }
    return 0;
}
