# Installs the build in BUILD, and then builds and runs the client against the installed files.
set(scratch ${BUILD}/install_test)
file(REMOVE_RECURSE ${scratch})
function(run)
  execute_process(COMMAND ${ARGN} COMMAND_ERROR_IS_FATAL ANY)
endfunction()
foreach(component command library)
  run(${CMAKE_COMMAND} --install ${BUILD} --prefix ${scratch}/prefix --component ${component})
endforeach()
run(${scratch}/prefix/bin/darkdecay --version)
run(${CMAKE_COMMAND} -S ${CMAKE_CURRENT_LIST_DIR} -B ${scratch}/client -G ${GENERATOR}
  -DCMAKE_CXX_COMPILER=${COMPILER} -DCMAKE_PREFIX_PATH=${scratch}/prefix)
run(${CMAKE_COMMAND} --build ${scratch}/client)
run(${scratch}/client/client)
