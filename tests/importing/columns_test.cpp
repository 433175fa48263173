#include <fmt/core.h>

#include "importing/imported.h"

namespace rtugate {

TEST(ImportColumns, OneThatCouldChangeAValueIsNeverLeftOutUnasked) {
  for (const auto& [heading, cell] :
       std::vector<std::pair<std::string, std::string>>{{"Value scaling", "0.5"},
                                                        {"Koeffizient", "0.01"},
                                                        {"Signed", "yes"},
                                                        {"Min. unit", "0.5"},
                                                        {"Dec. pl.", "2"},
                                                        {"FbEq", "10 = 1 V"},
                                                        {"\u7CFB\u6570", "0.5"},
                                                        {"Weging", "0.1\n1,B,u16,0.25\n2,C,u16,1"},
                                                        {"Mixed endian", "TRUE"},
                                                        {"User type", "float"},
                                                        {"Write level", "installer"},
                                                        {"Group offset", "4"}}) {
    const std::string list = fmt::format("Address,Name,Type,{}\n0,A,u16,{}", heading, cell);
    EXPECT_THAT(imported(list), asks("--column unused=\"" + heading + "\""));
    EXPECT_THAT(imported(list, {.numbering = Numbering::from_zero, .unused_columns = {heading}}), is_whole());
  }
  EXPECT_THAT(imported("Address,Name,Type,Page,Default value,Is scale\n0,A,u16,12,3,false"), is_whole());
}

TEST(ImportColumns, OneThatTellsRowsAtTheSameAddressApartIsAskedAbout) {
  const std::string list = "Address,Name,Type,Art\n0,A,u16,3\n0,B,u16,4";
  EXPECT_THAT(imported(list), asks("--column function=\"Art\""));
  EXPECT_THAT(imported(list, {.numbering = Numbering::from_zero, .columns = {{Role::function, "Art"}}}),
              HasSubstr("name: b, table: input"));
}

TEST(ImportColumns, TheCellsDecideWhereTheHeadingIsVague) {
  EXPECT_THAT(imported("Point address,Name,Modbus Register,Kind,Mode\n7,A,>H,MODBUS_INPUT_REGISTER,R\n"
                       "8,B,>I,analog_output_holding_registers,R"),
              AllOf(HasSubstr("name: a, table: input, address: 7, type: uint16}"),
                    HasSubstr("table: holding, address: 8, type: uint32, word_order: abcd, access: read-only}")));
  EXPECT_THAT(imported("reg_type,address,name,data_type\ni,7,A,U16\nh,7,B,U16"),
              AllOf(HasSubstr("a, table: input"), HasSubstr("b, table: holding")));
}

TEST(ImportColumns, NoAdviceMergesTwoTables) {
  EXPECT_THAT(imported("Address,Name,Type,Table\n0,A,u16,Messwert\n0,B,u16,holding"),
              AllOf(HasSubstr("error 2: \"Messwert\" names no one table"), Not(HasSubstr("=none"))));
}

TEST(ImportColumns, CodesInAColumnOfSizesAreNoSizes) {
  const std::string list = "Register,Title,Size of variable\n1,A,2\n2,B,u32";
  EXPECT_THAT(imported(list), HasSubstr("--type \"2\"=TYPE"));
  EXPECT_THAT(imported(list, {.numbering = Numbering::from_zero, .types = {{"2", type_named("int16")}}}),
              AllOf(is_whole(), HasSubstr("address: 1, type: int16")));
}

TEST(ImportColumns, OfTwoMapsSideBySideOneIsChosenByItsAddress) {
  const std::string list = "Name,Address Own,Type Own,Address Std,Type Std,Scale Std\nA,1,u16,50,s32,0.1";
  EXPECT_THAT(imported(list), asks("--column address=\"Address Own\""));
  EXPECT_THAT(imported(list, {.numbering = Numbering::from_zero, .columns = {{Role::address, "Address Own"}}}),
              HasSubstr("address: 1, type: uint16}"));
}

TEST(ImportColumns, AListWithoutHeadingsHasItsColumnsNamedByNumber) {
  const std::string list = "Boiler\n10H;Flow;int16;10\n11H;Back;int16;1";
  EXPECT_THAT(imported(list), asks("--column address=1"));
  ImportSettings settings{.numbering = Numbering::from_zero, .columns = {{Role::address, "1"}, {Role::name, "2"}}};
  EXPECT_THAT(imported(list, settings), asks("--column divisor=4"));
  settings.columns[Role::divisor] = "4";
  EXPECT_THAT(imported(list, settings),
              HasSubstr("{name: flow, table: holding, address: 16, type: int16, scale: 0.1}"));
  EXPECT_THAT(imported("Nr;Was;Art;Teil\n16;Flow;int16;10", settings), is_whole());
  settings.columns[Role::unit] = "9";
  EXPECT_THAT(imported(list, settings), asks("no column 9"));
}

TEST(ImportColumns, OneDeviceOfSeveralIsChosen) {
  const std::string list = "Address,Slave ID,Name,Type\n0,1,A,u16\n0,200,B,u16\n5,,C,u16";
  EXPECT_THAT(imported(list), asks("These units have points: 1, 200"));
  EXPECT_THAT(imported(list, {.numbering = Numbering::from_zero, .unit = 200}),
              AllOf(HasSubstr("name: b"), Not(HasSubstr("name: a")), HasSubstr("error 4: it does not say which")));
}

TEST(ImportColumns, OffsetsIntoABlockNeedItsStart) {
  const std::string list = "Address Offset,Name,Type,Units\n2,A,u16,V";
  EXPECT_THAT(imported(list), asks("--start"));
  EXPECT_THAT(imported(list, {.numbering = Numbering::from_zero, .start = 40070}), HasSubstr("address: 40072,"));
}

TEST(ImportColumns, ACommentOnTheWordOrderIsAskedAbout) {
  const std::string list = "# 32 bits: word swap\nAddress,Name,Type\n#0,\"Old,u32\n2,B,u32";
  EXPECT_THAT(imported(list), asks("--word-order"));
  EXPECT_THAT(imported(list, {.numbering = Numbering::from_zero, .word_order = WordOrder::cdab}),
              AllOf(is_whole(), HasSubstr("warning 3: "), Not(HasSubstr("name: old"))));
}

TEST(ImportColumns, OnlyWhatTheListCallsWritableIs) {
  const auto only_b =
      AllOf(HasSubstr("address: 0, type: uint16, access: read-only}"), HasSubstr("address: 1, type: uint16}"));
  for (const char* rest : {"Writable\n0,A,u16,FALSE\n1,B,u16,yes", "Read only\n0,A,u16,x\n1,B,u16,",
                           "RW Access (RW)\n0,A,u16,\n1,B,u16,RW"})
    EXPECT_THAT(imported(std::string{"Address,Name,Type,"} + rest), only_b) << rest;
  for (const char* rest :
       {"FC\n0,A,u16,03\n1,B,u16,03/06", "R,W\n0,A,u16,x,\n1,B,u16,x,x", "Schreibbar\n0,A,u16,nein\n1,B,u16,ja",
        "\u8BFB\u5199\n0,A,u16,\u53EA\u8BFB\n1,B,u16,\u8BFB\u5199"})
    EXPECT_THAT(imported(std::string{"Address,Name,Type,"} + rest), only_b) << rest;
  for (const std::string heading : {"Access", "Write lock", "Not writable"})
    EXPECT_THAT(imported("Address,Name,Type," + heading + "\n0,A,u16,yes"), HasSubstr("error 2: the access"));
}

TEST(ImportColumns, ATitleNamesTheTableOfTheRowsBelowWhateverTheOptions) {
  const std::string list =
      "Address,Name,Type\n0,A,bool\nHolding registers\n0,B,u16\nValues (function code 04)\n1,C,u16\nMore\n2,D,u16";
  EXPECT_THAT(imported(list, {.numbering = Numbering::from_zero, .table = Table::holding, .bit_table = Table::coil}),
              AllOf(HasSubstr("a, table: coil"), HasSubstr("b, table: holding"), HasSubstr("c, table: input"),
                    HasSubstr("warning 7: this title names no table, so the rows below stay in the table input")));
}

TEST(ImportColumns, HexIsNotReadAsDecimal) {
  EXPECT_THAT(imported("Address (H),Name,Type\n2100,A,u16"), HasSubstr("address: 8448,"));
  for (const std::string rows : {"2100H,A,u16\n2101,B,u16", "0x0F,A,u16\n10,B,u16", "0FH,A,u16\n10,B,u16"})
    EXPECT_THAT(imported("Address,Name,Type\n" + rows), asks("--base hex")) << rows;
  EXPECT_THAT(imported("Address,,Name,Type\nHex,Dec,,\n10,16,A,u16"), AllOf(is_whole(), HasSubstr("address: 16,")));
}

TEST(ImportColumns, TwoListsSideBySideAreRefused) {
  EXPECT_THAT(imported("Address,Name,Type,Address,Name,Type\n0,A,u16,9,B,s16"),
              AllOf(asks("side by side"), Not(HasSubstr("--column"))));
}

TEST(ImportColumns, BitsAndNumbersWithoutATableEachGetTheirOwn) {
  const std::string list = "Address,Name,Type,Access\n0,A,u16,R\n1,B,bool,R\n2,C,bool,RW";
  EXPECT_THAT(imported(list), HasSubstr("error 3: it is a bit, and names no table"));
  EXPECT_THAT(imported(list, {.numbering = Numbering::from_zero, .bit_table = Table::coil}),
              AllOf(HasSubstr("a, table: holding"), HasSubstr("b, table: coil")));
  EXPECT_THAT(imported(list, {.numbering = Numbering::from_zero, .tables_follow_access = true}),
              AllOf(HasSubstr("a, table: input"), HasSubstr("b, table: discrete"), HasSubstr("c, table: coil")));
}

}  // namespace rtugate
