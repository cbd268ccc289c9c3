# Asks an embedded field for one value, on this machine or, with cortex-m.cmake, on a microcontroller.
cmake_minimum_required(VERSION 3.16)
project(sea_level C)

set(SUPERCUBE_AXES 2 CACHE STRING "The numbers of axes that the library reads")
find_package(Supercube REQUIRED PATHS ../../cmake NO_CMAKE_FIND_ROOT_PATH)

set(GEOID "" CACHE FILEPATH "The geoid.scube that `supercube demo` writes")
find_program(SUPERCUBE supercube)
add_custom_command(OUTPUT geoid.h COMMAND "${SUPERCUBE}" embed "${GEOID}" -o geoid.h DEPENDS "${GEOID}")

add_executable(sea_level sea_level.c geoid.h ${BOARD_SOURCES})
target_include_directories(sea_level PRIVATE "${CMAKE_CURRENT_BINARY_DIR}")
target_link_libraries(sea_level PRIVATE Supercube::supercube)
