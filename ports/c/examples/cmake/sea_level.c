/* Succeeds if sea level at Greenwich is about 46 m above the ellipsoid. */

#include "geoid.h"
#include "supercube.h"

int main(void) {
    const float greenwich[2] = {720.0f, 565.92f};
    supercube_field geoid;
    float height = 0.0f;

    supercube_status status = supercube_open(&geoid, geoid_scube, sizeof geoid_scube);
    if (status == SUPERCUBE_OK) status = supercube_eval(&geoid, greenwich, &height);
    return !(status == SUPERCUBE_OK && height > 44.0f && height < 47.0f);
}
