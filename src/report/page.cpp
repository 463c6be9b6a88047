#include "report/page.hpp"

#include <algorithm>
#include <stdexcept>

#include "base/embedded_file.hpp"

namespace wayfield {
namespace {

constexpr std::string_view kPageHead = R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>Wayfield</title>
)";

std::string joined_assets(std::span<const std::string_view> names, std::string_view ending) {
  const std::span<const EmbeddedFile> files = report_assets();
  std::string text;
  for (const std::string_view name : names) {
    if (!name.ends_with(ending)) continue;
    const auto file = std::ranges::find(files, name, &EmbeddedFile::name);
    if (file == files.end()) throw std::logic_error("no report asset " + std::string(name));
    text += file->text;
  }
  return text;
}

}  // namespace

std::string html_page(std::span<const std::string_view> assets, std::string_view json) {
  std::string page(kPageHead);
  page += "<style>\n" + joined_assets(assets, ".css") + "</style>\n</head>\n<body>\n";
  page += "<noscript>This page needs JavaScript.</noscript>\n" + joined_assets(assets, ".html");
  page += R"(<script type="application/json" id="data">)";
  // JSON has "<" only inside strings. Without it, no text can end the element.
  for (const char letter : json) {
    if (letter == '<') {
      page += "\\u003c";
    } else {
      page += letter;
    }
  }
  page += "</script>\n<script>\n\"use strict\";\n" + joined_assets(assets, ".js");
  page += "</script>\n</body>\n</html>\n";
  return page;
}

}  // namespace wayfield
