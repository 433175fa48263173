#include "importing/files/workbook.h"

#include <filesystem>
#include <utility>

#include "importing/cells/numbers.h"
#include "importing/files/xml.h"

namespace rtugate {
namespace {

constexpr std::size_t kMostSheets = 1000;

struct Link {
  std::string kind, part;
};

// The parts that `part` refers to, by their ids.
Result<std::map<std::string, Link>> links_of(ZipArchive& archive, const std::filesystem::path& part) {
  std::map<std::string, Link> links;
  const auto opened = [&](const XmlTag& tag) {
    if (tag.name != "Relationship" || tag["Target"].size() > 255) return;
    links[std::string{tag["Id"]}] = {std::string{tag["Type"].substr(tag["Type"].rfind('/') + 1)},
                                     (part.parent_path() / tag["Target"]).lexically_normal().relative_path()};
  };
  const std::string name = part.parent_path() / "_rels" / (part.filename().string() + ".rels");
  if (auto failure = read_xml(archive, name, {opened})) return *failure;
  return links;
}

std::string part_of_kind(const std::map<std::string, Link>& links, std::string_view kind) {
  const auto found = std::ranges::find_if(links, [&](const auto& link) { return link.second.kind == kind; });
  return found == links.end() ? "" : found->second.part;
}

// Gathers the runs of a text, without the reading aid that Japanese text can have.
class RichText {
 public:
  void opened(const XmlTag& tag) {
    is_in_aid_ |= tag.name == "rPh";
    // An exponent or a footnote's number must not pass for one more digit.
    if (tag.name == "vertAlign" && tag["val"] == "superscript" && !text_.empty()) text_ += '^';
  }
  void closed(std::string_view name, std::string_view text) {
    is_in_aid_ &= name != "rPh";
    if (name == "t" && !is_in_aid_) text_ += text;
  }
  std::string take() {
    replace_all(text_, "_x000D_", " ");
    return on_one_line(std::exchange(text_, {}));
  }

 private:
  std::string text_;
  bool is_in_aid_ = false;
};

struct CellPlace {
  std::size_t column = 0;
  int line = 0;
};

// As in "AB12". Columns past the last that a row holds are all one.
std::optional<CellPlace> cell_place(std::string_view name) {
  std::size_t column = 0;
  for (; !name.empty() && is_letter(name[0]); name.remove_prefix(1))
    column = std::min(26 * column + static_cast<std::size_t>((name[0] | 0x20) - 'a' + 1), kMostCells + 1);
  const auto line = whole_number_in(name);
  return column > 0 && line ? std::optional{CellPlace{column - 1, *line}} : std::nullopt;
}

class SheetReader {
 public:
  SheetReader(ZipArchive& archive, const Strings& texts, const std::vector<NumberFormat>& formats)
      : archive_(archive), texts_(texts), formats_(formats) {}

  Result<std::vector<Row>> read(const std::string& part) {
    const XmlReader reader{[this](const XmlTag& tag) { opened(tag); },
                           [this](std::string_view name, std::string_view text) { closed(name, text); }};
    if (auto failure = read_xml(archive_, part, reader)) return *failure;
    if (failure_) return *failure_;
    std::vector<Row> rows;
    for (auto& [line, cells] : rows_) rows.push_back({line, std::move(cells)});
    return rows;
  }

 private:
  void opened(const XmlTag& tag) {
    inline_text_.opened(tag);
    if (tag.name == "row") next_ = {0, whole_number_in(tag["r"]).value_or(next_.line + 1)};
    if (tag.name == "mergeCell") fill_down(tag["ref"]);
    if (tag.name != "c") return;
    next_ = cell_place(tag["r"]).value_or(next_);
    kind_ = tag["t"];
    style_ = static_cast<std::size_t>(whole_number_in(tag["s"]).value_or(0));
    stored_.clear();
    has_formula_ = false;
  }

  void closed(std::string_view name, std::string_view text) {
    inline_text_.closed(name, text);
    if (name == "v") stored_ = text;
    has_formula_ |= name == "f";
    if (name != "c") return;
    put(next_, cell_text());
    next_.column = std::min(next_.column + 1, kMostCells);
  }

  std::string cell_text() {
    if (kind_ == "inlineStr") return inline_text_.take();
    if (kind_ == "str" || kind_ == "e") return on_one_line(stored_);
    // A program that writes a formula may leave it to the spreadsheet to work it out.
    if (stored_.empty()) return has_formula_ ? "#FORMULA" : "";
    if (kind_ == "b") return stored_ == "0" ? "FALSE" : "TRUE";
    if (kind_ != "s") return on_one_line((style_ < formats_.size() ? formats_[style_] : NumberFormat{}).shown(stored_));
    const auto index = static_cast<std::size_t>(whole_number_in(stored_).value_or(-1));
    return index < texts_.size() && !failure_ ? texts_[index] : "#REF!";
  }

  void put(const CellPlace& place, std::string text) {
    if (text.empty() || failure_ || rows_.size() > kMostRows) return;
    Strings& cells = rows_[place.line];
    const std::size_t added = std::max(place.column + 1, cells.size()) - cells.size();
    // A few bytes in the file can stand for a long text, or for a cell far to the right.
    failure_ = archive_.spend(text.size() + 8 * added);
    cells.resize(cells.size() + added);
    cells[place.column] = std::move(text);
  }

  void fill_down(std::string_view range) {
    const auto first = cell_place(range.substr(0, range.find(':')));
    const auto last = cell_place(range.substr(range.find(':') + 1));
    auto row = first && last ? rows_.find(first->line) : rows_.end();
    if (row == rows_.end() || first->column >= row->second.size() || row->second[first->column].empty()) return;
    const std::string text = row->second[first->column];
    while (++row != rows_.end() && row->first <= last->line && !failure_ && rows_.size() <= kMostRows)
      put({first->column, row->first}, text);
  }

  ZipArchive& archive_;
  const Strings& texts_;
  const std::vector<NumberFormat>& formats_;
  std::map<int, Strings> rows_;
  std::optional<Failure> failure_;
  CellPlace next_;
  /// Of the cell that is open.
  std::string kind_, stored_;
  std::size_t style_ = 0;
  bool has_formula_ = false;
  RichText inline_text_;
};

}  // namespace

Result<Workbook> Workbook::open(const std::string& bytes) {
  auto archive = ZipArchive::open(bytes, kLargestUnpacked);
  if (!archive) return archive.failure();
  Workbook workbook{std::move(*archive)};
  if (auto failure = workbook.read_contents()) return *failure;
  return workbook;
}

std::optional<Failure> Workbook::read_contents() {
  const Failure other_kind{"this is no .xlsx workbook; open it in the spreadsheet and save it as .xlsx or as CSV"};
  if (!archive_.has("_rels/.rels")) return other_kind;
  const auto outer = links_of(archive_, "");
  if (!outer) return outer.failure();
  const std::string main = part_of_kind(*outer, "officeDocument");
  if (!main.ends_with(".xml")) return other_kind;
  const auto links = links_of(archive_, main);
  if (!links) return links.failure();
  const auto opened = [&](const XmlTag& tag) {
    const auto link = tag.name == "sheet" ? links->find(std::string{tag["id"]}) : links->end();
    if (link == links->end() || link->second.kind != "worksheet" || names_.size() > kMostSheets) return;
    names_.push_back(on_one_line(tag["name"]));
    parts_.push_back(link->second.part);
  };
  if (auto failure = read_xml(archive_, main, {opened})) return failure;
  if (names_.empty()) return other_kind;
  if (names_.size() > kMostSheets) return Failure{"this workbook has more than 1000 sheets; save the sheet as CSV"};
  if (auto failure = read_texts(part_of_kind(*links, "sharedStrings"))) return failure;
  return read_formats(part_of_kind(*links, "styles"));
}

std::optional<Failure> Workbook::read_texts(const std::string& part) {
  if (part.empty()) return std::nullopt;
  RichText text;
  std::optional<Failure> too_many;
  const auto closed = [&](std::string_view name, std::string_view run) {
    text.closed(name, run);
    if (name != "si" || too_many) return;
    texts_.push_back(text.take());
    too_many = archive_.spend(sizeof(std::string));
  };
  const auto failure = read_xml(archive_, part, {[&](const XmlTag& tag) { text.opened(tag); }, closed});
  return failure ? failure : too_many;
}

std::optional<Failure> Workbook::read_formats(const std::string& part) {
  if (part.empty()) return std::nullopt;
  std::map<int, NumberFormat> own;
  std::string section;
  const auto opened = [&](const XmlTag& tag) {
    if (tag.name == "numFmts" || tag.name == "cellXfs") section = tag.name;
    const int id = whole_number_in(tag["numFmtId"]).value_or(0);
    if (section == "numFmts" && tag.name == "numFmt") own[id] = number_format(id, tag["formatCode"]);
    // A spreadsheet has fewer styles than that.
    if (section == "cellXfs" && tag.name == "xf" && formats_.size() <= UINT16_MAX)
      formats_.push_back(own.contains(id) ? own[id] : number_format(id, ""));
  };
  const auto closed = [&](std::string_view name, std::string_view /*text*/) {
    if (name == section) section.clear();
  };
  return read_xml(archive_, part, {opened, closed});
}

Result<Sheet> Workbook::sheet(std::size_t index) {
  auto rows = SheetReader{archive_, texts_, formats_}.read(parts_[index]);
  if (!rows) return rows.failure();
  return Sheet{names_[index], std::move(*rows)};
}

}  // namespace rtugate
