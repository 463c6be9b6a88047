#pragma once

#include <filesystem>
#include <string>
#include <string_view>

/// A run's folder gets a stamp once its files are whole. The stamp holds the run's `recipe` (all
/// that decides its result) and a digest of each file, so a run is reused only if nothing changed.
namespace wayfield::cli {

/// Tells different bytes apart. It is no defence against forgery.
std::string digest_of(std::string_view bytes);

/// Of the running program's file.
const std::string& program_digest();

bool is_stamped(const std::filesystem::path& folder, std::string_view recipe);

void stamp_run(const std::filesystem::path& folder, std::string_view recipe);

/// Removes the files of an earlier run, if `folder` has a stamp of any recipe.
void discard_run(const std::filesystem::path& folder);

/// Puts a stamped run in the place of an earlier one.
void move_run(const std::filesystem::path& from, const std::filesystem::path& to);

}  // namespace wayfield::cli
