# Compiler settings shared by every target of the project.
function(wayfield_defaults target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF POSITION_INDEPENDENT_CODE ON
                        UNITY_BUILD_BATCH_SIZE 0)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/src)
  # Without errno and floating-point traps, loops with sqrt, min and max vectorise. NaN and
  # infinity keep their meaning.
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow -Wno-missing-field-initializers -Wno-psabi
                         -ffp-contract=fast -fno-math-errno -fno-trapping-math
                         -fno-semantic-interposition
                         $<$<BOOL:${WAYFIELD_WERROR}>:-Werror>)
  if(CMAKE_UNITY_BUILD AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    target_compile_options(${target} PRIVATE -Wno-subobject-linkage)  # Takes sources for headers.
  endif()
endfunction()

# With CMAKE_UNITY_BUILD, compiles the sources of each folder as one unit. Most of a source's time
# goes into library headers, so a clean build takes less than half as long.
function(wayfield_group_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
  foreach(source IN LISTS ARGN)
    file(STRINGS ${source} included_again REGEX foreach_target)  # By Highway.
    get_filename_component(folder ${source} DIRECTORY)
    get_filename_component(folder ${folder} NAME)
    if(NOT included_again)
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder})
    endif()
  endforeach()
endfunction()

# Defines wayfield::<name> from the named folders of src/.
function(wayfield_library name)
  list(TRANSFORM ARGN REPLACE "(.+)" "${PROJECT_SOURCE_DIR}/src/\\1/*.cpp" OUTPUT_VARIABLE globs)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${globs})
  add_library(wayfield_${name} STATIC ${sources})
  add_library(wayfield::${name} ALIAS wayfield_${name})
  set_target_properties(wayfield_${name} PROPERTIES EXPORT_NAME ${name})
  target_include_directories(wayfield_${name} PUBLIC
                             $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                             $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  wayfield_defaults(wayfield_${name})
  wayfield_group_by_folder(wayfield_${name} ${sources})
endfunction()

# Compiles text files into `target` as `std::span<const EmbeddedFile> wayfield::<function>()`,
# declared in src/base/embedded_file.hpp.
function(wayfield_embed target function)
  set(output ${PROJECT_BINARY_DIR}/generated/${function}.cpp)
  set(script ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake)
  add_custom_command(OUTPUT ${output} DEPENDS ${ARGN} ${script} VERBATIM
                     COMMAND ${CMAKE_COMMAND} -DFUNCTION=${function} -DOUTPUT=${output}
                             "-DFILES=${ARGN}" -P ${script})
  target_sources(${target} PRIVATE ${output})
endfunction()
