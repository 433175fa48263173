#include <algorithm>

#include "profile/record_scan.h"
#include "profile/template.h"

namespace rtugate {
namespace {

// Tries each length of a field in turn, since a number and the checksum after it can be made of the same digits.
class Matcher {
 public:
  enum class Leniency { none, any_checksum, placeholders };

  Matcher(const Template& shape, ByteView bytes, Leniency leniency)
      : shape_(shape), bytes_(bytes), leniency_(leniency) {}

  TemplateMatch run() {
    if (from(0, 0)) {
      result_.kind = TemplateMatch::Kind::whole;
      return std::move(result_);
    }
    return {.kind = ran_out_ && steps_left_ > 0 ? TemplateMatch::Kind::partial : TemplateMatch::Kind::none,
            .furthest = result_.furthest,
            .failed_part = result_.failed_part,
            .wanted_check = result_.wanted_check};
  }

 private:
  using Kind = Template::Part::Kind;

  // Once a text has run over its delimiter, the rest is matched against the wrong fields and explains nothing.
  void reach(std::size_t index, std::size_t at) {
    if (overruns_ > 0 || std::tie(at, index) <= std::tie(result_.furthest, result_.failed_part)) return;
    result_.furthest = at;
    result_.failed_part = index;
    result_.wanted_check.reset();
  }

  bool from(std::size_t index, std::size_t at) {
    if (index == shape_.parts.size()) {
      result_.length = at;
      return true;
    }
    const Template::Part& part = shape_.parts[index];
    if (!part.is_mark()) reach(index, at);
    switch (part.kind) {
      case Kind::literal:
        return literal(index, at);
      case Kind::check_start:
        return mark(starts_, index, at);
      case Kind::check_stop:
        return mark(stops_, index, at);
      case Kind::optional_start:
        return optional(index, at);
      case Kind::optional_end:
        return from(index + 1, at);
      case Kind::records:
        return records(index, at);
      default:
        return field(index, at);
    }
  }

  bool literal(std::size_t index, std::size_t at) {
    const Bytes& wanted = shape_.parts[index].literal;
    if (begins_with(bytes_.subspan(at), wanted)) return from(index + 1, at + wanted.size());
    ran_out_ |= begins_with(wanted, bytes_.subspan(at));
    return false;
  }

  bool mark(std::vector<std::size_t>& marks, std::size_t index, std::size_t at) {
    marks.push_back(at);
    const bool matched = from(index + 1, at);
    marks.pop_back();
    return matched;
  }

  bool optional(std::size_t index, std::size_t at) {
    if (--steps_left_ <= 0) return false;
    if (from(index + 1, at)) return true;
    const std::size_t end = shape_.parts[index].end;
    if (!from(end, at)) return false;
    for (std::size_t n = index; n < end; ++n) {
      if (!shape_.parts[n].name.empty()) result_.readings.emplace(shape_.parts[n].name, Reading{.is_empty = true});
    }
    return true;
  }

  bool records(std::size_t index, std::size_t at) {
    if (--steps_left_ <= 0) return false;
    const RecordScan scan = scan_records(*shape_.records, shape_.parts[index].delimiters, bytes_.subspan(at));
    reach(index, at + scan.length);
    ran_out_ |= scan.kind == TemplateMatch::Kind::partial;
    if (scan.kind != TemplateMatch::Kind::whole || !from(index + 1, at + scan.length)) return false;
    read_records(*shape_.records, scan, result_.readings);
    return true;
  }

  bool is_at_delimiter(const Template::Part& part, std::size_t at) const {
    const ByteView rest = bytes_.subspan(at);
    return part.format.width == 0 &&
           std::any_of(part.delimiters.begin(), part.delimiters.end(), [&](const Bytes& delimiter) {
             return begins_with(
                 rest, ByteView{delimiter}.first(part.format.kind == FieldFormat::Kind::word ? 1 : delimiter.size()));
           });
  }

  bool field(std::size_t index, std::size_t at) {
    const int overruns = overruns_;
    const bool matched = field_of_any_size(index, at);
    overruns_ = overruns;
    return matched || (leniency_ == Leniency::placeholders && placeholder(index, at));
  }

  bool placeholder(std::size_t index, std::size_t at) {
    const Template::Part& part = shape_.parts[index];
    if (part.kind != Kind::field) return false;
    const std::string_view rest = text_of(bytes_.subspan(at));
    const std::size_t reach = placeholder_reach(rest.substr(0, part.format.longest()));
    ran_out_ |= reach == rest.size() && reach < part.format.longest();
    for (std::size_t size = 1; size <= reach && steps_left_ > 0; ++size) {
      if (!is_placeholder(part.format, rest.substr(0, size))) continue;
      --steps_left_;
      if (!from(index + 1, at + size)) continue;
      if (!part.name.empty()) result_.readings.emplace(part.name, Reading{.is_unfit = true});
      return result_.has_placeholder = true;
    }
    return false;
  }

  bool field_of_any_size(std::size_t index, std::size_t at) {
    const Template::Part& part = shape_.parts[index];
    const FieldFormat& format = part.format;
    const bool ends_at_delimiter = format.kind == FieldFormat::Kind::word || format.kind == FieldFormat::Kind::bytes;
    const bool may_overrun = format.kind == FieldFormat::Kind::text;
    // Then only the sizes that reach a delimiter are worth a step.
    const bool is_delimited = format.width == 0 && (ends_at_delimiter || may_overrun) &&
                              index + 1 < shape_.parts.size() && shape_.parts[index + 1].kind == Kind::literal;
    const std::size_t longest = format.longest();
    bool is_padding = format.kind == FieldFormat::Kind::word;
    for (std::size_t size = 0; size <= longest && steps_left_ > 0; ++size) {
      if (at + size > bytes_.size()) {
        ran_out_ = true;
        return false;
      }
      // Blanks before a word are padding, or a second one between two columns would shift the rest.
      is_padding &= at + size < bytes_.size() && bytes_[at + size] == ' ';
      const bool is_delimiter = (ends_at_delimiter || may_overrun) && !is_padding && is_at_delimiter(part, at + size);
      const bool is_last = at + size == bytes_.size() || !format.may_hold(bytes_[at + size]);
      if (size >= format.shortest() && !is_padding && (!is_delimited || is_delimiter || is_last) &&
          field_of_size(index, at, size))
        return true;
      if ((is_delimiter && ends_at_delimiter) || (is_last && at + size < bytes_.size())) return false;
      if (is_delimiter) ++overruns_;
    }
    return false;
  }

  bool field_of_size(std::size_t index, std::size_t at, std::size_t size) {
    const Template::Part& part = shape_.parts[index];
    --steps_left_;
    auto reading = read_field(part.format, text_of(bytes_.subspan(at, size)));
    if (!reading ||
        (part.kind == Kind::check && leniency_ != Leniency::any_checksum && !check_fits(part, *reading, at)) ||
        !from(index + 1, at + size))
      return false;
    if (part.kind == Kind::address) {
      result_.address = static_cast<int>(std::clamp(*reading->number, -1.0, 65536.0));
    } else if (!part.name.empty()) {
      result_.readings.emplace(part.name, std::move(*reading));
    }
    return true;
  }

  bool check_fits(const Template::Part& part, const Reading& reading, std::size_t at) {
    result_.fitting_ranges = 0;
    std::uint32_t range = 1;
    for (const std::size_t start : starts_.empty() ? std::vector<std::size_t>{0} : starts_) {
      for (const std::size_t stop : stops_.empty() ? std::vector{at} : stops_) {
        const unsigned right = checksum(part.rule, bytes_.subspan(start, std::max(start, stop) - start));
        if (start <= stop && right == *reading.number) {
          result_.fitting_ranges |= range;
        } else if (at == result_.furthest && overruns_ == 0 && range == 1 && shape_.check_ranges() == 1) {
          result_.wanted_check = write_field(part.format, {.number = right});
        }
        range <<= 1U;
      }
    }
    return result_.fitting_ranges != 0;
  }

  const Template& shape_;
  ByteView bytes_;
  Leniency leniency_;
  int overruns_ = 0;
  std::vector<std::size_t> starts_, stops_;
  TemplateMatch result_{.fitting_ranges = 1};
  bool ran_out_ = false;
  /// Keeps noise against a loose template from holding up the line.
  int steps_left_ = 2000;
};

}  // namespace

TemplateMatch match_template(const Template& shape, ByteView bytes) {
  TemplateMatch match = Matcher{shape, bytes, Matcher::Leniency::none}.run();
  if (match.kind != TemplateMatch::Kind::none) return match;
  // Only now, since a placeholder is made of signs and delimiters, and must not take them from a frame that fits.
  if (match.furthest > 0 || placeholder_reach(text_of(bytes)) > 0) {
    TemplateMatch lenient = Matcher{shape, bytes, Matcher::Leniency::placeholders}.run();
    if (lenient.kind == TemplateMatch::Kind::whole) return lenient;
    match.kind = lenient.kind;
  }
  if (match.kind != TemplateMatch::Kind::none || !shape.records || !match.wanted_check) return match;
  const TemplateMatch unchecked = Matcher{shape, bytes, Matcher::Leniency::any_checksum}.run();
  if (unchecked.kind == TemplateMatch::Kind::partial) match.kind = unchecked.kind;
  match.damaged_length = unchecked.length;
  return match;
}

}  // namespace rtugate
