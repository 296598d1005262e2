# `cmake --install` gives the command, and the library for find_package(darkdecay).
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/darkdecay)
install(TARGETS darkdecay COMPONENT command)
install(TARGETS darkdecay_library EXPORT darkdecay-targets COMPONENT library)
install(DIRECTORY include/darkdecay DESTINATION include COMPONENT library)
install(EXPORT darkdecay-targets NAMESPACE darkdecay:: DESTINATION ${package_folder} COMPONENT library)
write_basic_package_version_file(darkdecay-config-version.cmake COMPATIBILITY SameMinorVersion)
install(FILES cmake/darkdecay-config.cmake ${PROJECT_BINARY_DIR}/darkdecay-config-version.cmake
  DESTINATION ${package_folder} COMPONENT library)
