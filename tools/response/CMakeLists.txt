add_executable(evaluate_response evaluate.cpp)
target_include_directories(evaluate_response PRIVATE ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(evaluate_response PRIVATE darkdecay::darkdecay)
set_target_properties(evaluate_response PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
