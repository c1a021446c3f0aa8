# A project that uses genetide as a library: the installed one, or, with -DGENETIDE_GIT=URL, one that it fetches.
cmake_minimum_required(VERSION 3.22)
project(library_example LANGUAGES CXX)

if(GENETIDE_GIT)
    include(FetchContent)
    FetchContent_Declare(genetide GIT_REPOSITORY ${GENETIDE_GIT} GIT_TAG main)
    FetchContent_MakeAvailable(genetide)
else()
    find_package(genetide 0.2 REQUIRED)
endif()

add_executable(library_example main.cpp)
target_link_libraries(library_example PRIVATE genetide::genetide)
