# libzip is looked up directly, since its CMake files on Debian fail without its command-line tools.
# This file is installed, since the static library needs them at link time.
function(genetide_find_c_library name variable)
    if(TARGET genetide::${name})
        return()
    endif()
    find_path(${variable}_INCLUDE_DIR ${name}.h REQUIRED)
    find_library(${variable}_LIBRARY ${name} REQUIRED)
    add_library(genetide::${name} UNKNOWN IMPORTED)
    set_target_properties(genetide::${name} PROPERTIES IMPORTED_LOCATION "${${variable}_LIBRARY}"
                          INTERFACE_INCLUDE_DIRECTORIES "${${variable}_INCLUDE_DIR}")
endfunction()

genetide_find_c_library(zip LIBZIP)
