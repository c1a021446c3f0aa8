# `cpack -G DEB` in the build folder makes one package of everything that is installed.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The genetide authors")
set(CPACK_PACKAGE_VENDOR "The genetide authors")
set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "Samples trees, rates of duplication, loss and transfer, and ancestral
gene content from a table of gene counts per family and genome.")

# What the program needs is read off the program. What is suggested is for linking to the library.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS
    "libfmt-dev, libhwy-dev, libicu-dev, libpugixml-dev, libtbb-dev, libtomlplusplus-dev, libzip-dev, zlib1g-dev")
if(GENETIDE_HAVE_MPI)
    string(APPEND CPACK_DEBIAN_PACKAGE_SUGGESTS ", mpi-default-bin, mpi-default-dev")
endif()
include(CPack)
