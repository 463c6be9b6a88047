#include "python_command.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <filesystem>

#include "wayfield/base/error.hpp"

namespace wayfield::cli {
namespace {

std::string environment_value(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

std::filesystem::path this_program() {
  std::error_code absent;
  return std::filesystem::read_symlink("/proc/self/exe", absent);
}

/// The folder that holds the package, in a build tree or in an install. Empty if it is in neither,
/// as in a wheel, whose interpreter knows the package.
std::string package_folder() {
  std::error_code absent;
  const std::filesystem::path here = this_program().parent_path();
  for (const std::filesystem::path& folder : {here / "python", here / WAYFIELD_INSTALLED_PYTHON}) {
    if (exists(folder / "wayfield" / "__init__.py", absent)) return folder.string();
  }
  return "";
}

/// Runs a module as `-m` would, but from the given folder and never from the working directory.
constexpr const char* kLauncher = R"(
import importlib.util, runpy, sys
folder, module = sys.argv.pop(1), sys.argv.pop(1)
sys.path = [entry for entry in [folder] + sys.path if entry]
def refuse(cause):
    sys.stderr.write("wayfield: " + cause % sys.executable + "\n")
    sys.exit(2)
if sys.version_info < (3, 10):
    refuse("%s is older than Python 3.10; set WAYFIELD_PYTHON to a newer one")
if not importlib.util.find_spec("wayfield"):
    refuse("Wayfield's Python package is neither beside this program nor known to %s; "
           "install both with 'pip install .' or 'cmake --install'")
runpy.run_module(module, run_name="__main__")
)";

}  // namespace

void run_python(const std::string& module, std::vector<std::string> arguments) {
  const std::string chosen = environment_value("WAYFIELD_PYTHON");
  const std::string interpreter = chosen.empty() ? "python3" : chosen;
  arguments.insert(arguments.begin(), {interpreter, "-c", kLauncher, package_folder(), module});
  std::vector<char*> words;
  words.reserve(arguments.size() + 1);
  for (std::string& argument : arguments) words.push_back(argument.data());
  words.push_back(nullptr);
  setenv("WAYFIELD_PROGRAM", this_program().c_str(), 1);
  execvp(words[0], words.data());
  throw InputError(
      fmt::format("this command needs Python, and '{}' cannot be run: {}. Install python3, or set "
                  "WAYFIELD_PYTHON to an interpreter",
                  interpreter, std::generic_category().message(errno)));
}

}  // namespace wayfield::cli
