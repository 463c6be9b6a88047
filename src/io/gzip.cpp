#include "io/gzip.hpp"

#include <zlib.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <memory>
#include <system_error>

#include "io/file.hpp"

namespace wayfield {

Unpacked read_unpacked(const std::filesystem::path& path, std::size_t most) {
  const auto system_error = [&](const std::string& what) {
    return file_error(path.string(), what + ": " + std::generic_category().message(errno));
  };
  const std::unique_ptr<gzFile_s, int (*)(gzFile)> file(gzopen(path.c_str(), "rb"), gzclose);
  if (!file) throw system_error("cannot open");
  Unpacked result;
  std::array<char, 1 << 14> block;
  while (const std::size_t count = gzfread(
             block.data(), 1, std::min(block.size(), most - result.bytes.size()), file.get())) {
    result.bytes.append(block.data(), count);
  }
  int status = Z_OK;
  gzerror(file.get(), &status);
  if (status == Z_ERRNO) throw system_error("cannot read");
  if (status != Z_OK && status != Z_BUF_ERROR)
    throw file_error(path.string(), "its gzip data is damaged");
  result.cut_off = status == Z_BUF_ERROR;
  return result;
}

}  // namespace wayfield
