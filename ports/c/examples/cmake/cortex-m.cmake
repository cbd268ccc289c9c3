# A toolchain file for QEMU's Cortex-M boards. CMAKE_C_FLAGS chooses the processor.
set(CMAKE_SYSTEM_NAME Generic)
set(CMAKE_C_COMPILER arm-none-eabi-gcc)
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)

set(board "${CMAKE_CURRENT_LIST_DIR}/../../../standalone")
set(BOARD_SOURCES "${board}/cortex-m.c")
add_compile_options(-ffreestanding)
set(CMAKE_EXE_LINKER_FLAGS_INIT "-nostdlib -T \"${board}/cortex-m.ld\"")
set(CMAKE_C_STANDARD_LIBRARIES -lgcc)
