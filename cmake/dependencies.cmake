# A new library is also named in scripts/setup.sh, environment.yml, packaging/conda/recipe.yaml and, if it is
# linked, genetideConfig.cmake.in.
find_package(Boost 1.74 CONFIG REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)
find_package(hwy CONFIG REQUIRED)
find_package(TBB REQUIRED)
find_package(CLI11 REQUIRED)
find_package(tomlplusplus REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(ZLIB REQUIRED)
find_package(ICU REQUIRED COMPONENTS uc)
find_package(pugixml 1.11 REQUIRED)
include(${CMAKE_CURRENT_LIST_DIR}/c_libraries.cmake)

set(GENETIDE_HEADER_LIBRARIES Boost::headers Eigen3::Eigen nlohmann_json::nlohmann_json)
set(GENETIDE_LINKED_LIBRARIES fmt::fmt hwy::hwy TBB::tbb tomlplusplus::tomlplusplus ZLIB::ZLIB)
# Only the folder `data` includes these.
set(GENETIDE_READER_LIBRARIES ICU::uc genetide::zip pugixml::pugixml)

option(GENETIDE_MPI "Use MPI if it is found" ON)
set(GENETIDE_HAVE_MPI OFF)
if(GENETIDE_MPI)
    set(MPI_CXX_SKIP_MPICXX ON)  # Only the C interface is used.
    find_package(MPI COMPONENTS CXX)
    if(MPI_CXX_FOUND)
        set(GENETIDE_HAVE_MPI ON)
        list(APPEND GENETIDE_LINKED_LIBRARIES MPI::MPI_CXX)
    endif()
endif()
