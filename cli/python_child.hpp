#pragma once

#include <sys/types.h>

#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

namespace wayfield::cli {

/// Ends the whole command, where an InputError would end one run of a batch. The message is empty
/// if the cause has been printed already.
class Abandoned : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A module of the Python package, running beside this program. Its standard input is a socket that
/// carries lists of byte strings both ways: a count, then each one's size and bytes, with numbers
/// as 64-bit integers in this machine's byte order.
class PythonChild {
 public:
  PythonChild(const std::string& module, const std::vector<std::string>& arguments);
  PythonChild(const PythonChild&) = delete;
  PythonChild& operator=(const PythonChild&) = delete;
  ~PythonChild();

  /// A child that has gone shows in `receive`.
  void send(std::span<const std::string> parts) const;
  /// Nothing once the child has gone.
  std::optional<std::vector<std::string>> receive() const;
  /// The child reads the end of its input.
  void hang_up() const;

  /// Waits for the child. Throws Abandoned unless it ended well.
  void join();

 private:
  std::string module_;
  int socket_ = -1;
  pid_t process_ = -1;
};

}  // namespace wayfield::cli
