# scripts/fuzz builds and runs these. They need the parsers and not the solver, which is slow to instrument.
set(src ${PROJECT_SOURCE_DIR}/src)
file(GLOB parser_sources CONFIGURE_DEPENDS ${src}/io/input/*.cpp)
add_library(parsers STATIC ${parser_sources} ${src}/decay/kinematics.cpp ${src}/decay/spectrum.cpp
  ${src}/model/precision.cpp ${src}/numerics/gauss_rule.cpp ${src}/numerics/quadrature.cpp
  ${src}/io/output/parameters_file.cpp)
target_compile_features(parsers PUBLIC cxx_std_20)
# Tracing comparisons makes a run several times slower, and the dictionary already has the keys.
target_compile_options(parsers PUBLIC -fno-sanitize-coverage=trace-cmp)
target_compile_definitions(parsers PRIVATE DARKDECAY_VERSION="${PROJECT_VERSION}")
target_include_directories(parsers PUBLIC ${PROJECT_SOURCE_DIR}/include ${src} ${PROJECT_SOURCE_DIR}/tests)

foreach(parser ini table)
  add_executable(fuzz_${parser} fuzz_${parser}.cpp)
  target_link_libraries(fuzz_${parser} PRIVATE parsers)
  target_link_options(fuzz_${parser} PRIVATE -fsanitize=fuzzer)
endforeach()
