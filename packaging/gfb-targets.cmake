# The targets, defined alike for find_package and FetchContent. Further arguments go to add_library.
function(_gfb_import shared static include)
  get_filename_component(soname "${shared}" NAME)
  if(APPLE)
    set(soname "@rpath/${soname}")
  endif()
  add_library(gfb::gfb SHARED IMPORTED ${ARGN})
  set_target_properties(gfb::gfb PROPERTIES
    IMPORTED_LOCATION "${shared}"
    IMPORTED_SONAME "${soname}"
    INTERFACE_INCLUDE_DIRECTORIES "${include}")

  # Not Threads::Threads, which a project in Fortran alone cannot find.
  add_library(gfb::static STATIC IMPORTED ${ARGN})
  set_target_properties(gfb::static PROPERTIES
    IMPORTED_LOCATION "${static}"
    INTERFACE_INCLUDE_DIRECTORIES "${include}"
    INTERFACE_LINK_LIBRARIES "pthread;${CMAKE_DL_LIBS};m")
endfunction()
