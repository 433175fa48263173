#include "importing/import.h"

#include "cli/support/register_map.h"
#include "importing/imported.h"
#include "importing/summary.h"
#include "support/own_profile.h"

namespace rtugate {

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
      imported("Address,Name,Type,Size\n0,A,ASCII,8 bytes\n4,B,ASCII,8 words\n20,C,ASCII,8\n30,D,float,32"),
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
  settings.types["integer"] = type_named("int32");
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

TEST(Import, OtherEncodingsAreAskedFor) {
  const std::string list = "Address,Name,Type,Unit\n0,\xD0\xE0\xF1\xF5\xEE\xE4,u16,\xEB";
  EXPECT_THAT(imported(list), asks("--encoding"));
  EXPECT_THAT(imported(list, {.encoding = "windows-1251", .numbering = Numbering::from_zero}),
              HasSubstr("name: \"\u0440\u0430\u0441\u0445\u043E\u0434\""));
  EXPECT_THAT(imported(list, {.encoding = "klingon", .numbering = Numbering::from_zero}), asks("is unknown"));
}

TEST(Import, AccentsAndWholeNumbersMayBeSavedInEitherForm) {
  EXPECT_EQ(imported("Address,Name,Type,FC,Count\n6.0,Za\u0308hler c\u030Cas e\u0301,u32,4.0,2.0"),
            imported("Address,Name,Type,FC,Count\n6,Z\u00E4hler \u010Das \u00E9,u32,4,2"));
}

TEST(Import, TheSummaryNamesTheColumnsAndWhatToCompare) {
  const Imported result = import_list("Register,Signal,Type,Divisor,Page\n0,Heat,s16,10,7\n1,Work,u32,1,8", kFromZero);
  EXPECT_THAT(
      result.summary,
      testing::ElementsAre(
          "2 points.", "Used: \"Register\" as address, \"Signal\" as name, \"Type\" as type, \"Divisor\" as divisor.",
          "Not used: \"Page\".",
          "Compare with the display first: heat for the scale; work for the word order; heat for the sign, "
          "when below 0."));
}

TEST(Import, EqualRemarksShareALineThatNamesEveryRow) {
  EXPECT_THAT(remark_lines("a.csv", {{2, "odd"}, {3, "odd"}, {4, "rare", true}, {9, "odd"}}),
              testing::ElementsAre("a.csv:2: odd (lines 2-3, 9)", "a.csv:4: warning: rare"));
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

TEST(Import, TextFromAListStaysTextThroughTheProfileAndTheMap) {
  const Imported first = import_list(
      "Address,Name,Type,Scale,Unit,Description\n0,A,u16,A_SF,@x,\"=SUM(A1) <b>&amp; *a: {b\"\n1,A_SF,s16", kFromZero);
  const TemporaryFolder folder;
  write_file(folder.path() + "/list.yaml", first.profile);
  FakeLine line{"baud: 9600, devices: [{unit: 1, profile: " + folder.path() + "/list.yaml}]"};
  const std::vector<Point>& points = line.logic().setup().devices[0].profile->points;
  EXPECT_EQ(points[0].description, "=SUM(A1) <b>&amp; *a: {b");
  const std::string map = map_as_csv({{1, "a", "d", points[0]}, {1, "a", "d", points[1]}});
  EXPECT_THAT(map, AllOf(HasSubstr(",\"'=SUM(A1)"), HasSubstr(",'@x,")));
  EXPECT_THAT(import_list(map, kFromZero).profile,
              testing::EndsWith(first.profile.substr(first.profile.find("points:"))));
}

}  // namespace rtugate
