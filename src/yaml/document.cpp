#include "yaml/document.h"

#include <fmt/core.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <map>
#include <set>
#include <sstream>

#include "base/text.h"

namespace rtugate {
namespace {

constexpr std::size_t kDeepest = 32;
constexpr std::size_t kMostNodes = 400'000;
constexpr std::size_t kMostText = 4 * kLargestFile;

struct Refused {
  Mark mark;
  std::string message;
};

Mark mark_of(const YAML::Mark& mark) { return {std::max(mark.line, 0) + 1, std::max(mark.column, 0) + 1}; }

// Builds from the parser's events, since yaml-cpp's own tree hides repeated keys and puts no bound on aliases.
class Builder : public YAML::EventHandler {
 public:
  Node root;
  std::vector<Problem> findings;

  void OnDocumentStart(const YAML::Mark& /*mark*/) override {}
  void OnDocumentEnd() override {}
  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override { add({.mark = mark_of(mark)}, anchor); }
  void OnSequenceEnd() override { close(); }
  void OnMapEnd() override { close(); }

  void OnScalar(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                const std::string& text) override {
    if (!is_utf8(text)) {
      note(mark_of(mark), "this text is not UTF-8; save the file as UTF-8");
    } else if (text.starts_with("\u201C") || text.starts_with("\u2018") || text.starts_with("\u201E")) {
      note(mark_of(mark), "a typographic quotation mark; type a plain \" in its place");
    }
    add({Node::Kind::scalar, mark_of(mark), text, {}}, anchor);
  }

  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto target = anchors_.find(anchor);
    if (target == anchors_.end())
      throw Refused{mark_of(mark), "this alias lies inside what it refers to; write the value out"};
    for (const Node& item : target->second.items) charge(item, open_.size() + 1, mark_of(mark));
    add(target->second, YAML::NullAnchor);
  }

  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    open_.push_back({{Node::Kind::list, mark_of(mark), {}, {}}, anchor});
    spend(0, open_.size(), mark_of(mark));
  }

  void OnMapStart(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value style) override {
    OnSequenceStart(mark, tag, anchor, style);
    open_.back().first.kind = Node::Kind::map;
  }

 private:
  void note(Mark mark, std::string message) {
    if (findings.size() < 1000) findings.push_back({"", mark, std::move(message)});
  }

  void spend(std::size_t text, std::size_t depth, Mark mark) {
    if (depth > kDeepest)
      throw Refused{mark, "nested more than 32 levels deep; check the brackets and the indentation"};
    text_ += text;
    if (++nodes_ > kMostNodes || text_ > kMostText)
      throw Refused{mark, "too many values, counting what aliases repeat; use fewer aliases"};
  }

  void charge(const Node& node, std::size_t depth, Mark mark) {
    spend(node.text.size(), depth, mark);
    for (const Node& item : node.items) charge(item, depth + 1, mark);
  }

  void add(Node node, YAML::anchor_t anchor) {
    if (node.items.empty()) spend(node.text.size(), open_.size(), node.mark);
    if (anchor != YAML::NullAnchor) {
      charge(node, 0, node.mark);
      anchors_[anchor] = node;
    }
    (open_.empty() ? root : open_.back().first.items.emplace_back()) = std::move(node);
  }

  void close() {
    auto [node, anchor] = std::move(open_.back());
    open_.pop_back();
    if (node.kind == Node::Kind::map) node.items = settled_entries(std::move(node.items));
    node.items.shrink_to_fit();
    add(std::move(node), anchor);
  }

  std::vector<Node> settled_entries(std::vector<Node> written) {
    std::vector<Node> entries;
    std::vector<Node> merged;
    std::map<std::string, int> lines;
    for (std::size_t n = 0; n + 1 < written.size(); n += 2) {
      Node& key = written[n];
      if (key.kind != Node::Kind::scalar) {
        note(key.mark, "a key must be a plain word; text with { } or [ ] in it needs quotes");
      } else if (const auto [first, is_new] = lines.emplace(key.text, key.mark.line); !is_new) {
        note(key.mark,
             fmt::format("repeated key {}, first on line {}; remove one, or start a new list item with \"- \"",
                         in_quotes(key.text), first->second));
      } else if (key.text != "<<") {
        entries.push_back(std::move(key));
        entries.push_back(std::move(written[n + 1]));
      } else {
        merged =
            written[n + 1].kind == Node::Kind::list ? std::move(written[n + 1].items) : std::vector{written[n + 1]};
      }
    }
    for (Node& map : merged) {
      if (map.kind != Node::Kind::map)
        note(map.mark, "\"<<\" takes keys with values; refer to an anchor on such a group");
      for (std::size_t n = 0; map.kind == Node::Kind::map && n < map.items.size(); n += 2) {
        if (!lines.emplace(map.items[n].text, 0).second) continue;
        entries.push_back(std::move(map.items[n]));
        entries.push_back(std::move(map.items[n + 1]));
      }
    }
    return entries;
  }

  std::vector<std::pair<Node, YAML::anchor_t>> open_;
  std::map<YAML::anchor_t, Node> anchors_;
  std::size_t nodes_ = 0;
  std::size_t text_ = 0;
};

// yaml-cpp reads to the end of a bracket before it reports its start, so a flood of them has to be stopped here.
void refuse_endless_brackets(std::string_view text) {
  Mark mark{1, 0};
  int depth = 0;
  for (const char character : text) {
    mark = character == '\n' ? Mark{mark.line + 1, 0} : Mark{mark.line, mark.column + 1};
    if (character == '[' || character == '{') ++depth;
    if (character == ']' || character == '}') depth = std::max(depth - 1, 0);
    if (depth > 500) throw Refused{mark, "nested more than 32 levels deep; check the brackets"};
  }
}

std::optional<Node> parse_text(const std::string& text, const std::string& file, Problems& problems) {
  try {
    refuse_endless_brackets(text);
    std::istringstream stream{text + "\n"};
    YAML::Parser parser{stream};
    Builder builder;
    parser.HandleNextDocument(builder);
    // Bounded, since yaml-cpp finds endless empty documents after some faults.
    for (int more = 0; more < 4; ++more) {
      Builder next;
      if (!parser.HandleNextDocument(next)) break;
      if (next.root.kind != Node::Kind::null || more == 3) {
        throw Refused{next.root.mark,
                      "a second document starts here; check the indentation, and remove any \"---\" above"};
      }
    }
    for (const Problem& finding : builder.findings) problems.add({file, finding.mark, finding.message});
    return std::move(builder.root);
  } catch (const Refused& refused) {
    problems.add({file, refused.mark, refused.message});
  } catch (const YAML::Exception& error) {
    const Strings lines = split(text, '\n');
    const auto fence =
        std::ranges::find_if(lines, [](const std::string& line) { return trimmed(line).starts_with("```"); });
    if (fence != lines.end()) {
      problems.add({file,
                    {static_cast<int>(fence - lines.begin()) + 1, 1},
                    "this line is no YAML, but marks an example in the manual; remove the lines that start with ```"});
      return std::nullopt;
    }
    problems.add({file, mark_of(error.mark),
                  fmt::format("not valid YAML ({}); check the indentation, the brackets and the quotes here and just "
                              "above, and put quotes around text with braces in it",
                              spelled(bytes_of(error.msg)))});
  }
  return std::nullopt;
}

}  // namespace

std::optional<Node> parse_document(const Source& source, Problems& problems) {
  const std::size_t errors_before = problems.error_count();
  const auto text = plain_text(source, 2, problems);
  if (!text) return std::nullopt;
  if (problems.error_count() == errors_before) return parse_text(*text, source.name, problems);
  // The tabs are reported. If some width of them makes sense of the file, its other mistakes can be as well.
  for (const int width : {2, 4, 8}) {
    Problems trial;
    const std::string spaced = plain_text(source, width, trial).value();
    if (parse_text(spaced, source.name, trial)) return parse_text(spaced, source.name, problems);
  }
  return std::nullopt;
}

}  // namespace rtugate
