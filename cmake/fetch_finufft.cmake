# A step of the build: cmake -Dpython=PROGRAM -Dfolder=FOLDER -Dlibrary=FILE -P fetch_finufft.cmake
# Only ddm_method = iterative needs FINUFFT, so without pip or a network the build goes on.
execute_process(
  COMMAND ${python} -m pip install --quiet --no-input --disable-pip-version-check --retries 0 --timeout 10
    --no-deps --only-binary :all: --upgrade --target ${folder} "finufft>=2.2,<3"
  TIMEOUT 120 OUTPUT_QUIET ERROR_QUIET)
if(NOT EXISTS ${library})
  message(WARNING "`python3 -m pip` could not fetch FINUFFT, which ddm_method = iterative needs. "
    "Run `pip install finufft`, and configure again.")
endif()
