#include <cstring>
#include <numeric>
#include <random>

#include "finding/matches.h"
#include "support/helpers.h"

namespace rtugate {
namespace {

struct Surveyed {
  std::vector<int> addresses;
  int reads = 0, silences = 0;
  std::size_t skipped = 0;
};

std::vector<int> addresses_from(int first, int last) {
  std::vector<int> all(static_cast<std::size_t>(last - first + 1));
  std::iota(all.begin(), all.end(), first);
  return all;
}

std::vector<int> operator+(std::vector<int> one, const std::vector<int>& other) {
  one.insert(one.end(), other.begin(), other.end());
  return one;
}

/// The device has the registers `present`, and answers a read of only those if `takes` agrees.
Surveyed survey_of(const std::vector<int>& present, const std::vector<int>& wanted,
                   Survey::Reply otherwise = Survey::Reply::refused,
                   const std::function<bool(const Range&)>& takes = {}) {
  Survey survey{Table::input, wanted};
  Surveyed result;
  Registers registers;
  for (auto range = survey.next(); range; range = survey.next(), ++result.reads) {
    const std::vector<int> asked = addresses_from(range->first, range->end() - 1);
    EXPECT_TRUE(range->count <= 125 && (wanted.empty() || std::ranges::includes(wanted, asked)));
    if (std::ranges::includes(present, asked) && (!takes || takes(*range))) {
      survey.take(Words(asked.begin(), asked.end()), registers);
    } else {
      result.silences += otherwise == Survey::Reply::silent ? 1 : 0;
      survey.take(otherwise);
    }
  }
  for (const auto& [place, word] : registers) result.addresses.push_back(place.second == word ? word : -1);
  EXPECT_EQ(survey.done(), survey.size());
  result.skipped = survey.skipped();
  return result;
}

std::string likeliest(const char* shown, const Words& words) {
  Registers registers;
  for (const std::uint16_t word : words) registers.try_emplace({Table::holding, std::ssize(registers)}, word);
  const std::vector<Location> found = locate(Displayed::parse(shown).value(), registers);
  return found.empty() ? "" : point_yaml(found[0]).substr(std::strlen("{name: value, table: holding, "));
}

}  // namespace

TEST(Survey, FindsEveryRegisterBetweenAnyHoles) {
  std::mt19937 dice{1};  // NOLINT(cert-msc51-cpp,cert-msc32-c): the same cases in every run
  for (int round = 0; round < 50; ++round) {
    std::vector<int> present;
    for (int address = 0, run = 0; address < 600; address += run + 1 + static_cast<int>(dice() % 40)) {
      run = 1 + static_cast<int>(dice() % (round % 2 == 0 ? 3 : 200));
      present = present + addresses_from(address, std::min(address + run - 1, 599));
    }
    const int most = 1 + static_cast<int>(dice() % 125);
    const auto takes = [&](const Range& range) { return range.count <= most; };
    EXPECT_EQ(survey_of(present, addresses_from(0, 599), Survey::Reply::refused, takes).addresses, present);
  }
}

TEST(Survey, ReadsADeviceThatTakesOnlyWholePairs) {
  for (const int first : {10, 11}) {
    const std::vector<int> present = addresses_from(first, first + 69);
    const auto takes = [&](const Range& range) { return (range.first - first) % 2 == 0 && range.count % 2 == 0; };
    EXPECT_EQ(survey_of(present, addresses_from(0, 99), Survey::Reply::refused, takes).addresses, present);
  }
}

TEST(Survey, UsesLongReadsAndLearnsTheLimit) {
  const std::vector<int> all = addresses_from(0, 9999);
  EXPECT_LT(survey_of(all, all).reads, 90);
  EXPECT_LT(survey_of(all, all, Survey::Reply::refused, [](const Range& range) { return range.count <= 32; }).reads,
            330);
}

TEST(Survey, WithoutAddressesItFollowsBlocksThatBeginAtRoundNumbers) {
  const std::vector<int> present = addresses_from(77, 80) + addresses_from(2999, 3040) + addresses_from(3060, 3070) +
                                   addresses_from(0x5000, 0x5050) + addresses_from(65'000, 65'535);
  EXPECT_EQ(survey_of(present, {}).addresses, present);
}

TEST(Survey, SilenceCostsFewTimeoutsAndIsOwnedUpTo) {
  const Surveyed partly =
      survey_of(addresses_from(0, 19) + addresses_from(100, 119), addresses_from(0, 299), Survey::Reply::silent);
  EXPECT_EQ(partly.addresses.size(), 40U);
  EXPECT_EQ(partly.skipped, 254U);
  EXPECT_LT(partly.silences, 25);
  EXPECT_EQ(survey_of({}, {}, Survey::Reply::silent).reads, 12);
  EXPECT_EQ(survey_of({}, {}, Survey::Reply::no_such_table).reads, 1);
}

TEST(Locate, NamesTheTypeTheOrderAndThePowerOfTen) {
  EXPECT_EQ(likeliest("230.1", {3, 0x23D7, 0x4366, 3}), "address: 1, type: float32, word_order: cdab}");
  EXPECT_EQ(likeliest("230,1", {0, 0, 2301, 0}), "address: 2, type: int16, scale: 0.1}");
  EXPECT_EQ(likeliest("-18.5", {7, 0xFF47, 7}), "address: 1, type: int16, scale: 0.1}");
  EXPECT_EQ(likeliest("499.98", {49998}), "address: 0, type: uint16, scale: 0.01}");
  EXPECT_EQ(likeliest("1234.5", {0x0012, 0xD687}), "address: 0, type: int32, word_order: abcd, scale: 0.001}");
  EXPECT_EQ(likeliest("1.50", {0x44BB, 0x8000}), "address: 0, type: float32, word_order: abcd, scale: 0.001}");
  EXPECT_EQ(likeliest("987654", {0x0098, 0x7654}), "address: 0, type: bcd32, word_order: abcd}");
  EXPECT_EQ(likeliest("98765432101", {0, 0x16, 0xFEE0, 0xE525}), "address: 0, type: int64, word_order: abcd}");
  EXPECT_EQ(likeliest("3.14159", {0x4009, 0x21FB, 0x5444, 0x2D18}), "address: 0, type: float64, word_order: abcd}");
  EXPECT_EQ(likeliest("230.1", {0xFD08}), "address: 0, type: int16, word_order: badc, scale: 0.1}");
}

TEST(Locate, HoldsToTheDigitsGiven) {
  EXPECT_EQ(likeliest("230.10", {23014}), "");
  EXPECT_EQ(likeliest("230.1", {23004, 23020, 230}), "");
  EXPECT_EQ(likeliest("230.1", {23018, 23014}), "address: 1, type: int16, scale: 0.01}");
  for (const char* text : {"", "230 V", "1e3", "0x10", "1.2.3", "-"}) EXPECT_FALSE(Displayed::parse(text)) << text;
}

}  // namespace rtugate
