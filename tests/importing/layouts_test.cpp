#include "importing/imported.h"

namespace rtugate {

TEST(ImportLayouts, TheNeighboursShowHowLargeAnIntIs) {
  const std::string headings = "Address,Name,Type\n";
  EXPECT_THAT(imported(headings + "0,A,int\n2,B,uint\n4,C,short"),
              AllOf(HasSubstr("0, type: int32"), HasSubstr("2, type: uint32")));
  EXPECT_THAT(imported(headings + "0,A,INT\n1,B,UINT"),
              AllOf(HasSubstr("0, type: int16"), HasSubstr("1, type: uint16")));
  EXPECT_THAT(imported(headings + "0,A,INT\n2,B,DINT"), HasSubstr("0, type: int16"));
  EXPECT_THAT(imported(headings + "0,A,int\n2,B,float"), HasSubstr("error 2: the type \"int\""));
  EXPECT_THAT(imported(headings + "0x10~11,A,UINT"), HasSubstr("address: 16, type: uint32"));
}

TEST(ImportLayouts, TheNeighboursShowWhatTheLengthOfAStringCounts) {
  EXPECT_THAT(imported("Address,Name,Type\n0,A,string[6]\n6,B,u16"), HasSubstr("length: 12}"));
  EXPECT_THAT(imported("Address,Name,Type\n0,A,string[6]\n3,B,u16"), HasSubstr("length: 6}"));
  EXPECT_THAT(imported("Address,Name,Type,Len\n0,A,string,4\n10,B,u32,2\n20,C,string,8\n24,D,u16,1"),
              AllOf(HasSubstr("0, type: string, length: 8}"), HasSubstr("warning 4: this string would run")));
}

TEST(ImportLayouts, MoreRegistersThanTheTypeHasAreOneValueOrSeveralAsTheUserSays) {
  const std::string list = "addr,addr_end,type,name\n0x100,0x103,U16,A\n0x104,,U32,B";
  EXPECT_THAT(imported(list), HasSubstr("error 2: the type uint16 takes 1 register, but the row has 4"));
  EXPECT_THAT(imported(list, {.numbering = Numbering::from_zero, .types = {{"u16x4", type_named("uint64")}}}),
              HasSubstr("address: 256, type: uint64"));
  EXPECT_THAT(imported(list, {.numbering = Numbering::from_zero, .types = {{"u16x4", type_named("int32")}}}),
              HasSubstr("name: a_2, table: holding, address: 258, type: int32"));
}

TEST(ImportLayouts, HighAndLowRowsAreJoinedOnlyIfTheyAreSurelyOneNumber) {
  const std::string list =
      "Address,Name,Type,Unit\n0,Heat H,s16,0.1kWh\n1,Heat L,u16,0.1kWh\n2,WorkLo,u16\n3,WorkHi,u16";
  EXPECT_THAT(imported(list), asks("--pairs join"));
  EXPECT_THAT(imported(list, {.numbering = Numbering::from_zero, .joins_pairs = true}),
              AllOf(HasSubstr("name: heat, table: holding, address: 0, type: int32, word_order: abcd, scale: 0.1"),
                    HasSubstr("name: work, table: holding, address: 2, type: uint32, word_order: cdab}")));
  EXPECT_THAT(imported(list, {.numbering = Numbering::from_zero, .joins_pairs = false}), HasSubstr("name: heat_l,"));
  EXPECT_THAT(
      imported("Address,Name,Type\n0,Power (LSW),float\n1,Power (MSW),"),
      testing::EndsWith("points:\n  - {name: power, table: holding, address: 0, type: float32, word_order: cdab}\n"));
  EXPECT_THAT(imported("Address,Name,Type,Unit\n0,Heat high word,u16,1000kWh\n1,Heat low word,u16,0.1kWh"),
              AllOf(HasSubstr("error 2: "), HasSubstr("error 3: ")));
  EXPECT_THAT(imported("Address,Name,Type\n0,High word of power,u16\n1,Low word of power,u16"),
              HasSubstr("name: power, table: holding, address: 0, type: uint32"));
  EXPECT_THAT(imported("Address,Name,Type\n0,\u7535\u91CF\u9AD8\u4F4D,u16\n1,\u7535\u91CF\u4F4E\u4F4D,u16"),
              asks("--pairs"));
  EXPECT_THAT(imported("Address,Name,Type\n0,Limit high,float\n2,Limit low,float"), HasSubstr("name: limit_low,"));
}

TEST(ImportLayouts, ARowWithoutANameMayBeTheRestOfThePointAbove) {
  EXPECT_THAT(imported("Address,Name,Type\n0,A,u64\n1,,\n2,,\n3,,\n4,B,u16"), is_whole());
  EXPECT_THAT(imported("Address,Name,Type\n0,A,u16\n1,,"), HasSubstr("error 3: "));
}

TEST(ImportLayouts, NumbersThatOverlapAreBothLeftOut) {
  EXPECT_THAT(imported("Address,Name,Type\n0,A,float\n1,B,float\n5,C,u16\n5,D,s16"),
              AllOf(HasSubstr("could not be read: 2, 3\n"), HasSubstr("warning 5: it has the same address")));
}

TEST(ImportLayouts, AByteThatIsNotWhereItIsExpectedGivesNoValue) {
  EXPECT_THAT(imported("Address,Name,Type\n0,A,u8\n1,B,s8\n2,C,byte\n2,D,byte"),
              AllOf(HasSubstr("type: uint16, valid: [0, 255]}"), HasSubstr("type: int16, valid: [-128, 127]}"),
                    HasSubstr("could not be read: 4, 5\n")));
}

TEST(ImportLayouts, AnAddressMayNameABit) {
  EXPECT_THAT(
      imported("Register,Name,Type\n14,A,8bit\n14.b8,B,8bit\n15.b3,C,1bit\n16.b0,D,u16\n17.b4,E,u16\n18.b8,F,s8"),
      AllOf(HasSubstr("14, bits: 0-7}"), HasSubstr("14, bits: 8-15}"), HasSubstr("15, bit: 3}"),
            HasSubstr("16, type: uint16}"), HasSubstr("could not be read: 6, 7\n")));
}

TEST(ImportLayouts, ATypeMayEndInItsWordOrder) {
  EXPECT_THAT(
      imported("Address,Name,Type\n0,A,floatsw\n2,B,uint32be\n4,C,uint32le"),
      AllOf(HasSubstr("float32, word_order: cdab"), HasSubstr("uint32, word_order: abcd"), HasSubstr("error 4: ")));
}

TEST(ImportLayouts, SectionsTellEqualNamesApart) {
  EXPECT_THAT(imported(",Name,Register,Type\nPump 1,,0,---\n,Load,0,u16\nPump 2,,1,---\n,Load,1,u16\n,Hours,2,u16\n"
                       ",-,3,u16"),
              AllOf(is_whole(), HasSubstr("name: pump_1_load,"), HasSubstr("name: pump_2_load,"),
                    HasSubstr("name: hours,"), HasSubstr("name: holding_3,")));
}

}  // namespace rtugate
