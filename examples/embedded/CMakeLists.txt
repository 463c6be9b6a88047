# A project that builds Wayfield's core as part of itself.
cmake_minimum_required(VERSION 3.22)
project(my_vehicle LANGUAGES CXX)

set(WAYFIELD_SOURCE ${PROJECT_SOURCE_DIR}/../.. CACHE PATH "A copy of Wayfield's source")
add_subdirectory(${WAYFIELD_SOURCE} wayfield)
add_executable(closed_loop ../closed_loop.cpp)
target_link_libraries(closed_loop PRIVATE wayfield::core)
