# python/wayfield in the build tree: links to the package's sources, and the compiled module.
set(built_package ${PROJECT_BINARY_DIR}/python/wayfield)
if(NOT PROJECT_BINARY_DIR STREQUAL PROJECT_SOURCE_DIR)
  if(IS_SYMLINK ${PROJECT_BINARY_DIR}/python)
    file(REMOVE ${PROJECT_BINARY_DIR}/python)  # A link to the whole source folder.
  endif()
  file(MAKE_DIRECTORY ${built_package})
  file(GLOB entries CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/python/wayfield/*)
  list(FILTER entries EXCLUDE REGEX "__pycache__$|\\.so$")
  foreach(entry IN LISTS entries)
    get_filename_component(name ${entry} NAME)
    file(CREATE_LINK ${entry} ${built_package}/${name} SYMBOLIC)
  endforeach()
endif()
if(NOT WAYFIELD_PYTHON_MODULE)
  return()
endif()

wayfield_find(python3-dev Python 3.10 COMPONENTS Interpreter Development.Module ${SKBUILD_SABI_COMPONENT})
wayfield_stop_if_missing()
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir OUTPUT_VARIABLE nanobind_ROOT
                OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
find_package(nanobind CONFIG QUIET)
if(NOT nanobind_FOUND)
  message(FATAL_ERROR "Wayfield's Python module needs nanobind:\n"
                      "  ${Python_EXECUTABLE} -m pip install nanobind\n")
endif()

file(GLOB binding_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/python/bindings/*.cpp)
# A wheel takes nanobind's own part from the package nanobind-backend, and so serves every Python.
if(SKBUILD)
  set(split BACKEND_MODULE nanobind_backend)
endif()
nanobind_add_module(wayfield_python NB_SUPPRESS_WARNINGS ${split} ${binding_sources})
wayfield_defaults(wayfield_python)
target_compile_definitions(wayfield_python PRIVATE WAYFIELD_VERSION="${PROJECT_VERSION}")
target_link_libraries(wayfield_python PRIVATE wayfield::tools fmt::fmt)
if(fmt_VERSION VERSION_LESS 9)  # See Tools.cmake.
  target_compile_options(wayfield_python PRIVATE -include fmt/format.h)
endif()
target_link_options(wayfield_python PRIVATE LINKER:--exclude-libs,ALL)  # Exports only its entry.
set_target_properties(wayfield_python PROPERTIES OUTPUT_NAME _core
                      LIBRARY_OUTPUT_DIRECTORY ${built_package})

# Rewrites the module's type stubs. A test says when they are out of date.
add_custom_target(stubs DEPENDS wayfield_python WORKING_DIRECTORY ${PROJECT_BINARY_DIR}/python
                  COMMAND ${Python_EXECUTABLE} -m nanobind.stubgen --quiet --module wayfield._core
                          --include-private --output-file
                          ${PROJECT_SOURCE_DIR}/python/wayfield/_core.pyi)
