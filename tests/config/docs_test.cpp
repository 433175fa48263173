#include <filesystem>

#include "config/profile_examples.h"
#include "harness/process.h"
#include "support/helpers.h"

namespace rtugate {
namespace {

Strings yaml_blocks(const std::string& path) {
  Strings blocks;
  bool inside = false;
  for (const std::string& line : split(read_file(path), '\n')) {
    if (line.starts_with("```")) {
      inside = line == "```yaml";
      if (inside) blocks.emplace_back();
    } else if (inside) {
      blocks.back() += line + "\n";
    }
  }
  return blocks;
}

}  // namespace

TEST(Docs, EveryConfigurationToPasteIsFlawless) {
  int checked = 0;
  for (const auto& page : std::filesystem::directory_iterator{RTUGATE_SOURCE "/docs"}) {
    if (page.path().extension() != ".md") continue;
    for (const std::string& block : yaml_blocks(page.path())) {
      if (block.find("lines:") == std::string::npos) continue;
      EXPECT_EQ(problems_in(block), "") << page.path();
      ++checked;
    }
  }
  EXPECT_GE(checked, 8);
}

TEST(Docs, EachAbilityOfTheProfileLanguageIsShownOnAFrameThatPasses) {
  const Strings blocks = yaml_blocks(RTUGATE_SOURCE "/docs/profiles.md");
  EXPECT_GE(blocks.size(), 7);
  for (const std::string& block : blocks) {
    Problems problems;
    EXPECT_GT(check_profile({"page.yaml", block}, problems), 0) << block;
    EXPECT_EQ(problems.text(), "");
  }
}

TEST(Docs, TheTutorialsProfilePassesItsExamples) {
  Problems problems;
  EXPECT_EQ(check_profile({"bath.yaml", joined(yaml_blocks(RTUGATE_SOURCE "/docs/tutorial.md"), "")}, problems), 3);
  EXPECT_EQ(problems.text(), "");
}

}  // namespace rtugate
