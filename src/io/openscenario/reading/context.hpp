#pragma once

#include <functional>
#include <set>

#include "io/openscenario/document/source.hpp"
#include "io/openscenario/stage/stage.hpp"

namespace wayfield::openscenario {

/// What the readers of a scenario's parts share. Every method throws InputError.
class Context {
 public:
  /// The arguments outlive it.
  Context(const Source& source, Stage& stage);
  Context(const Context&) = delete;
  Context& operator=(const Context&) = delete;

  const Node& root() const { return root_; }
  Stage& stage() const { return stage_; }

  /// The index of the entity that an attribute names. It is added to `referred`.
  int entity(const Node& node, const char* attribute = "entityRef");

  /// The stage's variable or parameter that `variableRef` or `parameterRef` names.
  std::string& value(const Node& node, bool is_variable) const;

  /// Gives `read` the element `node` or, if that is a reference, its entry in a catalogue; either
  /// with its parameters declared. It must be a `kind`, unless that is empty.
  template <class Read>
  auto read_entry(const Node& node, std::string_view kind, Read read) {
    const Node entry = open(node, kind);
    auto result = read(entry);
    close(entry);
    return result;
  }

  /// Runs `work` at once if reading it named no entity, so that it is done once, and its errors
  /// come early. `referred_before` is the size that `referred` had.
  template <class Value>
  std::function<Value(const Stage&)> folded(std::size_t referred_before,
                                            std::function<Value(const Stage&)> work) const {
    if (referred.size() > referred_before) return work;
    return [value = work(stage_)](const Stage&) { return value; };
  }

  int ego = -1;
  std::vector<int> referred;
  std::set<std::string> notes;
  /// To be run once the whole storyboard has been read.
  std::vector<std::function<void()>> afterwards;

 private:
  Node open(const Node& node, std::string_view kind);
  void close(const Node& entry);
  Node look_up(const Node& reference);

  const Source& source_;
  Stage& stage_;
  Reading reading_;
  Node root_;
  std::vector<const void*> open_;  ///< The entries that are being read.
};

}  // namespace wayfield::openscenario
