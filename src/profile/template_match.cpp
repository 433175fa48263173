#include <algorithm>

#include "profile/template.h"

namespace rtugate {
namespace {

// Tries each length of a field in turn, since a number and the checksum after it can be made of the same digits.
class Matcher {
 public:
  Matcher(const Template& shape, ByteView bytes) : shape_(shape), bytes_(bytes) {}

  TemplateMatch run() {
    if (from(0, 0)) {
      result_.kind = TemplateMatch::Kind::whole;
      return std::move(result_);
    }
    return {.kind = ran_out_ && steps_left_ > 0 ? TemplateMatch::Kind::partial : TemplateMatch::Kind::none,
            .furthest = result_.furthest,
            .wanted_check = result_.wanted_check};
  }

 private:
  using Kind = Template::Part::Kind;

  bool from(std::size_t index, std::size_t at) {
    if (at > result_.furthest) result_.wanted_check.reset();
    result_.furthest = std::max(result_.furthest, at);
    if (index == shape_.parts.size()) {
      result_.length = at;
      return true;
    }
    const Template::Part& part = shape_.parts[index];
    switch (part.kind) {
      case Kind::literal:
        return literal(index, at);
      case Kind::check_start:
        return mark(starts_, index, at);
      case Kind::check_stop:
        return mark(stops_, index, at);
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

  bool field(std::size_t index, std::size_t at) {
    const Template::Part& part = shape_.parts[index];
    const std::size_t longest = part.format.longest();
    for (std::size_t size = 0; size <= longest && steps_left_ > 0; ++size) {
      if (at + size > bytes_.size()) {
        ran_out_ = true;
        return false;
      }
      if (size > 0 && !part.format.may_hold(bytes_[at + size - 1])) return false;
      if (size < part.format.shortest()) continue;
      --steps_left_;
      auto reading = read_field(part.format, text_of(bytes_.subspan(at, size)));
      if (!reading || (part.kind == Kind::check && !check_fits(part, *reading, at)) || !from(index + 1, at + size))
        continue;
      if (part.kind == Kind::address) {
        result_.address = static_cast<int>(std::clamp(*reading->number, -1.0, 65536.0));
      } else if (!part.name.empty()) {
        result_.readings.emplace(part.name, std::move(*reading));
      }
      return true;
    }
    return false;
  }

  bool check_fits(const Template::Part& part, const Reading& reading, std::size_t at) {
    result_.fitting_ranges = 0;
    std::uint32_t range = 1;
    for (const std::size_t start : starts_.empty() ? std::vector<std::size_t>{0} : starts_) {
      for (const std::size_t stop : stops_.empty() ? std::vector{at} : stops_) {
        const unsigned right = checksum(part.rule, bytes_.subspan(start, std::max(start, stop) - start));
        if (start <= stop && right == *reading.number) {
          result_.fitting_ranges |= range;
        } else if (at == result_.furthest && range == 1 && shape_.check_ranges() == 1) {
          result_.wanted_check = write_field(part.format, {.number = right});
        }
        range <<= 1U;
      }
    }
    return result_.fitting_ranges != 0;
  }

  const Template& shape_;
  ByteView bytes_;
  std::vector<std::size_t> starts_, stops_;
  TemplateMatch result_{.fitting_ranges = 1};
  bool ran_out_ = false;
  /// Keeps noise against a loose template from holding up the line.
  int steps_left_ = 2000;
};

}  // namespace

TemplateMatch match_template(const Template& shape, ByteView bytes) { return Matcher{shape, bytes}.run(); }

}  // namespace rtugate
