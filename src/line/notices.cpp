#include "line/notices.h"

#include <fmt/core.h>

#include <algorithm>

namespace rtugate {
namespace {

constexpr int kNoticeBurst = 64;
constexpr Duration kNoticeInterval = 30s;

}  // namespace

void Notices::add(Notice::Level level, std::string text, Time now) {
  if (recovered_ > now + kNoticeInterval * (kNoticeBurst - 1)) {
    ++dropped_;
    return;
  }
  recovered_ = std::max(recovered_, now) + kNoticeInterval;
  if (dropped_ > 0) text += fmt::format(" ({} earlier messages were left out)", std::exchange(dropped_, 0));
  waiting_.push_back({level, std::move(text)});
}

}  // namespace rtugate
