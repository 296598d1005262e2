# The N-body program. It is never installed, and nothing else needs FFTW.
find_path(FFTW_INCLUDE fftw3.h REQUIRED)
find_library(FFTW_FLOAT fftw3f REQUIRED)

add_library(darkdecay_nbody STATIC
  births.cpp halo_finder.cpp initial_conditions.cpp mesh.cpp particles.cpp simulation.cpp spectrum.cpp timeline.cpp)
target_include_directories(darkdecay_nbody
  PUBLIC ${PROJECT_SOURCE_DIR}/tools ${PROJECT_SOURCE_DIR}/src ${FFTW_INCLUDE})
target_link_libraries(darkdecay_nbody PUBLIC darkdecay::darkdecay ${FFTW_FLOAT})

add_executable(nbody main.cpp)
target_link_libraries(nbody PRIVATE darkdecay_nbody)
set_target_properties(nbody PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
