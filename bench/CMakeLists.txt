find_package(benchmark REQUIRED)

# One program per file: gp_bench.cpp gives gp_bench. `make bench` builds and runs them.
add_custom_target(benchmarks)
file(GLOB bench_sources CONFIGURE_DEPENDS *_bench.cpp)
foreach(source IN LISTS bench_sources)
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} EXCLUDE_FROM_ALL ${source})
  wayfield_defaults(${name})
  target_link_libraries(${name} PRIVATE wayfield::tools benchmark::benchmark fmt::fmt pugixml::pugixml)
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  add_dependencies(benchmarks ${name})
endforeach()

# C functions through which the scripts call the library, in turn with a peer.
file(GLOB bridge_sources CONFIGURE_DEPENDS bridge/*.cpp)
add_library(bridge MODULE EXCLUDE_FROM_ALL ${bridge_sources})
wayfield_defaults(bridge)
target_link_libraries(bridge PRIVATE wayfield::tools fmt::fmt)
add_dependencies(benchmarks bridge)

# For compare_parking.py. Only `make bench` installs OMPL.
find_path(OMPL_HEADERS ompl/config.h PATH_SUFFIXES ompl-1.5 ompl-1.6 ompl-1.7)
find_library(OMPL_LIBRARY ompl)
if(OMPL_HEADERS AND OMPL_LIBRARY)
  add_executable(ompl_parking EXCLUDE_FROM_ALL peers/ompl_parking.cpp)
  wayfield_defaults(ompl_parking)
  target_include_directories(ompl_parking SYSTEM PRIVATE ${OMPL_HEADERS})
  target_link_libraries(ompl_parking PRIVATE wayfield::tools ${OMPL_LIBRARY} Eigen3::Eigen fmt::fmt)
endif()
