# Script mode: writes FILES into the C++ source OUTPUT. See wayfield_embed in Targets.cmake.
set(entries "")
foreach(path IN LISTS FILES)
  get_filename_component(name ${path} NAME)
  file(READ ${path} text)
  string(APPEND entries "      {\"${name}\", R\"embedded(${text})embedded\"},\n")
endforeach()
file(WRITE ${OUTPUT} "#include <vector>
#include \"base/embedded_file.hpp\"
std::span<const wayfield::EmbeddedFile> wayfield::${FUNCTION}() {
  static const std::vector<EmbeddedFile> files{\n${entries}  };
  return files;
}
")
