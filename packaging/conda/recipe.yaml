# packaging/conda/build builds this and tries the result.
context:
  version: 0.2.0

package:
  name: genetide
  version: ${{ version }}

source:
  path: ../..

build:
  number: 0
  skip: win
  script:
    # One build serves both: the wheel, and then the program, the library and the manual from the same folder.
    - export CMAKE_ARGS="${CMAKE_ARGS} -DCMAKE_INSTALL_LIBDIR=lib"
    - ${{ PYTHON }} -m pip install . --no-deps --no-build-isolation --verbose -C build-dir=build-package
    - cmake --install build-package --prefix "${PREFIX}" --component Unspecified

requirements:
  build:
    - ${{ compiler('cxx') }}
    - ${{ stdlib('c') }}
    - cmake >=3.22
    - ninja
  host:
    - python
    - pip
    - scikit-build-core
    - pybind11
    - libboost-devel
    - eigen
    - fmt
    - libhwy
    - tbb-devel
    - cli11
    - tomlplusplus
    - nlohmann_json
    - zlib
    - icu
    - libzip
    - pugixml
    - openmpi
  ignore_run_exports:
    from_package:
      - libboost-devel  # Only its headers are used.
  run:
    - python
    - pandas >=1.5
    - ${{ pin_compatible('tomlplusplus', upper_bound='x') }}

tests:
  - script:
      - test -s "${CONDA_PREFIX}/share/man/man1/genetide.1"
      - pytest -p no:cacheprovider python/tests
    files:
      source:
        - python/tests/
    requirements:
      run:
        - pytest
        - arviz

about:
  summary: Bayesian inference of gene-content evolution
  license: MIT
  license_file: LICENSE
