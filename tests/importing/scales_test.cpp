#include "importing/imported.h"

namespace rtugate {

TEST(ImportScales, TheRangesShowWhetherAFactorDivides) {
  const std::string headings = "Address,Name,Type,Scalefactor,Range\n";
  EXPECT_THAT(
      imported(headings + "0,A,u16,10,0 to 6553.5\n1,B,s16,0.1,\n2,C,u16,-10,0 to -6553.6"),
      AllOf(HasSubstr("0, type: uint16, scale: 0.1}"), HasSubstr("int16, scale: 10}"), HasSubstr("scale: -0.1}")));
  EXPECT_THAT(imported(headings + "0,A,u16,10,0 to 655350"), HasSubstr("scale: 10}"));
  EXPECT_THAT(imported(headings + "0,A,u16,10,0 to 100\n1,B,u16,100,"), asks("--column divisor=\"Scalefactor\""));
  EXPECT_THAT(imported(headings + "0,A,u16,0.1,\n1,B,u16,10,"), is_whole());
}

TEST(ImportScales, ARowThatItsOwnRangeContradictsIsLeftOut) {
  for (const char* row :
       {"u32,1,0 to 42949672.95", "s16,0.1,0 to 6553.5", "u16,1,-5~5", "u16,1,0..100000", "u16,1,0.00-599.00"}) {
    EXPECT_THAT(imported(std::string{"Address,Name,Type,Multiplier,Range\n0,A,"} + row),
                HasSubstr("error 2: its minimum"))
        << row;
  }
  // The limits may be those of the register.
  EXPECT_THAT(imported("Address,Name,Type,Multiplier,Min,Max\n0,A,s16,0.1,-32768,32767"), is_whole());
}

TEST(ImportScales, AMinimumBelowZeroGivesAWordItsSign) {
  EXPECT_THAT(imported("Address,Name,Type,Min,Max\n0,A,WORD,-30,10\n1,B,WORD,0,100"),
              AllOf(HasSubstr("0, type: int16}"), HasSubstr("1, type: uint16}")));
}

TEST(ImportScales, AFormatMayHoldTheScale) {
  EXPECT_THAT(imported("Address,Name,Type,Format\n0,A,u16,FIX2\n1,B,s16,TEMP\n2,C,u16,ENUM\n3,D,u16,ODD"),
              AllOf(HasSubstr("uint16, scale: 0.01}"), HasSubstr("int16, scale: 0.1}"), HasSubstr("2, type: uint16}"),
                    HasSubstr("error 5: the format")));
}

TEST(ImportScales, TheUnitMayHoldAScaleOrNoUnitAtAll) {
  for (const auto& [unit, keys] :
       std::vector<std::pair<std::string, std::string>>{{"-1W", "int16, scale: -1, unit: \"W\"}"},
                                                        {"10 m3", "int16, scale: 10, unit: \"m3\"}"},
                                                        {"0=Off|1=On", "int16, description: \"0=Off|1=On\"}"},
                                                        {"40~120", "int16, description: \"40~120\"}"},
                                                        {"0.1V or 1%", "error 2: "},
                                                        {"V 0.1", "error 2: "},
                                                        {"10\u00B3 Wh", "error 2: "},
                                                        {"10\u207B\u00B9 V", "error 2: "},
                                                        {"1=0.1V", "error 2: "},
                                                        {"Bit4-7", "error 2: "}})
    EXPECT_THAT(imported("Address,Name,Type,Unit\n0,A,s16," + unit), HasSubstr(keys)) << unit;
}

TEST(ImportScales, AScaleThatIsOnlyInTheTextIsPointedOut) {
  for (const char* row : {"Heat (0.1 K),u16,", "Speed [Hz*100],u16,", "Volts,u16,Value weight: Volt*10"})
    EXPECT_THAT(imported(std::string{"Address,Name,Type,Notes\n0,"} + row), HasSubstr("warning 2: its text")) << row;
  EXPECT_THAT(imported("Address,Name,Type,Notes\n0,Flow,u16,0 to 100 since version 10.1"), Not(HasSubstr("its text")));
}

TEST(ImportScales, ARowMayNameTheRowThatHoldsItsPowerOfTen) {
  EXPECT_THAT(imported("Address,Name,Type,Scale Factor\n0,W,s16,W_SF\n1,W_SF,sunssf,\n2,V,u16,V_SF"),
              AllOf(HasSubstr("type: int16, exponent_point: w_sf}"), HasSubstr("error 4: its scale is no number")));
}

TEST(ImportScales, NumbersThatMayBePowersOfTenAreAskedAbout) {
  const std::string list = "Address,Name,Type,Scale\n0,A,u16,-2\n1,B,u16,1";
  EXPECT_THAT(imported(list), AllOf(HasSubstr("error 2: "), HasSubstr("error 3: "), asks("--column exponent=")));
  EXPECT_THAT(imported(list + "\n2,C,u16,0.001"), HasSubstr("error 2: "));
  EXPECT_THAT(imported(list, {.numbering = Numbering::from_zero, .columns = {{Role::exponent, "Scale"}}}),
              AllOf(HasSubstr("scale: 0.01}"), HasSubstr("scale: 10}")));
}

TEST(ImportScales, AFormulaIsTakenIfItIsAScale) {
  for (const auto& [formula, keys] : std::vector<std::pair<std::string, std::string>>{
           {"x / 50", "uint16, scale: 0.02}"},
           {"scale(0.5)", "uint16, scale: 0.5}"},
           {"x * Math.pow(10, sf['2'] - 3)", "uint16, scale: 0.001, exponent_point: b}"},
           {"x * Math.pow(10, sf['7'])", "error 2: "},
           {"x < 0 ? 0 : x", "error 2: "},
           {"x * 2 + 1", "error 2: "}}) {
    EXPECT_THAT(imported("Address;Name;Type;Factor;Formula\n1;A;u16;1;" + formula + "\n2;B;s16;1",
                         {.numbering = Numbering::from_one}),
                HasSubstr(keys))
        << formula;
  }
}

}  // namespace rtugate
