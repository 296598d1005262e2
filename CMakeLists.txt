cmake_minimum_required(VERSION 3.20)
project(darkdecay VERSION 0.1.0 LANGUAGES CXX)

option(DARKDECAY_TESTS "Build the tests (needs GoogleTest)" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
add_compile_options(-Wall -Wextra -Wno-psabi -fno-math-errno -ffp-contract=fast)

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

file(GLOB app_sources CONFIGURE_DEPENDS app/*.cpp)
if(app_sources)
  add_executable(darkdecay ${app_sources})
  target_link_libraries(darkdecay PRIVATE darkdecay::darkdecay)
endif()

if(DARKDECAY_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
