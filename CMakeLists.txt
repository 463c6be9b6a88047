cmake_minimum_required(VERSION 3.22)
project(wayfield VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "A local motion planner for road and off-road vehicles")

option(WAYFIELD_TOOLS "Build the simulator, file formats, report and CLI" ON)
option(WAYFIELD_TESTS "Build the tests and benchmarks" OFF)
option(WAYFIELD_WERROR "Treat compiler warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(GNUInstallDirs)
include(cmake/Targets.cmake)

find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(Boost 1.74 REQUIRED)
find_package(fmt REQUIRED)
find_package(hwy REQUIRED)

wayfield_library(core base geometry solver learning vehicle road perception localization
                 prediction scene mpc planners safety pilot)
target_link_libraries(wayfield_core PRIVATE fmt::fmt hwy::hwy
                      $<BUILD_INTERFACE:Eigen3::Eigen> $<BUILD_INTERFACE:Boost::headers>)
wayfield_embed(wayfield_core predictor_weights
               ${PROJECT_SOURCE_DIR}/src/prediction/default.safetensors)

if(WAYFIELD_TOOLS)
  include(cmake/Tools.cmake)
endif()
if(WAYFIELD_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_executable(forecast_tracks tests/prediction/forecast_tracks.cpp)
  wayfield_defaults(forecast_tracks)
  target_link_libraries(forecast_tracks PRIVATE wayfield::tools)
  add_subdirectory(bench)
  add_subdirectory(examples)
endif()
include(cmake/Install.cmake)
