# ddm_method = iterative loads FINUFFT at run time. This finds a copy and records its path: the one named
# by -DDARKDECAY_FINUFFT, that of Python's finufft package, or that package fetched into the build folder.
# Nothing else needs FINUFFT, so without Python or a network the build goes on.
option(DARKDECAY_FETCH_FINUFFT "Fetch FINUFFT with pip if it is not installed" ON)

function(darkdecay_find_finufft)
  set(fetched ${PROJECT_BINARY_DIR}/finufft)
  macro(search_in)
    find_library(DARKDECAY_FINUFFT finufft HINTS ${ARGV} DOC "FINUFFT's shared library")
    if(DARKDECAY_FINUFFT)
      return()
    endif()
  endmacro()

  set(CMAKE_FIND_LIBRARY_SUFFIXES .so .dylib)
  search_in(${fetched}/finufft)
  find_program(python NAMES python3 python)
  if(NOT python)
    return()
  endif()
  execute_process(
    COMMAND ${python} -c "import importlib.util as u; print(*u.find_spec('finufft').submodule_search_locations)"
    OUTPUT_VARIABLE installed OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  search_in(${installed})
  if(DARKDECAY_FETCH_FINUFFT)
    execute_process(
      COMMAND ${python} -m pip install --quiet --no-input --disable-pip-version-check --retries 0 --timeout 10
        --no-deps --only-binary :all: --upgrade --target ${fetched} "finufft>=2.2,<3"
      TIMEOUT 120 OUTPUT_QUIET ERROR_QUIET)
    search_in(${fetched}/finufft)
  endif()
endfunction()

set(finufft_path "")
if(NOT SKBUILD) # The Python package depends on finufft, and names its library at run time.
  darkdecay_find_finufft()
  if(DARKDECAY_FINUFFT)
    set(finufft_path ${DARKDECAY_FINUFFT})
    message(STATUS "FINUFFT: ${finufft_path}")
  else()
    message(WARNING "FINUFFT is not installed, and `python3 -m pip` could not fetch it. ddm_method = iterative "
      "will need the environment variable DARKDECAY_FINUFFT, and its tests are skipped.")
    target_compile_definitions(darkdecay_library INTERFACE $<BUILD_INTERFACE:DARKDECAY_WITHOUT_FINUFFT>)
  endif()
endif()
set_source_files_properties(src/decay/iterative/finufft.cpp PROPERTIES
  COMPILE_DEFINITIONS DARKDECAY_FINUFFT_PATH="${finufft_path}")
target_link_libraries(darkdecay_library PRIVATE ${CMAKE_DL_LIBS})
