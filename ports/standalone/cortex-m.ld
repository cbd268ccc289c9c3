/* The BBC micro:bit's nRF51822. QEMU's MPS2 AN386 has more of both at the same addresses. */
MEMORY
{
  FLASH : ORIGIN = 0x00000000, LENGTH = 256K
  RAM : ORIGIN = 0x20000000, LENGTH = 16K
}

ENTRY(reset)

SECTIONS
{
  .text : { LONG(ORIGIN(RAM) + LENGTH(RAM)) KEEP(*(.vectors)) *(.text* .rodata*) } > FLASH
  .data : { *(.data* .bss*) } > RAM
  /DISCARD/ : { *(.ARM.exidx*) }
}
