add_library(darkdecay_prior STATIC points.cpp checks.cpp)
target_include_directories(darkdecay_prior PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(darkdecay_prior PUBLIC darkdecay::darkdecay)

add_executable(sweep_prior sweep.cpp)
target_link_libraries(sweep_prior PRIVATE darkdecay_prior)
set_target_properties(sweep_prior PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
