# A project of its own that uses an installed Wayfield. Wayfield's tests build it too.
cmake_minimum_required(VERSION 3.22)
project(wayfield_examples LANGUAGES CXX)

if(NOT TARGET wayfield::core)
  find_package(wayfield 0.1 REQUIRED)
endif()
add_executable(closed_loop closed_loop.cpp)
target_link_libraries(closed_loop PRIVATE wayfield::core)

add_executable(extend extend.cpp)
target_link_libraries(extend PRIVATE wayfield::core)
