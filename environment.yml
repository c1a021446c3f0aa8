# Everything that builds and tests genetide, from conda-forge alone. See docs/install.md.
name: genetide
channels:
  - conda-forge
  - nodefaults
dependencies:
  - cxx-compiler
  - cmake >=3.22
  - ninja
  - libboost-devel >=1.74
  - eigen >=3.4
  - fmt >=8
  - libhwy >=1.0
  - tbb-devel >=2021
  - cli11 >=2.1
  - tomlplusplus >=3
  - nlohmann_json
  - zlib
  - icu
  - libzip
  - pugixml >=1.11
  - openmpi
  - catch2
  - python >=3.9
  - pybind11
  - scikit-build-core
  - pip
  - pandas
  - pytest
  - arviz
