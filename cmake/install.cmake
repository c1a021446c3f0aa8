include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/genetide)

install(TARGETS genetide)
install(TARGETS genetide_library EXPORT genetideTargets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/genetide TYPE INCLUDE)
# The program has the presets built in; these copies are for reading and as templates.
install(DIRECTORY docs priors DESTINATION ${CMAKE_INSTALL_DATAROOTDIR}/doc/genetide)
install(FILES LICENSE CITATION.cff DESTINATION ${CMAKE_INSTALL_DATAROOTDIR}/doc/genetide)

install(EXPORT genetideTargets NAMESPACE genetide:: DESTINATION ${package_folder})
configure_file(cmake/genetideConfig.cmake.in package/genetideConfig.cmake @ONLY)
write_basic_package_version_file(package/genetideConfigVersion.cmake COMPATIBILITY SameMinorVersion)
install(FILES ${PROJECT_BINARY_DIR}/package/genetideConfig.cmake
              ${PROJECT_BINARY_DIR}/package/genetideConfigVersion.cmake cmake/c_libraries.cmake
        DESTINATION ${package_folder})
