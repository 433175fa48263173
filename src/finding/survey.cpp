#include "finding/survey.h"

#include <algorithm>
#include <utility>

namespace rtugate {
namespace {

constexpr int kAddresses = UINT16_MAX + 1;
// Even, so that values of two registers stay whole.
constexpr int kLongestSurveyRead = 124;
constexpr int kShortestLimit = 8;
// How far it looks on after a register that has answered.
constexpr int kWidestHole = 32;
// Each silence costs a timeout, so after two addresses it goes on at the next hundred.
constexpr int kSilencesUntilSkip = 2;
constexpr int kSilencesUntilEnd = 3 * kSilencesUntilSkip;

// Makers begin their blocks at round numbers, which they count from 0 or from 1.
bool is_likely(int address) {
  const auto is_round = [](int each) {
    return each % 1000 == 0 || each % 0x1000 == 0 || (each < 10'000 && (each % 100 == 0 || each % 0x100 == 0));
  };
  return address < 0x100 || is_round(address - 1) || is_round(address) || is_round(address + 1);
}

}  // namespace

Survey::Survey(Table table, const std::vector<int>& addresses)
    : table_(table), follows_(addresses.empty()), is_wanted_(kAddresses), most_(kLongestSurveyRead) {
  for (const int address : addresses) is_wanted_[static_cast<std::size_t>(address)] = true;
  for (int address = 0; follows_ && address < kAddresses; ++address)
    is_wanted_[static_cast<std::size_t>(address)] = is_likely(address);
  size_ = wanted_in(0, kAddresses);
  go_to(0);
}

std::optional<Range> Survey::next() const {
  if (at_ == kAddresses) return std::nullopt;
  const auto first = is_wanted_.begin() + at_;
  const auto last = first + std::min(count_, kAddresses - at_);
  return Range{table_, at_, static_cast<int>((follows_ ? last : std::find(first, last, false)) - first)};
}

void Survey::take(const Words& words, Registers& into) {
  const Range range = answered_.emplace_back(next().value());
  for (int n = 0; n < range.count; ++n) into[{table_, range.first + n}] = words[static_cast<std::size_t>(n)];
  if (follows_) {
    const int end = std::min(range.end() + kWidestHole, kAddresses);
    size_ += static_cast<std::size_t>(end - at_) - wanted_in(at_, end);
    std::fill(is_wanted_.begin() + at_, is_wanted_.begin() + end, true);
  }
  if (refused_ && range.end() >= refused_->end())
    most_ = std::max(kShortestLimit, std::exchange(refused_, {})->count / 4 * 2);
  count_ = std::min(2 * range.count, most_);
  silences_ = 0;
  go_to(range.end());
}

void Survey::take(Reply reply) {
  const Range range = next().value();
  if (reply == Reply::no_such_table && answered_.empty()) {
    go_to(kAddresses);
  } else if (range.count > 1) {
    if (!refused_ || refused_->first == at_) refused_ = range;
    count_ = std::max(range.count / 4 * 2, range.count > 2 ? 2 : 1);
  } else {
    silences_ = reply == Reply::silent ? silences_ + 1 : 0;
    pass_hole();
  }
}

void Survey::pass_hole() {
  const bool is_hopeless = answered_.empty() && silences_ >= kSilencesUntilEnd;
  const int beyond = is_hopeless ? kAddresses : std::min((at_ / 100 + 1) * 100, kAddresses);
  const int next = silences_ > 0 && silences_ % kSilencesUntilSkip == 0 ? beyond : at_ + 1;
  skipped_ += wanted_in(at_ + 1, next);
  refused_.reset();
  count_ = 2;
  go_to(next);
}

void Survey::go_to(int address) {
  done_ += wanted_in(at_, address);
  at_ = static_cast<int>(std::find(is_wanted_.begin() + address, is_wanted_.end(), true) - is_wanted_.begin());
  if (at_ == address) return;
  refused_.reset();
  count_ = 2;
}

std::size_t Survey::wanted_in(int first, int end) const {
  return static_cast<std::size_t>(std::count(is_wanted_.begin() + first, is_wanted_.begin() + end, true));
}

}  // namespace rtugate
