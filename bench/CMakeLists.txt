find_package(benchmark REQUIRED)

# One program per file: gp_bench.cpp gives gp_bench. `make bench` builds and runs them.
add_custom_target(benchmarks)
file(GLOB bench_sources CONFIGURE_DEPENDS *_bench.cpp)
foreach(source IN LISTS bench_sources)
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} EXCLUDE_FROM_ALL ${source})
  wayfield_defaults(${name})
  target_link_libraries(${name} PRIVATE wayfield::tools benchmark::benchmark fmt::fmt)
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  add_dependencies(benchmarks ${name})
endforeach()

# C functions through which the scripts call the library, in turn with a peer.
file(GLOB bridge_sources CONFIGURE_DEPENDS bridge/*.cpp)
add_library(bridge MODULE EXCLUDE_FROM_ALL ${bridge_sources})
wayfield_defaults(bridge)
target_link_libraries(bridge PRIVATE wayfield::tools fmt::fmt)
add_dependencies(benchmarks bridge)
