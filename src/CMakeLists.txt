# The library's folders, upstream first: a folder includes only those before it (scripts/check_includes.py).
set(GENETIDE_FOLDERS
    core
    input
    model/prior model/process
    likelihood
    inference/posterior inference/fit inference/sampler inference/trace inference/ensemble
    history/ancestry history/checks history/reconstruction
    results/summary results/report
    job/store job/cluster job/stages job/evidence job/setup
    front/api)
# These spend little time running, so builds save some of the time of optimising them.
set(cold_folders store cluster stages evidence report setup api)
set(cold_option $<$<CONFIG:Release>:-O1>)
if(GENETIDE_SANITIZE)
    list(APPEND cold_folders input prior trace summary reconstruction ensemble)
    set(cold_option -O0)
endif()

genetide_embed(presets ${PROJECT_SOURCE_DIR}/priors/*.toml)
genetide_embed(report results/report/*.css results/report/*.js results/report/*.html)

# What the library, the program, the tests and the benchmarks need to use the internal headers.
add_library(genetide_internal INTERFACE)
target_include_directories(genetide_internal INTERFACE ${PROJECT_SOURCE_DIR}/include ${CMAKE_CURRENT_SOURCE_DIR})
target_include_directories(genetide_internal SYSTEM INTERFACE ${PROJECT_BINARY_DIR}/generated)
target_compile_definitions(genetide_internal INTERFACE GENETIDE_VERSION="${PROJECT_VERSION}"
                           $<$<BOOL:${GENETIDE_HAVE_MPI}>:GENETIDE_HAVE_MPI>)
target_link_libraries(genetide_internal INTERFACE ${GENETIDE_HEADER_LIBRARIES} ${GENETIDE_LINKED_LIBRARIES})

add_library(genetide_library STATIC)
add_library(genetide::genetide ALIAS genetide_library)
set_target_properties(genetide_library PROPERTIES OUTPUT_NAME genetide EXPORT_NAME genetide)
target_compile_features(genetide_library PUBLIC cxx_std_20)
target_include_directories(genetide_library PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(genetide_library PRIVATE ${GENETIDE_LINKED_LIBRARIES} ${GENETIDE_READER_LIBRARIES})

foreach(path IN LISTS GENETIDE_FOLDERS)
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${path}/*.cpp)
    cmake_path(GET path FILENAME folder)
    add_library(genetide_${folder} OBJECT)
    genetide_compile(genetide_${folder} ${sources})
    target_link_libraries(genetide_${folder} PRIVATE genetide_internal)
    if(folder IN_LIST cold_folders)
        target_compile_options(genetide_${folder} PRIVATE ${cold_option})
    endif()
    target_sources(genetide_library PRIVATE $<TARGET_OBJECTS:genetide_${folder}>)
endforeach()
target_link_libraries(genetide_input PRIVATE ${GENETIDE_READER_LIBRARIES})

# The program and Python's module share the commands.
file(GLOB sources CONFIGURE_DEPENDS front/cli/*.cpp)
list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
add_library(genetide_commands OBJECT)
genetide_compile(genetide_commands ${sources})
target_link_libraries(genetide_commands PUBLIC genetide_internal PRIVATE CLI11::CLI11)
target_compile_options(genetide_commands PRIVATE ${cold_option})

add_executable(genetide)
genetide_compile(genetide front/cli/main.cpp)
target_link_libraries(genetide PRIVATE genetide_commands genetide_library)
# The installed program finds libraries outside the system's folders, such as conda's or a cluster's MPI.
set_target_properties(genetide PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
                      INSTALL_RPATH_USE_LINK_PATH ON)
