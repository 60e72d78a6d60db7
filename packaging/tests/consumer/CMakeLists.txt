cmake_minimum_required(VERSION 3.18)
project(consumer C CXX Fortran)

if(GFB_URL)
  include(FetchContent)
  FetchContent_Declare(gfb GIT_REPOSITORY ${GFB_URL} GIT_TAG main)
  FetchContent_MakeAvailable(gfb)
else()
  find_package(gfb 1.0 REQUIRED)
endif()

add_executable(in_c main.c)
target_link_libraries(in_c PRIVATE gfb::gfb)

add_executable(in_cpp example.cpp)
target_compile_features(in_cpp PRIVATE cxx_std_17)
target_link_libraries(in_cpp PRIVATE gfb::static)

add_executable(in_fortran ${gfb_FORTRAN_SOURCE} example.f90)
target_link_libraries(in_fortran PRIVATE gfb::gfb)

set_target_properties(in_c PROPERTIES INSTALL_RPATH "$ORIGIN/../lib")
install(TARGETS in_c)
