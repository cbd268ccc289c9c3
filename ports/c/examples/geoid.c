/* The height of sea level at Greenwich, from a geoid that is compiled into the program. */

#include <stdio.h>

#include "geoid.h" /* from: supercube embed geoid.scube -o geoid.h */
#include "supercube.h"

int main(void) {
    const double greenwich[2] = {0.0, 51.48};
    supercube_field geoid;
    float point[2], height;

    supercube_status status = supercube_open(&geoid, geoid_scube, sizeof geoid_scube);
    if (status == SUPERCUBE_OK) status = supercube_to_grid(&geoid, greenwich, point);
    if (status == SUPERCUBE_OK) status = supercube_eval(&geoid, point, &height);
    if (status != SUPERCUBE_OK) {
        fprintf(stderr, "geoid: %s\n", supercube_message(status));
        return 1;
    }
    printf("At Greenwich, sea level is %.0f m above the ellipsoid.\n", height);
    return 0;
}
