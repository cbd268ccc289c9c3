/* QEMU's virt board starts at the beginning of its RAM. */
ENTRY(_start)
SECTIONS
{
  . = 0x80000000;
  .text : { KEEP(*(.text.start)) *(.text .text.*) }
  .rodata : { *(.rodata .rodata.* .srodata .srodata.*) }
  .data : { *(.data .data.* .sdata .sdata.*) }
  .bss : { *(.bss .bss.* .sbss .sbss.*) }
  stack_top = ALIGN(16) + 64K;
  /DISCARD/ : { *(.eh_frame) }
}
