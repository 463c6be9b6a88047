# `cpack` in the build tree makes a Debian package of all that `cmake --install` installs.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "Wayfield" CACHE STRING "The Debian package's maintainer")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "The wayfield command, and static libraries with their headers.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# What programs that link the static libraries need.
set(depends libfmt-dev libgeographiclib-dev libhwy-dev liblzf-dev libpng-dev libpugixml-dev
            libyaml-cpp-dev zlib1g-dev)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${PROJECT_SOURCE_DIR}/cmake/debian/prerm)

if(WAYFIELD_PYTHON_MODULE)
  math(EXPR next_minor "${Python_VERSION_MINOR} + 1")
  list(APPEND depends "python3 (>= 3.${Python_VERSION_MINOR})" "python3 (<< 3.${next_minor})"
              python3-numpy)
  # Lets Debian's python3 import the package.
  file(WRITE ${PROJECT_BINARY_DIR}/debian/wayfield.pth "/usr/${WAYFIELD_PYTHON_DIR}\n")
  set(CPACK_INSTALLED_DIRECTORIES ${PROJECT_BINARY_DIR}/debian usr/lib/python3/dist-packages)
endif()
list(JOIN depends ", " CPACK_DEBIAN_PACKAGE_DEPENDS)
include(CPack)
