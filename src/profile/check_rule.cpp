#include "profile/check_rule.h"

#include <fmt/core.h>

#include <algorithm>
#include <boost/crc.hpp>
#include <functional>
#include <map>
#include <numeric>

namespace rtugate {
namespace {

using RuleKind = CheckRule::Kind;

CheckRule crc_rule(int bits, std::uint32_t polynomial, std::uint32_t initial, bool is_reflected,
                   std::uint32_t final_xor = 0) {
  return {RuleKind::crc, bits, initial, polynomial, final_xor, is_reflected};
}

const std::vector<std::pair<std::string, CheckRule>>& named_rules() {
  static const std::vector<std::pair<std::string, CheckRule>> rules{
      {"sum", {RuleKind::sum}},
      {"negsum", {RuleKind::negated_sum}},
      {"notsum", {RuleKind::inverted_sum}},
      {"xor", {RuleKind::exclusive_or}},
      {"sum16", {RuleKind::sum, 16}},
      {"negsum16", {RuleKind::negated_sum, 16}},
      {"notsum16", {RuleKind::inverted_sum, 16}},
      {"crc", crc_rule(16, 0, 0, false)},
      {"crc8", crc_rule(8, 0x07, 0, false)},
      {"crc8-maxim", crc_rule(8, 0x31, 0, true)},
      {"crc8-sae-j1850", crc_rule(8, 0x1D, 0xFF, false, 0xFF)},
      {"crc16", crc_rule(16, 0x8005, 0xFFFF, true)},
      {"crc16-modbus", crc_rule(16, 0x8005, 0xFFFF, true)},
      {"crc16-arc", crc_rule(16, 0x8005, 0, true)},
      {"crc16-xmodem", crc_rule(16, 0x1021, 0, false)},
      {"crc16-ccitt-false", crc_rule(16, 0x1021, 0xFFFF, false)},
      {"crc16-kermit", crc_rule(16, 0x1021, 0, true)},
      {"crc16-x25", crc_rule(16, 0x1021, 0xFFFF, true, 0xFFFF)},
      {"crc16-dnp", crc_rule(16, 0x3D65, 0, true, 0xFFFF)},
      {"crc32", crc_rule(32, 0x04C11DB7, UINT32_MAX, true, UINT32_MAX)},
  };
  return rules;
}

std::uint32_t all_ones(int bits) { return UINT32_MAX >> (32 - bits); }

std::optional<Failure> set_avoided(CheckRule& rule, const std::string& list) {
  for (const std::string& name : split(list, ',')) {
    const auto byte = byte_named(name.starts_with("0x") ? name.substr(2) : name);
    if (!byte) return Failure{"write the bytes to avoid in hex, as in avoid=28,0D,0A"};
    rule.avoided.push_back(*byte);
  }
  return std::nullopt;
}

std::optional<Failure> set_check_option(Check& check, const std::string& option, bool takes_parameters) {
  CheckRule& rule = check.rule;
  const std::size_t equals = option.find('=');
  const std::string name = option.substr(0, equals);
  const std::string argument = equals == std::string::npos ? "" : option.substr(equals + 1);
  Strings known{"init", "mask", "add", "or", "avoid", "lower"};
  if (takes_parameters) known.insert(known.end(), {"bits", "poly", "reflect", "xorout"});
  if (std::count(known.begin(), known.end(), name) == 0)
    return Failure{fmt::format("this checksum has no option {}; {}", in_quotes(name), suggestion(name, known))};
  if (name == "avoid") return set_avoided(rule, argument);
  if (name == "lower" || name == "reflect") {
    if (equals != std::string::npos) return Failure{fmt::format("\"{}\" takes no value; write it alone", name)};
    (name == "lower" ? check.spelling.lower_case : rule.is_reflected) = true;
    return std::nullopt;
  }
  const std::int64_t value = parse_integer(argument).value_or(-1);
  if (name == "bits") {
    if (value != 8 && value != 16 && value != 32) return Failure{"write bits=8, bits=16 or bits=32"};
    rule.bits = static_cast<int>(value);
    return std::nullopt;
  }
  if (value < 0 || value > UINT32_MAX) return Failure{fmt::format("give \"{0}\" a number, as in {0}=0x7F", name)};
  const std::map<std::string, std::uint32_t*> numbers{{"init", &rule.initial},    {"mask", &rule.mask},
                                                      {"add", &rule.added},       {"or", &rule.set_bits},
                                                      {"poly", &rule.polynomial}, {"xorout", &rule.final_xor}};
  *numbers.at(name) = static_cast<std::uint32_t>(value);
  return std::nullopt;
}

Strings spellings_for(int bits) {
  if (bits == 8) return {"hex2", "dec3", "byte", "hex", "dec"};
  if (bits == 16) return {"hex4", "dec5", "word-le", "word-be", "hex", "dec"};
  return {"hex8", "long-le", "long-be", "hex", "dec"};
}

template <std::size_t kBits>
std::uint32_t crc_of(const CheckRule& rule, ByteView bytes) {
  using Crc = boost::crc_basic<kBits>;
  using Number = typename Crc::value_type;
  Crc crc{static_cast<Number>(rule.polynomial), static_cast<Number>(rule.initial), static_cast<Number>(rule.final_xor),
          rule.is_reflected, rule.is_reflected};
  crc.process_bytes(bytes.data(), bytes.size());
  return crc.checksum();
}

std::uint32_t plain_checksum(const CheckRule& rule, ByteView bytes) {
  if (rule.kind == RuleKind::exclusive_or)
    return std::accumulate(bytes.begin(), bytes.end(), rule.initial, std::bit_xor{});
  if (rule.kind == RuleKind::crc) {
    if (rule.bits == 8) return crc_of<8>(rule, bytes);
    return rule.bits == 16 ? crc_of<16>(rule, bytes) : crc_of<32>(rule, bytes);
  }
  const std::uint32_t sum = std::accumulate(bytes.begin(), bytes.end(), rule.initial);
  if (rule.kind == RuleKind::inverted_sum) return ~sum;
  return rule.kind == RuleKind::negated_sum ? 0U - sum : sum;
}

}  // namespace

Result<Check> parse_check(std::string_view description) {
  Strings words = split(description, ' ');
  std::erase(words, "");
  const std::string name = words.empty() ? "" : words[0];
  Strings names;
  for (const auto& each : named_rules()) names.push_back(each.first);
  const auto found = std::find(names.begin(), names.end(), name);
  if (found == names.end())
    return Failure{fmt::format("unknown checksum {}; {}", in_quotes(name), suggestion(name, names))};
  const std::string spelling = words.size() > 1 ? words[1] : "";
  const auto format = parse_field_format(spelling);
  Check check{named_rules()[static_cast<std::size_t>(found - names.begin())].second, format ? *format : FieldFormat{}};
  for (std::size_t n = 2; format && n < words.size(); ++n) {
    if (auto failure = set_check_option(check, words[n], name == "crc")) return *failure;
  }
  const CheckRule& rule = check.rule;
  const Strings spellings = spellings_for(rule.bits);
  if (std::count(spellings.begin(), spellings.end(), spelling) == 0)
    return Failure{fmt::format("say how the checksum is spelled after \"{}\": {}", name, joined(spellings, ", "))};
  if (rule.kind == RuleKind::crc && rule.polynomial == 0)
    return Failure{"give the CRC's parameters, as in {check:crc hex4 bits=16 poly=0x1021 init=0xFFFF}"};
  if (std::max({rule.polynomial, rule.initial, rule.final_xor, rule.added, rule.set_bits}) > all_ones(rule.bits))
    return Failure{
        fmt::format("a number is too large for a checksum of {} bits; leave out a polynomial's top bit", rule.bits)};
  if ((rule.mask & ~rule.set_bits & all_ones(rule.bits)) == 0)
    return Failure{"\"mask\" and \"or\" leave no bit to check"};
  return check;
}

unsigned checksum(const CheckRule& rule, ByteView bytes) {
  std::uint32_t result =
      (((plain_checksum(rule, bytes) & rule.mask) + rule.added) | rule.set_bits) & all_ones(rule.bits);
  for (int shift = 0; shift < rule.bits; shift += 8) {
    const std::uint8_t byte = low_byte(result >> shift);
    if (std::count(rule.avoided.begin(), rule.avoided.end(), byte) > 0)
      result ^= static_cast<std::uint32_t>(byte ^ low_byte(byte + 1)) << shift;
  }
  return result;
}

}  // namespace rtugate
