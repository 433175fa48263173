#include "importing/import.h"

#include "cli/support/register_map.h"
#include "config/profile_examples.h"
#include "support/helpers.h"

namespace rtugate {
namespace {

const ImportSettings kFromZero{.numbering = Numbering::from_zero};
const ImportSettings kByReference{.numbering = Numbering::reference};

// The remarks, and then the profile, which must open.
std::string imported(const std::string& list, const ImportSettings& settings = kFromZero) {
  const Imported result = import_list(list, settings);
  Problems problems;
  if (!result.profile.empty()) check_profile({"list.yaml", result.profile}, problems);
  EXPECT_EQ(problems.error_count(), 0U) << problems.text();
  std::string all;
  for (const Remark& remark : result.remarks)
    all += (remark.is_warning ? "warning " : "error ") + std::to_string(remark.line) + ": " + remark.message + "\n";
  return all + result.profile;
}

}  // namespace

TEST(Import, EveryWayOfSavingGivesTheSameProfile) {
  const std::string plain = "Register,Name,Type,Scale,Unit\n30011,\"Heat, in\",INT16,0.1,\u00B0C\n";
  const std::string profile = import_list(plain, kByReference).profile;
  EXPECT_THAT(profile,
              HasSubstr("{name: heat_in, table: input, address: 10, type: int16, scale: 0.1, unit: \"\u00B0C\"}"));
  const std::string windows =
      "Meter;;\r\n;;\r\nREGISTER;name;Data type;Factor;Unit\r\n\r\n30011;Heat, in;s16;0,1;\260C";
  std::string tabs = windows;
  replace_all(tabs, ";", "\t");
  std::string wide = "\xFF\xFE";
  for (const char byte : tabs) wide += {byte, '\0'};
  for (const std::string& list : {"\uFEFF" + plain, windows, tabs, wide})
    EXPECT_EQ(import_list(list, kByReference).profile, profile);
}

TEST(Import, DamagedUtf8IsNotTakenForWindows1252) {
  EXPECT_THAT(imported("Address,Name,Type\n0,Z\u00E4hler,u16\n1,T\xFF,u16"), HasSubstr("error 0: this is no text"));
}

TEST(Import, TheNumberingIsNeverGuessed) {
  EXPECT_THAT(imported("Address,Name,Type\n40001,A,u16", {}),
              AllOf(HasSubstr("address 40001 on"), HasSubstr("address 40000 on"),
                    HasSubstr("address 0 on the wire in the table holding"), Not(HasSubstr("points:"))));
  EXPECT_THAT(imported("Address,Name,Type\n0x10,A,u16", {.numbering = Numbering::from_one}), HasSubstr("address: 15,"));
  EXPECT_THAT(imported("Register,Address,Name,Type\n30001,1,A,u16"), HasSubstr("not the same register"));
}

TEST(Import, ReadsWhatMakersWrite) {
  for (const auto& [row, keys] : std::vector<std::pair<std::string, std::string>>{
           {"465536;A;WORD", "address: 65535, type: uint16"},
           {"40001-40002;A;INT32U;1/100", "type: uint32, word_order: abcd, scale: 0.01"},
           {"40001~40002;A;Signed", "type: int32"},
           {"40001;A;STRING(16);;;R", "type: string, length: 16, access: read-only"},
           {"40001;A;16-bit unsigned integer;;0,1 V;W;03/06", "uint16, scale: 0.1, unit: \"V\", access: write-only"},
           {"1;A;BOOL;;;R/W;01", "table: coil, address: 0}"},
           {"30001;No;Bool;;;;;3", "name: \"no\", table: input, address: 0, bit: 3}"}})
    EXPECT_THAT(imported("Address;Name;Type;Scale;Unit;Access;FC;Bit\n" + row, kByReference), HasSubstr(keys));
}

TEST(Import, ASizeMustSayWhatItCountsWhereThatMatters) {
  EXPECT_THAT(
      imported("Address,Name,Type,Size\n0,A,ASCII,8 bytes\n4,B,ASCII,8 words\n20,C,ASCII,8\n30,D,float,4"),
      AllOf(HasSubstr("address: 0, type: string, length: 8}"), HasSubstr("address: 4, type: string, length: 16}"),
            HasSubstr("could not be read: 4\n"), HasSubstr("name: d,")));
}

TEST(Import, ARowInDoubtIsNamedAndTheOthersAreKept) {
  for (const char* row : {"5;A;u16", "40002;;u16", "40002;A;Integer", "40002;A", "40002;A;u16;1,000", "40002;A;u16;0",
                          "40002;A;u16;x10", "40002;A;u16;-1", "40002;A;u16;;V/10", "40002;A;u16;0,1;0,01 V",
                          "40002-40005;A;float", "30002;A;u16;;;RW", "40002;A;u16;;;;04", "40002;A;bool",
                          "40002;A;string", "465536;A;u32", "40002;\"A;u16", "40002;A;u16;;;;;more"}) {
    EXPECT_THAT(
        imported("Address;Name;Type;Scale;Unit;Access;FC\n\n" + std::string{row} + "\n40001;Good;u16", kByReference),
        AllOf(HasSubstr("error 3: "), HasSubstr("could not be read: 3\n"), HasSubstr("name: good")))
        << row;
  }
}

TEST(Import, TheUserSettlesWhatTheListLeavesOpen) {
  const std::string list = "Address,Was,Type,Gain\n0010,A,Integer,10";
  ImportSettings settings = kFromZero;
  EXPECT_THAT(imported(list, settings), HasSubstr("--column name=HEADING"));
  settings.columns[Role::name] = "was";
  EXPECT_THAT(imported(list, settings), HasSubstr("--column divisor=\"Gain\""));
  settings.columns[Role::divisor] = "Gain";
  EXPECT_THAT(imported(list, settings), HasSubstr("--base hex"));
  settings.is_hex = true;
  settings.types["integer"] = PointType::int32;
  settings.word_order = WordOrder::cdab;
  EXPECT_THAT(imported(list, settings), HasSubstr("address: 16, type: int32, word_order: cdab, scale: 0.1}"));
}

TEST(Import, TitlesReservedRowsAndRepeatsAreToldOf) {
  EXPECT_THAT(
      imported("Address,Name,Type\n0,A,u16\n1,Reserved,\nInput registers\nAddress,Name,Type\n0,A,u16\n1,A 2,u16"),
      AllOf(Not(HasSubstr("error")), HasSubstr("warning 3: "), HasSubstr("warning 4: "), HasSubstr("warning 6: "),
            HasSubstr("name: a_3, table: input"), HasSubstr("name: a_2,")));
}

TEST(Import, CellTextStaysTextUpToTheLargestList) {
  std::string list = "Address,Name,Type,Description\n";
  for (int n = 0; n < 5000; ++n) list += std::to_string(n) + ",P" + std::to_string(n) + ",u16,\"\u201Ca: [\\ #\n*b\"\n";
  EXPECT_THAT(imported(list), HasSubstr("address: 4999, type: uint16, description: \"\\\"a: \\x5B\\\\ # *b\"}"));
  EXPECT_THAT(imported(list + "5000,More,u16"), HasSubstr("more than 5000 points"));
  EXPECT_THAT(imported("PK\x03\x04 sheet"), HasSubstr("workbook is damaged"));
}

TEST(Import, ReadsTheGatewaysOwnMap) {
  const Point point{.name = "flow",
                    .unit = "1/min",
                    .table = Table::input,
                    .address = 7,
                    .encoding = {PointType::int32, WordOrder::cdab, 1.125, -4}};
  const std::string map =
      map_as_csv({{1, "a", "", {}}, {2, "a", "pump", point}, {3, "a", "fan", Point{.name = "speed"}}});
  EXPECT_THAT(imported(map), HasSubstr("--unit. These units have points: 2, 3"));
  for (const Numbering numbering : {Numbering::from_zero, Numbering::reference}) {
    EXPECT_THAT(imported(map, {.numbering = numbering, .unit = 2}),
                testing::EndsWith("points:\n  - {name: flow, table: input, address: 7, type: int32, word_order: cdab, "
                                  "scale: 1.125, offset: -4, unit: \"1/min\"}\n"));
  }
  EXPECT_THAT(imported(map, {.numbering = Numbering::from_one, .unit = 2}), Not(HasSubstr("points:")));
}

}  // namespace rtugate
