#include "python_child.hpp"

#include <fmt/core.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <system_error>
#include <utility>

#include "commands.hpp"
#include "python_command.hpp"

namespace wayfield::cli {
namespace {

/// Calls `move` with the number of bytes done so far, until all are done or the other end has gone.
template <class Move>
bool move_bytes(std::size_t size, Move move) {
  for (std::size_t done = 0; done < size;) {
    const ssize_t count = move(done);
    if (count < 0 && errno == EINTR) continue;
    if (count <= 0) return false;
    done += count;
  }
  return true;
}

int wait_status_of(pid_t process) {
  int status = 0;
  while (waitpid(process, &status, 0) < 0 && errno == EINTR) continue;
  return status;
}

}  // namespace

PythonChild::PythonChild(const std::string& module, const std::vector<std::string>& arguments)
    : module_(module) {
  std::array<int, 2> ends{-1, -1};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) == 0) process_ = fork();
  if (process_ < 0)
    throw Abandoned("cannot start Python: " + std::generic_category().message(errno));
  if (process_ == 0) {
    dup2(ends[1], STDIN_FILENO);
    try {
      run_python(module, arguments);
    } catch (const std::exception& error) {
      dprintf(STDERR_FILENO, "wayfield: %s\n", error.what());
    }
    _exit(kBadInput);
  }
  close(ends[1]);
  socket_ = ends[0];
}

PythonChild::~PythonChild() {
  close(socket_);
  if (process_ > 0) wait_status_of(process_);
}

void PythonChild::send(std::span<const std::string> parts) const {
  const auto write = [&](const void* data, std::size_t size) {
    move_bytes(size, [&](std::size_t done) {
      return ::send(socket_, static_cast<const char*>(data) + done, size - done, MSG_NOSIGNAL);
    });
  };
  const auto write_number = [&](std::uint64_t number) { write(&number, sizeof number); };
  write_number(parts.size());
  for (const std::string& part : parts) {
    write_number(part.size());
    write(part.data(), part.size());
  }
}

std::optional<std::vector<std::string>> PythonChild::receive() const {
  const auto read = [&](void* data, std::size_t size) {
    return move_bytes(size, [&](std::size_t done) {
      return recv(socket_, static_cast<char*>(data) + done, size - done, 0);
    });
  };
  std::uint64_t number = 0;
  if (!read(&number, sizeof number)) return std::nullopt;
  std::vector<std::string> parts(number);
  for (std::string& part : parts) {
    if (!read(&number, sizeof number)) return std::nullopt;
    part.resize(number);
    if (!read(part.data(), part.size())) return std::nullopt;
  }
  return parts;
}

void PythonChild::hang_up() const { shutdown(socket_, SHUT_WR); }

void PythonChild::join() {
  const int status = wait_status_of(std::exchange(process_, -1));
  if (WIFSIGNALED(status))
    throw Abandoned(fmt::format("{} was ended by signal {}", module_, WTERMSIG(status)));
  if (WEXITSTATUS(status) != 0) throw Abandoned("");
}

}  // namespace wayfield::cli
