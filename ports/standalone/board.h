/* The little that a program needs of an emulated board. `main`'s result ends the run. */

#ifndef BOARD_H
#define BOARD_H

#include <stdint.h>

void print(const char *text);

/* The instructions of one call, or 0 on a board that cannot count them. */
uint32_t instructions(void (*job)(void));

#endif
