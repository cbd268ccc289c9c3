/* A Cortex-M4F with 32 KB of RAM. QEMU's MPS2 AN386 has more at the same addresses. */
MEMORY
{
  FLASH : ORIGIN = 0x00000000, LENGTH = 256K
  RAM : ORIGIN = 0x20000000, LENGTH = 32000
}
