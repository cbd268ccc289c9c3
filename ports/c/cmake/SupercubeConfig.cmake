# find_package(Supercube) gives the target Supercube::supercube, which cargo builds for the processor
# and the calling convention that the C compiler's flags choose. docs/c.md lists the settings.

if(TARGET Supercube::supercube)
  return()
endif()
if(CMAKE_VERSION VERSION_LESS 3.16)
  message(FATAL_ERROR "Supercube needs CMake 3.16 or later")
endif()
cmake_policy(VERSION 3.16)
include("${CMAKE_CURRENT_LIST_DIR}/SupercubeRustTarget.cmake")

# The macros that the compiler defines under the project's flags.
function(_supercube_macros variable)
  set(language C)
  set(name c)
  if(NOT CMAKE_C_COMPILER_LOADED)
    set(language CXX)
    set(name c++)
  endif()
  string(TOUPPER "${CMAKE_BUILD_TYPE}" type)
  get_directory_property(options COMPILE_OPTIONS)
  string(GENEX_STRIP "${options}" options)
  string(REPLACE "SHELL:" "" options "${options};${SUPERCUBE_C_FLAGS}")
  string(REPLACE ";" " " options "${options}")
  separate_arguments(flags NATIVE_COMMAND
    "${CMAKE_${language}_FLAGS} ${CMAKE_${language}_FLAGS_${type}} ${options}")
  if(CMAKE_${language}_COMPILER_TARGET)
    list(PREPEND flags "--target=${CMAKE_${language}_COMPILER_TARGET}")
  endif()
  set(empty "${CMAKE_CURRENT_BINARY_DIR}/supercube/empty")
  file(WRITE "${empty}" "")
  execute_process(COMMAND "${CMAKE_${language}_COMPILER}" ${flags} -x ${name} -dM -E "${empty}"
    OUTPUT_VARIABLE macros)
  set(${variable} "${macros}" PARENT_SCOPE)
endfunction()

function(_supercube_add_library port)
  set(target "${SUPERCUBE_RUST_TARGET}")
  set(flags "")
  if(CMAKE_CROSSCOMPILING AND NOT target)
    _supercube_macros(macros)
    supercube_rust_target(target flags "${macros}")
    if(NOT target)
      message(FATAL_ERROR "Supercube cannot tell a Rust target from the compiler's flags. "
        "Give those that choose the processor in SUPERCUBE_C_FLAGS, or set SUPERCUBE_RUST_TARGET.")
    endif()
  endif()
  if(NOT SUPERCUBE_AXES)
    set(SUPERCUBE_AXES 1 2 3)
  endif()
  list(TRANSFORM SUPERCUBE_AXES APPEND d OUTPUT_VARIABLE features)
  list(JOIN features , features)
  if(NOT SUPERCUBE_TARGET_DIR)
    set(SUPERCUBE_TARGET_DIR "${CMAKE_CURRENT_BINARY_DIR}/supercube")
  endif()

  find_program(SUPERCUBE_CARGO cargo HINTS "$ENV{HOME}/.cargo/bin" NO_CMAKE_FIND_ROOT_PATH)
  if(NOT SUPERCUBE_CARGO)
    message(FATAL_ERROR "Supercube's library needs Rust. `supercube embed --standalone` does not.")
  endif()
  set(build "${SUPERCUBE_CARGO}" build)
  if(target AND CMAKE_HOST_LINUX)
    # This script also serves Debian's Rust, which has no rustup.
    set(build "${port}/../cargo" ${target} build)
  elseif(target)
    list(APPEND build --target ${target})
  endif()
  if(flags)
    list(PREPEND build "${CMAKE_COMMAND}" -E env "RUSTFLAGS=${flags}")
  endif()

  set(profile release)
  set(file "${CMAKE_STATIC_LIBRARY_PREFIX}supercube${CMAKE_STATIC_LIBRARY_SUFFIX}")
  set(system_libraries m pthread ${CMAKE_DL_LIBS})
  if(target MATCHES "-none")
    set(profile small)
    set(file libsupercube.a)
    set(system_libraries "")
  elseif(WIN32)
    set(system_libraries ntdll userenv ws2_32)
  endif()
  get_filename_component(library "${SUPERCUBE_TARGET_DIR}/${target}/${profile}/${file}" ABSOLUTE)
  string(STRIP "${target} ${flags}" chosen)
  if(NOT chosen)
    set(chosen "this machine")
  endif()
  message(STATUS "Supercube: building for ${chosen}")

  # Cargo knows when there is nothing to do, so it runs with every build.
  add_custom_target(supercube_cargo
    COMMAND ${build} --profile ${profile} --target-dir "${SUPERCUBE_TARGET_DIR}"
      --no-default-features --features ${features}
    BYPRODUCTS "${library}" WORKING_DIRECTORY "${port}" USES_TERMINAL VERBATIM)
  add_library(Supercube::supercube STATIC IMPORTED GLOBAL)
  add_dependencies(Supercube::supercube supercube_cargo)
  set_target_properties(Supercube::supercube PROPERTIES
    IMPORTED_LOCATION "${library}"
    INTERFACE_INCLUDE_DIRECTORIES "${port}/include"
    INTERFACE_LINK_LIBRARIES "${system_libraries}")
  if(profile STREQUAL "small")
    set_property(TARGET Supercube::supercube PROPERTY INTERFACE_LINK_OPTIONS
      LINKER:--gc-sections,-z,noexecstack)
  endif()
endfunction()

get_filename_component(_supercube_port "${CMAKE_CURRENT_LIST_DIR}" DIRECTORY)
_supercube_add_library("${_supercube_port}")
