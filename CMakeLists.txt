cmake_minimum_required(VERSION 3.20)
project(darkdecay VERSION 0.1.0 LANGUAGES CXX)

option(DARKDECAY_TESTS "Build the tests (needs GoogleTest)" OFF)
option(DARKDECAY_SIMULATIONS "Build the N-body program and the calibration's (needs FFTW)" OFF)
option(DARKDECAY_FUZZ "Build the parsers' libFuzzer targets (needs Clang)" OFF)
option(DARKDECAY_STATIC_COMMAND "Link the command's C++ runtime statically where that is possible" ON)
option(DARKDECAY_PYTHON "Build the Python extension (needs nanobind; pip sets this)" OFF)
set(DARKDECAY_SANITIZE "" CACHE STRING "Sanitizers to build with: address,undefined or thread")

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
add_compile_options(-Wall -Wextra -Wno-psabi -Wno-missing-field-initializers -fno-math-errno -ffp-contract=fast)
if(DARKDECAY_SANITIZE)
  add_compile_options(-g1 -fsanitize=${DARKDECAY_SANITIZE} -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=${DARKDECAY_SANITIZE})
endif()

find_package(Threads REQUIRED)

file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS src/*.cpp)
add_library(darkdecay_library STATIC ${library_sources})
add_library(darkdecay::darkdecay ALIAS darkdecay_library)
set_target_properties(darkdecay_library PROPERTIES OUTPUT_NAME darkdecay EXPORT_NAME darkdecay)
target_compile_features(darkdecay_library PUBLIC cxx_std_20)
target_compile_definitions(darkdecay_library PRIVATE DARKDECAY_VERSION="${PROJECT_VERSION}")
target_include_directories(darkdecay_library
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>
  PRIVATE src)
target_link_libraries(darkdecay_library PUBLIC Threads::Threads)
include(cmake/finufft.cmake)

add_executable(darkdecay app/main.cpp app/heap.cpp)
target_link_libraries(darkdecay PRIVATE darkdecay::darkdecay)
if(DARKDECAY_STATIC_COMMAND AND NOT DARKDECAY_SANITIZE)
  # Loading the shared C++ runtime takes a noticeable part of a whole run. The C library stays shared,
  # since a fully static program cannot load FINUFFT.
  include(CheckLinkerFlag)
  check_linker_flag(CXX "-static-libstdc++;-static-libgcc" DARKDECAY_HAS_STATIC_RUNTIME)
  if(DARKDECAY_HAS_STATIC_RUNTIME)
    target_link_options(darkdecay PRIVATE -static-libstdc++ -static-libgcc)
  endif()
endif()

include(cmake/install.cmake)

if(DARKDECAY_PYTHON)
  add_subdirectory(python)
endif()

if(DARKDECAY_FUZZ)
  add_subdirectory(fuzz)
endif()

if(DARKDECAY_SIMULATIONS)
  add_subdirectory(tools/nbody)
  add_subdirectory(tools/response)
endif()

if(DARKDECAY_TESTS)
  enable_testing()
  add_subdirectory(benchmarks/prior)
  add_subdirectory(tests)
endif()
