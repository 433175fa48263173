#include "harness/workbooks.h"

#include "importing/imported.h"

namespace rtugate {
namespace {

// A cell that starts with < is taken as it stands.
std::string sheet_xml(const std::vector<Strings>& rows) {
  std::string xml;
  for (const Strings& row : rows) {
    xml += "<row>";
    for (const std::string& cell : row)
      xml += cell.starts_with('<') ? cell : "<c t=\"inlineStr\"><is><t>" + cell + "</t></is></c>";
    xml += "</row>";
  }
  return "<sheetData>" + xml + "</sheetData>";
}

const Strings kHeadings = {"Address", "Name", "Type", "Multiplier", "Unit"};

}  // namespace

TEST(ImportWorkbooks, OneGivesTheSameProfileAsItsCsv) {
  const std::string texts =
      "<si><r><t>Flow </t></r><r><t>&amp; ebb</t></r><rPh><t>aid</t></rPh></si><si><t>U16</t></si>";
  const std::string sheet = sheet_xml(
      {kHeadings,
       {"<c><v>4</v></c>", R"(<c t="s"><v>0</v></c>)", R"(<c t="s"><v>1</v></c>)", "<c><v>0.10000000000000001</v></c>"},
       {"<c><f>A2+1</f><v>5</v></c>", "Head", "S32", "<c><v>1.125</v></c>", "m"},
       {"7", "Far", "U16", R"(<c r="E4" t="str"><v>V</v></c>)"}});
  EXPECT_EQ(imported(workbook_of({{"List", sheet}}, texts)),
            imported("Address,Name,Type,Multiplier,Unit\n4,Flow & ebb,U16,0.1\n5,Head,S32,1.125,m\n7,Far,U16,,V"));
}

TEST(ImportWorkbooks, ANumberMeansWhatItsFormatShows) {
  const std::string styles =
      R"(<numFmts><numFmt numFmtId="164" formatCode="d\-mmm"/><numFmt numFmtId="165" formatCode="0.0&quot; days&quot;"/>
      </numFmts><cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>
      <cellXfs><xf numFmtId="0"/><xf numFmtId="164"/><xf numFmtId="10"/><xf numFmtId="165"/></cellXfs>)";
  const std::string sheet = sheet_xml({kHeadings,
                                       {"0", "A", "u16", R"(<c s="1"><v>45931</v></c>)"},
                                       {"1", "B", "u16", "", R"(<c s="2"><v>1E-3</v></c>)"},
                                       {"2", "C", "u16", R"(<c s="3"><v>0.5</v></c>)"},
                                       {"3", "D", "u16", "<c><f>1/10</f></c>"}});
  EXPECT_THAT(imported(workbook_of({{"List", sheet}}, "", styles)),
              AllOf(HasSubstr("error 2: the scale \"#DATE\""), HasSubstr("scale: 0.1, unit: \"%\"}"),
                    HasSubstr("scale: 0.5}"), HasSubstr("error 5: the scale \"#FORMULA\"")));
}

TEST(ImportWorkbooks, ARaisedDigitIsNoPartOfTheNumberBeforeIt) {
  const auto raised = [](const std::string& base, const std::string& digit) {
    return "<c t=\"inlineStr\"><is><r><t>" + base + "</t></r><r><rPr><vertAlign val=\"superscript\"/></rPr><t>" +
           digit + "</t></r></is></c>";
  };
  const std::string sheet =
      sheet_xml({kHeadings, {raised("70", "1"), "A", "u16"}, {"5", "B", "u16", raised("10", "2")}});
  EXPECT_THAT(imported(workbook_of({{"List", sheet}})), AllOf(HasSubstr("error 2: "), HasSubstr("scale: 100}")));
}

TEST(ImportWorkbooks, CellsThatAreMergedDownCountForEachRow) {
  const std::string sheet =
      sheet_xml({kHeadings, {"0", "A", "u32", "0.1"}, {"1"}, {"2", "B", "u16"}}) +
      R"(<mergeCells><mergeCell ref="B2:B3"/><mergeCell ref="C2:C3"/><mergeCell ref="D2:D4"/></mergeCells>)";
  EXPECT_THAT(imported(workbook_of({{"List", sheet}})),
              AllOf(is_whole(), HasSubstr("address: 2, type: uint16, scale: 0.1}"), Not(HasSubstr("address: 1,"))));
}

TEST(ImportWorkbooks, TheSheetIsChosenOnlyIfItIsTheOneList) {
  const std::string list = sheet_xml({kHeadings, {"0", "A", "u16"}});
  const std::string notes = sheet_xml({{"Rev 1", "First"}});
  EXPECT_THAT(imported(workbook_of({{"Changes", notes}, {"List", list}})), is_whole());
  const std::string two = workbook_of({{"Changes", notes}, {"Holding registers", list}, {"Input registers", list}});
  EXPECT_THAT(imported(two), asks("--sheet: \"Holding registers\", \"Input registers\""));
  EXPECT_THAT(imported(two, {.sheet = "input registers", .numbering = Numbering::from_zero}),
              HasSubstr("table: input"));
  EXPECT_THAT(imported(two, {.sheet = "Chances", .numbering = Numbering::from_zero}), asks("did you mean \"Changes\""));
}

TEST(ImportWorkbooks, WhatIsNoSoundWorkbookIsRefusedWithACure) {
  EXPECT_THAT(imported("\xD0\xCF\x11\xE0"), asks("save it as .xlsx or as CSV"));
  EXPECT_THAT(imported(zipped({{"content.xml", "<a/>"}})), asks("no .xlsx workbook"));
  EXPECT_THAT(imported(workbook_of({{"List", "<row>"}})), asks("damaged"));
  EXPECT_THAT(imported(zipped({{"_rels/.rels", "<!DOCTYPE a [<!ENTITY b \"c\">]><a>&b;</a>"}})), asks("damaged"));
  const std::string whole = workbook_of({{"List", sheet_xml({kHeadings, {"0", "A", "u16"}})}});
  EXPECT_THAT(imported(whole.substr(0, whole.size() / 2)), asks("damaged"));
}

TEST(ImportWorkbooks, OneThatGrowsTooLargeIsRefused) {
  EXPECT_THAT(imported(zipped({{"a", std::string(std::size_t{33} << 20U, ' ')}})), asks("larger than 32 MiB"));
  const std::string long_text = "<si><t>" + std::string(std::size_t{1} << 18U, 'a') + "</t></si>";
  EXPECT_THAT(imported(workbook_of({{"List", sheet_xml({Strings(200, R"(<c t="s"><v>0</v></c>)")})}}, long_text)),
              asks("larger than 32 MiB"));
}

}  // namespace rtugate
