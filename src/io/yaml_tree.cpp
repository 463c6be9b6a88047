#include "io/yaml_tree.hpp"

#include <fmt/core.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <map>
#include <optional>
#include <sstream>

#include "base/text.hpp"
#include "io/file.hpp"

// yaml-cpp's own tree has no limits, and its LoadAll never returns from a stray comma.

namespace wayfield {
namespace {

constexpr std::size_t kYamlBytes = limits::kYamlMegabytes << 20;

InputError too_deep(std::string_view source, std::size_t line) {
  return file_error(source, line,
                    fmt::format("nested too deeply: more than {} levels", limits::kNesting));
}

/// yaml-cpp scans to a bracket's end, at 200 bytes a token, before it reports anything inside.
void check_brackets(std::string_view text, std::string_view source) {
  constexpr int kMostOpen = 1000;  // Some may be in comments and names.
  int open = 0;
  std::size_t line = 1;
  for (const char letter : text) {
    if (letter == '\n') ++line;
    if (letter == ']' || letter == '}') open = std::max(open - 1, 0);
    if ((letter == '[' || letter == '{') && ++open > kMostOpen) throw too_deep(source, line);
  }
}

std::string_view hint_for(std::string_view text) {
  if (text.find("```") != std::string_view::npos) return " (remove the ``` lines)";
  return text.find("\n\t") != std::string_view::npos ? " (indent with spaces, not tabs)" : "";
}

class TreeBuilder : public YAML::EventHandler {
 public:
  using Kind = YamlValue::Kind;
  using Mark = YAML::Mark;
  using Anchor = YAML::anchor_t;

  explicit TreeBuilder(std::string_view source) : source_(source) {}

  const YamlValue::Child& root() const { return root_; }

  void OnDocumentStart(const Mark& mark) override {
    if (std::exchange(document_start_, mark.pos) == mark.pos)
      throw file_error(source_, mark.line + 1, "not valid YAML: a stray comma or other mark");
  }
  void OnDocumentEnd() override { anchors_.clear(); }
  void OnNull(const Mark& mark, Anchor anchor) override { finish({}, mark.line + 1, anchor); }
  void OnScalar(const Mark& mark, const std::string& /*tag*/, Anchor anchor,
                const std::string& text) override {
    finish({.kind = Kind::kScalar, .text = text, .size = text.size()}, mark.line + 1, anchor);
  }
  void OnAlias(const Mark& mark, Anchor anchor) override {
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end()) throw too_deep(source_, mark.line + 1);  // It is inside itself.
    add(found->second, mark.line + 1);
  }
  void OnSequenceStart(const Mark& mark, const std::string& /*tag*/, Anchor anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    open(Kind::kList, mark.line + 1, anchor);
  }
  void OnMapStart(const Mark& mark, const std::string& /*tag*/, Anchor anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    open(Kind::kMap, mark.line + 1, anchor);
  }
  void OnSequenceEnd() override { close(); }
  void OnMapEnd() override { close(); }

 private:
  using Shared = std::shared_ptr<const YamlValue>;

  /// A list or map whose end has not come yet.
  struct Open {
    YamlValue value;
    int line = 0;
    Anchor anchor = YAML::NullAnchor;
    std::optional<YamlValue::Child> key;  ///< That waits for its value.
    std::map<std::string, int> key_lines;
    Shared merged;  ///< The value of "<<".
  };

  void open(Kind kind, int line, Anchor anchor) {
    if (open_.size() == limits::kNesting) throw too_deep(source_, line);
    open_.push_back({{.kind = kind, .depth = 1}, line, anchor});
  }

  void close() {
    Open done = std::move(open_.back());
    open_.pop_back();
    if (done.merged) {
      for (const YamlValue::Child& child : done.merged->children) {
        if (!done.key_lines.contains(child.key)) done.value.children.push_back(child);
      }
    }
    finish(std::move(done.value), done.line, done.anchor);
  }

  void finish(YamlValue value, int line, Anchor anchor) {
    const Shared shared = std::make_shared<const YamlValue>(std::move(value));
    if (anchor != YAML::NullAnchor) anchors_[anchor] = shared;
    add(shared, line);
  }

  void add(const Shared& value, int line) {
    if (open_.empty()) return set_root(value, line);
    YamlValue& parent = open_.back().value;
    parent.size += value->size + 1;
    parent.depth = std::max(parent.depth, value->depth + 1);
    if (parent.depth > limits::kNesting) throw too_deep(source_, line);
    if (parent.size > kYamlBytes) {
      throw file_error(source_, line,
                       fmt::format("with its aliases written out, the file is larger than {} MB",
                                   limits::kYamlMegabytes));
    }
    if (parent.kind == Kind::kMap) return add_to_map(value, line);
    // A missing item is reported at the token after it.
    parent.children.push_back({"", value->kind == Kind::kNull ? open_.back().line : line, value});
  }

  void add_to_map(const Shared& value, int line) {
    Open& map = open_.back();
    if (!map.key) {
      if (value->depth > 0) throw file_error(source_, line, "a key cannot be a list or a map");
      map.key = YamlValue::Child{lower_case(trimmed(value->text)), line};
      if (const auto [earlier, is_new] = map.key_lines.emplace(map.key->key, line); !is_new) {
        throw file_error(
            source_, line,
            fmt::format("{}: already given on line {}", earlier->first, earlier->second));
      }
      return;
    }
    if (map.key->key == "<<" && value->kind == Kind::kMap) {
      map.merged = value;
    } else {
      map.value.children.push_back({std::move(map.key->key), map.key->line, value});
    }
    map.key.reset();
  }

  void set_root(const Shared& value, int line) {
    if (value->kind == Kind::kNull) return;
    if (root_.value) throw file_error(source_, line, "a second YAML document; give one to a file");
    root_ = {"", line, value};
  }

  std::string_view source_;
  int document_start_ = -1;
  std::vector<Open> open_;
  std::map<Anchor, Shared> anchors_;
  YamlValue::Child root_;
};

}  // namespace

YamlValue::Child parse_yaml(const std::string& text, const std::string& source) {
  check_brackets(text, source);
  std::istringstream stream(with_plain_signs(text));
  TreeBuilder builder(source);
  try {
    YAML::Parser parser(stream);
    while (parser.HandleNextDocument(builder)) {
    }
  } catch (const YAML::Exception& error) {
    throw file_error(source, std::max(error.mark.line + 1, 1),
                     fmt::format("not valid YAML: {}{}", error.msg, hint_for(text)));
  }
  if (!builder.root().value)
    throw file_error(source, "the file holds nothing but comments or blanks");
  return builder.root();
}

}  // namespace wayfield
