include(CMakePackageConfigHelpers)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/wayfield)

install(TARGETS wayfield_core EXPORT wayfield-targets)
if(WAYFIELD_TOOLS)
  install(TARGETS wayfield_tools EXPORT wayfield-targets)
  install(TARGETS wayfield)
  install(DIRECTORY python/wayfield DESTINATION ${WAYFIELD_PYTHON_DIR}
          PATTERN __pycache__ EXCLUDE)
endif()
if(WAYFIELD_PYTHON_MODULE)
  install(TARGETS wayfield_python DESTINATION ${WAYFIELD_PYTHON_DIR}/wayfield)
endif()
install(DIRECTORY include/ TYPE INCLUDE)
install(FILES LICENSE TYPE DOC)
install(EXPORT wayfield-targets NAMESPACE wayfield:: DESTINATION ${package_dir})

configure_package_config_file(cmake/wayfield-config.cmake.in wayfield-config.cmake
                              INSTALL_DESTINATION ${package_dir})
write_basic_package_version_file(wayfield-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/wayfield-config.cmake
              ${PROJECT_BINARY_DIR}/wayfield-config-version.cmake DESTINATION ${package_dir})

if(PROJECT_IS_TOP_LEVEL AND WAYFIELD_TOOLS)
  include(cmake/Package.cmake)
endif()
