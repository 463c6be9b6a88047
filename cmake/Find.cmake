# Finds dependencies, and names all that are missing in one message.
set(wayfield_missing "")

# The arguments after the Debian package are those of find_package.
macro(wayfield_find debian_package name)
  find_package(${name} ${ARGN} QUIET)
  if(NOT ${name}_FOUND)
    list(APPEND wayfield_missing ${debian_package})
    if(${name}_CONSIDERED_VERSIONS)
      message(NOTICE "${name} ${${name}_CONSIDERED_VERSIONS} is too old. If ${debian_package} has no "
                     "newer one, install one elsewhere and name that place in CMAKE_PREFIX_PATH.")
    endif()
  endif()
endmacro()

# For one that not every distribution ships a CMake package for. Sets `variable` to the library.
macro(wayfield_find_plain debian_package variable header)
  find_library(${variable} NAMES ${ARGN})
  find_path(${variable}_HEADERS ${header} PATH_SUFFIXES liblzf)
  if(NOT ${variable} OR NOT ${variable}_HEADERS)
    list(APPEND wayfield_missing ${debian_package})
  endif()
endmacro()

function(wayfield_stop_if_missing)
  if(wayfield_missing)
    list(JOIN wayfield_missing " " packages)
    message(FATAL_ERROR "Wayfield needs more development packages. On Debian or Ubuntu:\n"
                        "  sudo apt-get install ${packages}\n")
  endif()
endfunction()
