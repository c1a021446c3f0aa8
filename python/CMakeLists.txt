# The package is assembled in python/genetide of the build folder, from where the tests import it.
find_package(Python 3.9 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)

set(package ${CMAKE_CURRENT_BINARY_DIR}/genetide)
Python_add_library(genetide_python MODULE WITH_SOABI)
genetide_compile(genetide_python module.cpp)
target_link_libraries(genetide_python PRIVATE genetide_commands genetide_library pybind11::headers)
target_compile_options(genetide_python PRIVATE -O0)
set_target_properties(genetide_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package}
                      INSTALL_RPATH_USE_LINK_PATH ON)

file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} genetide/*.py)
foreach(source IN LISTS sources)
    configure_file(${source} ${source} COPYONLY)
endforeach()

# A wheel holds this component alone.
if(SKBUILD)
    install(TARGETS genetide_python DESTINATION genetide COMPONENT python)
    install(TARGETS genetide DESTINATION ${SKBUILD_SCRIPTS_DIR} COMPONENT python)
endif()
