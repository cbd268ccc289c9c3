// Prints the height of sea level at Greenwich. Write geoid.h beside this file first:
//
//     supercube build geoid.nrrd -o uno.scube --size 16KB --wrap x
//     supercube embed uno.scube -o geoid.h --name geoid --standalone

#include "geoid.h"

void setup() {
    Serial.begin(9600);
    Serial.println(geoid_eval_world(0.0f, 51.48f), 4);
}

void loop() {}
