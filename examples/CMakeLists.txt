# Builds against an installed Wayfield, or as part of its tests.
cmake_minimum_required(VERSION 3.22)
project(wayfield_examples LANGUAGES CXX)

if(NOT TARGET wayfield::core)
  find_package(wayfield REQUIRED)
endif()
add_executable(closed_loop closed_loop.cpp)
target_link_libraries(closed_loop PRIVATE wayfield::core)
