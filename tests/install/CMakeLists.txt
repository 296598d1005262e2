# A project that uses the installed library.
cmake_minimum_required(VERSION 3.20)
project(client LANGUAGES CXX)
find_package(darkdecay 0.1 REQUIRED)
add_executable(client client.cpp)
target_link_libraries(client PRIVATE darkdecay::darkdecay)
