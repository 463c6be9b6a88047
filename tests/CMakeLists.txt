find_package(GTest REQUIRED)
include(GoogleTest)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support OBJECT ${support_sources})
wayfield_defaults(test_support)
target_include_directories(test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(test_support PUBLIC wayfield::tools GTest::gmock GTest::gtest_main
                      Eigen3::Eigen Boost::headers fmt::fmt hwy::hwy)

# One program per folder: test_geometry, test_solver and so on.
file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *_test.cpp)
foreach(source IN LISTS test_sources)
  string(REGEX MATCH "^[^/]+" folder ${source})
  if(NOT TARGET test_${folder})
    add_executable(test_${folder})
    wayfield_defaults(test_${folder})
    target_compile_options(test_${folder} PRIVATE -O1)  # Halves the time to compile.
    # Under sanitizers even that is slow, and only pays for tests that compute much themselves.
    if(WAYFIELD_FUZZER AND NOT folder MATCHES "^(learning|localization|perception|solver)$")
      target_compile_options(test_${folder} PRIVATE -O0)
    endif()
    target_link_libraries(test_${folder} PRIVATE test_support)
    gtest_discover_tests(test_${folder} DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES)
  endif()
  target_sources(test_${folder} PRIVATE ${source})
endforeach()

# Made-up runs for the report's browser tests.
add_executable(sample_reports report/sample_reports.cpp)
wayfield_defaults(sample_reports)
target_include_directories(sample_reports PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(sample_reports PRIVATE wayfield::tools)

# Every reader as a function of bytes, for test_fuzz and for libFuzzer. The fuzzer's entry points
# are always compiled, so that they keep up; only scripts/sanitized-build links them.
add_library(fuzz_readers STATIC fuzz/readers.cpp fuzz/damage.cpp fuzz/road_samples.cpp
            fuzz/data_samples.cpp fuzz/open_samples.cpp)
add_library(fuzz_entry OBJECT fuzz/fuzzer.cpp)
foreach(target fuzz_readers fuzz_entry)
  wayfield_defaults(${target})
  target_compile_options(${target} PRIVATE -O1)
  target_include_directories(${target} PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(${target} PUBLIC wayfield::tools fmt::fmt PNG::PNG)
endforeach()
target_link_libraries(test_fuzz PRIVATE fuzz_readers)
if(WAYFIELD_FUZZER)
  add_executable(fuzzer)
  target_link_libraries(fuzzer PRIVATE fuzz_entry fuzz_readers)
  target_link_options(fuzzer PRIVATE -fsanitize=fuzzer)
endif()
