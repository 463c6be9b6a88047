# Script mode: writes FILES into the C++ source OUTPUT. See wayfield_embed in Targets.cmake.
set(entries "")
foreach(path IN LISTS FILES)
  get_filename_component(name ${path} NAME)
  if(name MATCHES "\\.safetensors$")
    file(READ ${path} digits HEX)
    file(SIZE ${path} size)
    string(REGEX REPLACE ".." "\\\\x\\0" escaped "${digits}")
    string(APPEND entries "      {\"${name}\", {\"${escaped}\", ${size}}},\n")
  else()
    file(READ ${path} text)
    string(APPEND entries "      {\"${name}\", R\"embedded(${text})embedded\"},\n")
  endif()
endforeach()
file(WRITE ${OUTPUT} "#include <vector>
#include \"base/embedded_file.hpp\"
namespace wayfield {
std::span<const EmbeddedFile> ${FUNCTION}() {
  static const std::vector<EmbeddedFile> files{\n${entries}  };
  return files;
}
}
")
