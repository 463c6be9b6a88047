# Run by CPack: lets Debian's python3 import the package.
file(WRITE ${CMAKE_INSTALL_PREFIX}/lib/python3/dist-packages/wayfield.pth
     "${CPACK_PACKAGING_INSTALL_PREFIX}/${CPACK_WAYFIELD_PYTHON_DIR}\n")
