# wayfield::tools (simulator, file formats, report) and the command-line program.
find_package(CLI11 REQUIRED)
find_package(liblzf REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(pugixml REQUIRED)
find_package(PNG REQUIRED)
find_package(Threads REQUIRED)
find_package(yaml-cpp REQUIRED)
find_library(GEOGRAPHICLIB GeographicLib REQUIRED)  # Debian ships no CMake package for it.

wayfield_library(tools sim io report)
target_link_libraries(wayfield_tools PUBLIC wayfield::core
                      PRIVATE fmt::fmt liblzf::liblzf PNG::PNG pugixml::pugixml yaml-cpp
                              ${GEOGRAPHICLIB}
                              $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)

file(GLOB scenarios CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/scenarios/*.yaml)
wayfield_embed(wayfield_tools scenario_files ${scenarios})
file(GLOB report_assets CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/src/report/assets/*)
wayfield_embed(wayfield_tools report_assets ${report_assets})

file(GLOB cli_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/cli/*.cpp)
add_executable(wayfield ${cli_sources})
wayfield_defaults(wayfield)
target_compile_definitions(wayfield PRIVATE WAYFIELD_VERSION="${PROJECT_VERSION}")
target_link_libraries(wayfield PRIVATE wayfield::tools CLI11::CLI11 fmt::fmt Threads::Threads
                      nlohmann_json::nlohmann_json)

# The program finds the Python package by its own place: see cli/python_command.cpp.
set(WAYFIELD_PYTHON_DIR ${CMAKE_INSTALL_DATADIR}/wayfield/python)
cmake_path(ABSOLUTE_PATH WAYFIELD_PYTHON_DIR BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX}
           OUTPUT_VARIABLE installed_python)
cmake_path(RELATIVE_PATH installed_python BASE_DIRECTORY ${CMAKE_INSTALL_FULL_BINDIR})
target_compile_definitions(wayfield PRIVATE WAYFIELD_INSTALLED_PYTHON="${installed_python}")
if(NOT PROJECT_BINARY_DIR STREQUAL PROJECT_SOURCE_DIR)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/python ${PROJECT_BINARY_DIR}/python SYMBOLIC)
endif()
