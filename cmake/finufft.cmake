# ddm_method = iterative loads FINUFFT at run time. This records the path of a copy: the one named by
# -DDARKDECAY_FINUFFT, that of Python's finufft package, or that package as the build will fetch it.
# Configuring fetches nothing.
option(DARKDECAY_FETCH_FINUFFT "Let the build fetch FINUFFT with pip if it is not installed" ON)

set(finufft_folder ${PROJECT_BINARY_DIR}/finufft)

function(darkdecay_find_finufft)
  set(CMAKE_FIND_LIBRARY_SUFFIXES .so .dylib)
  find_program(python NAMES python3 python)
  set(installed "")
  if(python AND NOT DARKDECAY_FINUFFT)
    execute_process(
      COMMAND ${python} -c "import importlib.util as u; print(*u.find_spec('finufft').submodule_search_locations)"
      OUTPUT_VARIABLE installed OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  endif()
  find_library(DARKDECAY_FINUFFT finufft HINTS ${finufft_folder}/finufft ${installed}
    DOC "FINUFFT's shared library")
endfunction()

# It is tried once after each configuration, so that a build without a network does not wait each time.
function(darkdecay_fetch_finufft_in_build library)
  set(stamp ${PROJECT_BINARY_DIR}/finufft.tried)
  file(REMOVE ${stamp})
  add_custom_command(OUTPUT ${stamp}
    COMMAND ${CMAKE_COMMAND} -Dpython=${python} -Dfolder=${finufft_folder} -Dlibrary=${library}
      -P ${PROJECT_SOURCE_DIR}/cmake/fetch_finufft.cmake
    COMMAND ${CMAKE_COMMAND} -E touch ${stamp}
    COMMENT "Fetching FINUFFT with pip" VERBATIM)
  add_custom_target(darkdecay_finufft DEPENDS ${stamp})
  add_dependencies(darkdecay_library darkdecay_finufft)
endfunction()

set(finufft_path "")
if(NOT SKBUILD) # The Python package depends on finufft, and names its library at run time.
  darkdecay_find_finufft()
  if(DARKDECAY_FINUFFT)
    set(finufft_path ${DARKDECAY_FINUFFT})
    message(STATUS "FINUFFT: ${finufft_path}")
  elseif(DARKDECAY_FETCH_FINUFFT AND python)
    set(finufft_path ${finufft_folder}/finufft/libfinufft${CMAKE_SHARED_LIBRARY_SUFFIX})
    darkdecay_fetch_finufft_in_build(${finufft_path})
    message(STATUS "FINUFFT: not installed; the build will fetch it")
  else()
    message(WARNING "FINUFFT is not installed, so ddm_method = iterative is refused and its tests are skipped. "
      "Run `pip install finufft`, and configure again.")
    target_compile_definitions(darkdecay_library INTERFACE $<BUILD_INTERFACE:DARKDECAY_WITHOUT_FINUFFT>)
  endif()
endif()
set_source_files_properties(src/methods/iterative/finufft.cpp PROPERTIES
  COMPILE_DEFINITIONS DARKDECAY_FINUFFT_PATH="${finufft_path}")
target_link_libraries(darkdecay_library PRIVATE ${CMAKE_DL_LIBS})
