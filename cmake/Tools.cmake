# wayfield::tools (simulator, file formats, report) and the command-line program.
wayfield_find(libcli11-dev CLI11)
wayfield_find(nlohmann-json3-dev nlohmann_json)
wayfield_find(libpugixml-dev pugixml)
wayfield_find(libpng-dev PNG)
wayfield_find(libyaml-cpp-dev yaml-cpp)
wayfield_find(zlib1g-dev ZLIB)
find_package(Threads REQUIRED)
wayfield_find_plain(liblzf-dev LZF lzf.h lzf)
wayfield_find_plain(libgeographiclib-dev GEOGRAPHICLIB GeographicLib/Config.h GeographicLib Geographic)
wayfield_stop_if_missing()

set(yaml_cpp yaml-cpp)  # Its name before 0.8.
if(TARGET yaml-cpp::yaml-cpp)
  set(yaml_cpp yaml-cpp::yaml-cpp)
endif()

wayfield_library(tools sim io report)
target_include_directories(wayfield_tools PRIVATE ${LZF_HEADERS} ${GEOGRAPHICLIB_HEADERS})
target_link_libraries(wayfield_tools PUBLIC wayfield::core
                      PRIVATE fmt::fmt ${LZF} PNG::PNG pugixml::pugixml ${yaml_cpp} ZLIB::ZLIB
                              ${GEOGRAPHICLIB} $<BUILD_INTERFACE:Boost::headers>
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
                      nlohmann_json::nlohmann_json pugixml::pugixml)

if(fmt_VERSION VERSION_LESS 9)  # It cannot take format.h once core.h has formatted a string.
  target_compile_options(wayfield_tools PRIVATE -include fmt/format.h)
  target_compile_options(wayfield PRIVATE -include fmt/format.h)
endif()

# The program finds the Python package by its own place: see cli/python_command.cpp.
set(WAYFIELD_PYTHON_DIR lib/wayfield/python)
cmake_path(ABSOLUTE_PATH WAYFIELD_PYTHON_DIR BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX}
           OUTPUT_VARIABLE installed_python)
cmake_path(RELATIVE_PATH installed_python BASE_DIRECTORY ${CMAKE_INSTALL_FULL_BINDIR})
target_compile_definitions(wayfield PRIVATE WAYFIELD_INSTALLED_PYTHON="${installed_python}")
