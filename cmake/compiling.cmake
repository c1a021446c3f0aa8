# How every target of the project is compiled.

option(GENETIDE_WERROR "Treat compiler warnings as errors" OFF)
option(GENETIDE_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)
option(GENETIDE_FUZZ "Build the libFuzzer targets of tests/fuzz; needs clang, and implies the sanitizers" OFF)

if(GENETIDE_FUZZ)
    set(GENETIDE_SANITIZE ON)
    add_compile_options(-fsanitize=fuzzer-no-link)
endif()

# Most of the time of a build goes into reading the libraries' headers, so one file per folder is several
# times faster. With a compiler cache, single files make the faster rebuilds.
if(CMAKE_CXX_COMPILER_LAUNCHER)
    set(unity_by_default OFF)
else()
    set(unity_by_default ON)
endif()
option(GENETIDE_UNITY "Compile each folder as one file" ${unity_by_default})

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
# The library also goes into Python's module. With hidden symbols that costs it no inlining.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
string(REPLACE "-O3" "-O2" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")

if(GENETIDE_SANITIZE)
    set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
    add_compile_options(${sanitizers} -O1 -g1 -fno-omit-frame-pointer)
    add_link_options(${sanitizers})
elseif(NOT PROJECT_IS_TOP_LEVEL)
    # The build type is the other project's to choose, but without one the kernel would be far too slow.
    add_compile_options($<$<CONFIG:>:-O2>)
elseif(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

# genetide_compile(TARGET SOURCE...) gives the target its sources and the project's warnings.
function(genetide_compile target)
    target_sources(${target} PRIVATE ${ARGN})
    target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow -Wno-sign-compare
                           $<$<BOOL:${GENETIDE_WERROR}>:-Werror>)
    list(LENGTH ARGN count)
    if(NOT GENETIDE_UNITY OR count EQUAL 1)
        return()
    endif()
    set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
    # GCC takes the included source files for headers.
    target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
    # Highway has these files include themselves, once for each instruction set.
    list(FILTER ARGN INCLUDE REGEX "_simd\\.cpp$")
    if(ARGN)
        set_source_files_properties(${ARGN} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
    endif()
endfunction()
