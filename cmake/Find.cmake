# Finds dependencies, and names all that are missing in one message.
set(wayfield_missing "")

# The arguments after the Debian package are those of find_package.
macro(wayfield_find debian_package name)
  find_package(${name} ${ARGN} QUIET)
  if(NOT ${name}_FOUND)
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
