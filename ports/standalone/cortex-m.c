/* QEMU's Cortex-M boards, with semihosting and `-icount shift=0`. */

#include "board.h"

#define CPACR (*(volatile uint32_t *)0xe000ed88)
#define SYSTICK_CONTROL (*(volatile uint32_t *)0xe000e010)
#define SYSTICK_RELOAD (*(volatile uint32_t *)0xe000e014)
#define SYSTICK_COUNT (*(volatile uint32_t *)0xe000e018)
#define TICK_MASK 0xffffffu

enum { WRITE = 0x04, EXIT = 0x18, SUCCESS = 0x20026, FAILURE = 0x20023 };
/* Enough calls to see within a tick. */
enum { CALLS = 8 };

int main(void);
void reset(void);

static void host(uint32_t operation, uintptr_t argument) {
    register uint32_t r0 __asm__("r0") = operation;
    register uintptr_t r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
}

void print(const char *text) { host(WRITE, (uintptr_t)text); }

static void million_instructions(void) {
    uint32_t rounds = 500000;
    __asm__ volatile(".syntax unified\n1: subs %0, #1\nbne 1b" : "+l"(rounds) : : "cc");
}

static uint32_t ticks(void (*volatile job)(void), int calls) {
    const uint32_t start = SYSTICK_COUNT;
    while (calls--) job();
    return (start - SYSTICK_COUNT) & TICK_MASK;
}

/* Under `icount`, the clock advances in step with the instructions. */
uint32_t instructions(void (*job)(void)) {
    static uint32_t ticks_a_million;
    if (!ticks_a_million) ticks_a_million = ticks(million_instructions, 1);
    return (uint32_t)(UINT64_C(1000000) * ticks(job, CALLS) / ticks_a_million / CALLS);
}

/* QEMU has loaded the variables and zeroed the rest of the RAM. */
void reset(void) {
#ifdef __ARM_FP
    CPACR |= 0xfu << 20;
#endif
    SYSTICK_RELOAD = TICK_MASK;
    SYSTICK_CONTROL = 5;
    host(EXIT, main() == 0 ? SUCCESS : FAILURE);
}

static void fault(void) {
    print("the processor faulted\n");
    host(EXIT, FAILURE);
}

__attribute__((section(".vectors"), used)) static void (*const vectors[])(void) = {reset, fault,
                                                                                   fault};
