/* An ATmega under simavr, which shows what goes to the serial port. */

#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>

#include "board.h"

void print(const char *text) {
    UCSR0B = 1 << TXEN0;
    for (; *text; text++) {
        loop_until_bit_is_set(UCSR0A, UDRE0);
        UDR0 = (uint8_t)*text;
    }
}

uint32_t instructions(void (*job)(void)) {
    (void)job;
    return 0;
}

/* A sleep that nothing can end stops the simulator. */
__attribute__((destructor)) static void stop(void) {
    cli();
    sleep_mode();
}
