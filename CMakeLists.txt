# For FetchContent and add_subdirectory: builds gfb with cargo, and gives the targets and variable
# that find_package(gfb) gives. To install gfb by itself, use `make install`.
cmake_minimum_required(VERSION 3.18...3.31)

file(STRINGS Cargo.toml version REGEX "^version = " LIMIT_COUNT 1)
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version}")
project(gfb VERSION ${version} LANGUAGES C)
if(WIN32)
  message(FATAL_ERROR "gfb: on Windows, run `cargo build --release` and link to its output")
endif()

find_program(GFB_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin" REQUIRED)
set(GFB_CARGO_TARGET_DIR "${PROJECT_BINARY_DIR}/cargo" CACHE PATH "Where cargo builds gfb")
set(GFB_RUST_TARGET "" CACHE STRING "The Rust target triple, when cross-compiling")
option(GFB_INSTALL "Install gfb's shared library with the enclosing project" ON)

if(GFB_RUST_TARGET)
  set(cross --target "${GFB_RUST_TARGET}"
      --config "target.${GFB_RUST_TARGET}.linker='${CMAKE_C_COMPILER}'")
  set(built "${GFB_CARGO_TARGET_DIR}/${GFB_RUST_TARGET}/release")
else()
  set(cross "")
  set(built "${GFB_CARGO_TARGET_DIR}/release")
endif()
if(APPLE)
  set(shared "${PROJECT_BINARY_DIR}/libgfb.${PROJECT_VERSION_MAJOR}.dylib")
else()
  set(shared "${PROJECT_BINARY_DIR}/libgfb.so.${PROJECT_VERSION_MAJOR}")
endif()
set(static "${PROJECT_BINARY_DIR}/libgfb.a")

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.rs)
add_custom_command(
  OUTPUT "${shared}" "${static}"
  COMMAND "${GFB_CARGO}" build --release --locked --target-dir "${GFB_CARGO_TARGET_DIR}" ${cross}
  # Removed first, so that a running program keeps the old file.
  COMMAND "${CMAKE_COMMAND}" -E rm -f "${shared}"
  COMMAND "${CMAKE_COMMAND}" -E copy "${built}/libgfb${CMAKE_SHARED_LIBRARY_SUFFIX}" "${shared}"
  COMMAND "${CMAKE_COMMAND}" -E env "LD=${CMAKE_LINKER}" "NM=${CMAKE_NM}" "AR=${CMAKE_AR}"
          "OBJCOPY=${CMAKE_OBJCOPY}" sh packaging/localize.sh "${built}/libgfb.a" "${static}"
  DEPENDS ${sources} build.rs Cargo.toml Cargo.lock packaging/localize.sh
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  COMMENT "Building gfb with cargo"
  USES_TERMINAL VERBATIM)
add_custom_target(gfb_cargo ALL DEPENDS "${shared}" "${static}")

include(packaging/gfb-targets.cmake)
_gfb_import("${shared}" "${static}" "${PROJECT_SOURCE_DIR}/include" GLOBAL)
add_dependencies(gfb::gfb gfb_cargo)
add_dependencies(gfb::static gfb_cargo)
set(gfb_FORTRAN_SOURCE "${PROJECT_SOURCE_DIR}/bindings/fortran/gfb.f90" CACHE INTERNAL "")

if(GFB_INSTALL)
  include(GNUInstallDirs)
  install(PROGRAMS "${shared}" DESTINATION "${CMAKE_INSTALL_LIBDIR}")
endif()
