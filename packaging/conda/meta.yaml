# conda build --override-channels --channel conda-forge packaging/conda
package:
  name: genetide
  version: 0.1.0

source:
  git_url: ../..

build:
  number: 0
  skip: true  # [win]
  script:
    - cmake -S . -B build -G Ninja ${CMAKE_ARGS} -DCMAKE_BUILD_TYPE=Release -DBUILD_TESTING=OFF
      -DCMAKE_INSTALL_PREFIX="${PREFIX}" -DCMAKE_INSTALL_LIBDIR=lib
    - cmake --build build --parallel ${CPU_COUNT}
    - cmake --install build

requirements:
  build:
    - {{ compiler('cxx') }}
    - cmake >=3.22
    - ninja
  host:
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
  run:
    - tomlplusplus

test:
  source_files:
    - analysis/example/tree.nwk
  commands:
    - genetide simulate --tree analysis/example/tree.nwk --duplication 0.4 --transfer 0.1 --families 100 > counts.tsv
    - genetide run counts.tsv --priors prokaryotes --samples 20 --out run

about:
  summary: Bayesian inference of gene-content evolution
  license: MIT
  license_file: LICENSE
