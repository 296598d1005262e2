# scripts/fuzz builds and runs these.
foreach(parser ini table)
  add_executable(fuzz_${parser} fuzz_${parser}.cpp)
  target_include_directories(fuzz_${parser} PRIVATE ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR}/tests)
  target_link_libraries(fuzz_${parser} PRIVATE darkdecay::darkdecay)
  target_link_options(fuzz_${parser} PRIVATE -fsanitize=fuzzer)
endforeach()
