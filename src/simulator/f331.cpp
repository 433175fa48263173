#include "simulator/f331.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "modbus/checksum.h"

namespace rtugate::simulator {
namespace {

enum SetValue { hh = 1, hi, lo, ll, offset = 6, near_zero, places = 13, set_lock = 37, calibration_lock };

class Indicator {
 public:
  explicit Indicator(F331Settings settings) : settings_(std::move(settings)) {}

  Reaction obey(ByteView frame, Time now) {
    std::string_view text = text_of(frame);
    const bool is_for_all = settings_.id && text.starts_with("NO99");
    std::string prefix = settings_.id ? "NO" + id() : "";
    if (is_for_all) prefix = "NO99";
    if (!text.starts_with(prefix) || !text.ends_with('\r')) return std::nullopt;
    const std::string reply = run(std::string{text.substr(prefix.size(), text.size() - prefix.size() - 1)}, now);
    if (reply.empty() || is_for_all) return Bytes{};
    return bytes_of((settings_.id ? "ID" + id() : "") + reply + terminator());
  }

  Bytes streamed(int format, Time now) const {
    const int value = indicated(now);
    const auto judged = [&](int upper, int lower) {
      if (value > set_.at(upper)) return 'H';
      return value < set_.at(lower) ? 'L' : 'G';
    };
    const std::string flags{std::abs(value) > 9999 ? 'O' : ' ', judged(hi, lo) == 'G' ? 'G' : 'N', judged(hi, lo),
                            judged(hh, ll), is_near_zero(value) ? 'Z' : 'N'};
    if (format == 1) {
      return bytes_of(fmt::format("GS{},{},{},{},{},{},{}{}", id(), flags[0], flags[1], flags[2], flags[3], flags[4],
                                  with_point(value), terminator()));
    }
    const Bytes checked = bytes_of(fmt::format("{}{}{:+06}{:+06}\x03", flags, set_.at(places), value, live(now)));
    Bytes frame = bytes_of("\x01WT" + id() + "\x02");
    append(frame, checked);
    frame.push_back(xor8(checked));
    return frame;
  }

 private:
  std::string id() const { return settings_.id ? fmt::format("{:02}", *settings_.id) : ""; }
  const char* terminator() const { return settings_.ends_with_lf ? "\r\n" : "\r"; }
  int live(Time now) const { return settings_.load(now) - zero_ - set_.at(offset); }
  int indicated(Time now) const { return held_.value_or(live(now)); }
  bool is_near_zero(int value) const { return std::abs(value) <= set_.at(near_zero); }

  std::string with_point(int value) const {
    std::string text = fmt::format("{:+06}", value);
    return text.insert(text.size() - static_cast<std::size_t>(set_.at(places)), ".");
  }

  std::string run(const std::string& command, Time now) {
    const int value = indicated(now);
    if (command == "RA") return command + with_point(value);
    if (command == "RB") return command + with_point(live(now));
    if (command == "RC")
      return fmt::format("RC000{:d}{:d}{:d}0", std::abs(value) > 9999, value > set_[hh], value < set_[ll]);
    if (command == "RD") {
      return fmt::format("RD{:d}0{:d}{:d}{:d}{:d}{}", held_.has_value(), is_near_zero(value), value > set_[hi],
                         value >= set_[lo] && value <= set_[hi], value < set_[lo],
                         set_[set_lock] + 2 * set_[calibration_lock]);
    }
    if (command == "CA" || command == "CB" || command == "CV")
      return fmt::format("N{}{}", command[1], set_[calibration_lock] != 0 ? 'L' : '0');
    if (command == "CE") held_ = value;
    if (command == "CF") held_.reset();
    if (command == "CG") zero_ += live(now);
    if (command == "CH") zero_ = 0;
    return command.starts_with('W') && command.size() >= 3 ? access(command) : "";
  }

  std::string access(const std::string& command) {
    const auto item = set_.find(static_cast<int>(parse_integer(command.substr(1, 2)).value_or(0)));
    if (item == set_.end()) return "";
    const int no = item->first;
    const bool is_signed = no <= ll || no == offset || no == 25 || no == 26 || no == 44;
    if (command.size() == 3)
      return command + (is_signed ? fmt::format("{:+06}", item->second) : fmt::format("{:06}", item->second));
    const auto value = parse_integer(command.substr(3));
    if (command.size() != 9 || !value || is_signed == (command[3] == '0') || is_blocked(no)) return "";
    if (no != places || *value <= 3) item->second = static_cast<int>(*value);
    return "";
  }

  bool is_blocked(int no) const {
    const bool is_own_interface = settings_.id ? no >= 31 && no <= 34 : no == 35 || no == 36;
    if (no == 44 || is_own_interface) return true;
    if (no == set_lock || no == calibration_lock) return false;
    return set_.at(no == places || no == 41 || no == 42 ? calibration_lock : set_lock) != 0;
  }

  F331Settings settings_;
  std::map<int, int> set_ = {
      {1, 1800}, {2, 1500}, {3, 500},    {4, 200}, {5, 0},     {6, 0},     {7, 10},     {8, 0},
      {11, 30},  {12, 1},   {13, 2},     {14, 1},  {15, 0},    {16, 2},    {17, 0},     {21, 0},
      {22, 0},   {23, 0},   {24, 0},     {25, 0},  {26, 2000}, {31, 0},    {32, 41200}, {33, settings_.id.value_or(0)},
      {34, 0},   {35, 0},   {36, 41200}, {37, 0},  {38, 0},    {41, 2000}, {42, 3000},  {44, 12}};
  std::optional<int> held_;
  int zero_ = 0;
};

}  // namespace

Talker f331_stream(F331Settings settings, int format, int baud) {
  return {[indicator = Indicator{std::move(settings)}, format](Time now) { return indicator.streamed(format, now); },
          from_seconds(384.0 / baud)};
}

Responder f331_commands(F331Settings settings) {
  return [indicator = std::make_shared<Indicator>(std::move(settings))](ByteView frame, Time now) {
    return indicator->obey(frame, now);
  };
}

}  // namespace rtugate::simulator
