#include "profile/record_scan.h"

#include <algorithm>

namespace rtugate {
namespace {

constexpr std::size_t kLongestBlock = 8192;
constexpr std::size_t kLongestKey = 64;

class RecordScanner {
 public:
  RecordScanner(const Records& records, const std::vector<Bytes>& endings, ByteView bytes)
      : records_(records), endings_(endings), bytes_(bytes) {}

  RecordScan run() {
    RecordScan scan;
    while (at_ < kLongestBlock) {
      const bool is_first = at_ == 0;
      if (!is_first && is_at_ending()) {
        if (scan.keys_and_values.empty()) break;
        return {TemplateMatch::Kind::whole, at_, std::move(scan.keys_and_values), std::move(scan.spoilt_keys)};
      }
      if (!is_first && !skip(records_.separator)) break;
      if (!is_first && is_at_ending()) continue;
      if (!skip(records_.before_key)) break;
      const std::size_t first = at_;
      if (take_record(scan)) continue;
      at_ = first;
      if (!take_misfit(scan)) break;
    }
    return {ran_out_ && at_ < kLongestBlock ? TemplateMatch::Kind::partial : TemplateMatch::Kind::none, at_};
  }

 private:
  bool take_record(RecordScan& scan) {
    const auto key = take_until([&] { return is_at(records_.before_value) || is_at_end_of_key(); }, kLongestKey);
    if (!key || key->empty() || !skip(records_.before_value)) return false;
    const auto value = take_until([&] { return is_at_end_of_value(); }, kLongestBlock);
    if (!value || !skip(records_.after_value)) return false;
    scan.keys_and_values.emplace_back(*key, *value);
    return true;
  }

  // Takes what stands in a record's place and has not its shape, up to where the next record begins.
  bool take_misfit(RecordScan& scan) {
    const Bytes& after = records_.after_value;
    Bytes end = copy_of(line_end_of(after));
    if (end.empty() && records_.separator.empty() && records_.before_key.empty()) end = after;
    const auto line = take_until([&] { return end.empty() ? is_at_next_record() : is_at(end); }, kLongestBlock);
    if (!line || !skip(end) || at_ == 0) return false;
    scan.spoilt_keys.push_back(line->substr(0, line->find(text_of(records_.before_value))));
    return true;
  }

  bool is_at_end_of_key() {
    const auto has_separator = [&](const auto& known) {
      return known.first.find(text_of(records_.separator)) != std::string::npos;
    };
    return !records_.separator.empty() && is_at(records_.separator) &&
           std::none_of(records_.values.begin(), records_.values.end(), has_separator);
  }

  bool is_at(const Bytes& text) {
    const ByteView rest = bytes_.subspan(at_);
    ran_out_ |= rest.size() < text.size() && begins_with(text, rest);
    return begins_with(rest, text);
  }

  bool is_at_ending() {
    return std::any_of(endings_.begin(), endings_.end(), [&](const Bytes& ending) { return is_at(ending); });
  }

  bool is_at_next_record() {
    return is_at(records_.separator.empty() ? records_.before_key : records_.separator) || is_at_ending();
  }

  bool is_at_end_of_value() { return records_.after_value.empty() ? is_at_next_record() : is_at(records_.after_value); }

  bool skip(const Bytes& text) {
    if (!is_at(text)) return false;
    at_ += text.size();
    return true;
  }

  template <typename IsAtEnd>
  std::optional<std::string_view> take_until(const IsAtEnd& is_at_end, std::size_t longest) {
    const std::size_t first = at_;
    for (; !is_at_end(); ++at_) {
      if (at_ == bytes_.size() || at_ - first == longest || (bytes_[at_] < ' ' && bytes_[at_] != '\t'))
        return std::nullopt;
    }
    return text_of(bytes_.subspan(first, at_ - first));
  }

  const Records& records_;
  const std::vector<Bytes>& endings_;
  ByteView bytes_;
  std::size_t at_ = 0;
  bool ran_out_ = false;
};

}  // namespace

RecordScan scan_records(const Records& records, const std::vector<Bytes>& endings, ByteView bytes) {
  return RecordScanner{records, endings, bytes}.run();
}

void read_records(const Records& records, const RecordScan& scan, Readings& readings) {
  for (const auto& [key, value] : scan.keys_and_values) {
    const auto known = records.values.find(trimmed(key));
    if (known == records.values.end()) continue;
    Bytes ended = bytes_of(value);
    ended.push_back(0);
    TemplateMatch match = match_template(known->second, ended);
    for (const std::string& name : known->second.field_names()) {
      const bool fits = match.length == ended.size() && !readings.contains(name);
      readings[name] = fits ? std::move(match.readings[name]) : Reading{.is_unfit = true};
    }
  }
  for (const std::string_view key : scan.spoilt_keys) {
    const auto known = records.values.find(trimmed(key));
    if (known == records.values.end()) continue;
    for (const std::string& name : known->second.field_names()) readings[name] = {.is_unfit = true};
  }
}

}  // namespace rtugate
