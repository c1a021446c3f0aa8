cmake_minimum_required(VERSION 3.22)
project(genetide VERSION 0.2.0 LANGUAGES CXX
        DESCRIPTION "Bayesian inference of gene-content evolution")

include(GNUInstallDirs)
include(cmake/compiling.cmake)
include(cmake/dependencies.cmake)
include(cmake/embed.cmake)

add_subdirectory(src)
include(cmake/install.cmake)

option(GENETIDE_PYTHON "Build the Python package" OFF)
if(GENETIDE_PYTHON)
    add_subdirectory(python)
endif()

# A project that fetches genetide gets the library and the program, whatever its own BUILD_TESTING says.
if(PROJECT_IS_TOP_LEVEL)
    add_subdirectory(analysis)
    add_subdirectory(tests/fuzz)
    include(cmake/debian_package.cmake)
    option(BUILD_TESTING "Build the tests if Catch2 is found" ON)
    if(BUILD_TESTING)
        enable_testing()
        add_subdirectory(tests)
    endif()
endif()
