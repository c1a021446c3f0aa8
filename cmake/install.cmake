include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/genetide)

install(TARGETS genetide)
install(TARGETS genetide_library EXPORT genetideTargets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/genetide TYPE INCLUDE)
# The program has the presets built in; these copies are for reading and as templates.
install(DIRECTORY docs priors DESTINATION ${CMAKE_INSTALL_DATAROOTDIR}/doc/genetide)
install(FILES LICENSE CITATION.cff DESTINATION ${CMAKE_INSTALL_DATAROOTDIR}/doc/genetide)

# The program that is being installed writes its own manual page and completions.
function(genetide_install_help path)
    set(file ${PROJECT_BINARY_DIR}/help/${path})
    cmake_path(GET path PARENT_PATH folder)
    file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/help/${folder})
    install(CODE "execute_process(COMMAND [[$<TARGET_FILE:genetide>]] ${ARGN} OUTPUT_FILE [[${file}]]
                                  COMMAND_ERROR_IS_FATAL ANY)")
    install(FILES ${file} DESTINATION ${CMAKE_INSTALL_DATAROOTDIR}/${folder})
endfunction()
if(NOT CMAKE_CROSSCOMPILING)
    genetide_install_help(man/man1/genetide.1 manual)
    genetide_install_help(bash-completion/completions/genetide completion bash)
    genetide_install_help(zsh/site-functions/_genetide completion zsh)
    genetide_install_help(fish/vendor_completions.d/genetide.fish completion fish)
endif()

install(EXPORT genetideTargets NAMESPACE genetide:: DESTINATION ${package_folder})
configure_file(cmake/genetideConfig.cmake.in package/genetideConfig.cmake @ONLY)
write_basic_package_version_file(package/genetideConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/package/genetideConfig.cmake
              ${PROJECT_BINARY_DIR}/package/genetideConfigVersion.cmake cmake/c_libraries.cmake
        DESTINATION ${package_folder})
