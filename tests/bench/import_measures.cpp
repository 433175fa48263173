#include <fmt/core.h>

#include <stdexcept>

#include "bench/measures.h"
#include "harness/workbooks.h"

namespace rtugate::bench {
namespace {

// Every tenth point holds the power of ten of the nine before it.
std::string workbook_with(int points) {
  std::string rows;
  std::string texts;
  int count = 0;
  const auto add_row = [&](const Strings& cells) {
    rows += "<row>";
    for (const std::string& cell : cells) {
      rows += fmt::format(R"(<c t="s"><v>{}</v></c>)", count++);
      texts += "<si><t>" + cell + "</t></si>";
    }
    rows += "</row>";
  };
  add_row({"Address", "Name", "Type", "Scale factor", "Unit", "Range", "Access", "Description"});
  for (int n = 0; n < points; ++n) {
    add_row({std::to_string(n), fmt::format("Point {}", n), "S16",
             n % 10 == 9 ? "" : fmt::format("Point {}", n / 10 * 10 + 9), "V", "-100 to 100", "R",
             fmt::format("Measured value number {}", n)});
  }
  return workbook_of({{"List", "<sheetData>" + rows + "</sheetData>"}}, texts);
}

std::string milliseconds_to_import(int points) {
  const TemporaryFolder folder;
  const std::string path = folder.path() + "/list.xlsx";
  write_file(path, workbook_with(points));
  Turns times;
  for (int turn = 0; turn < kTurns; ++turn) {
    const Time start = Clock::now();
    const Finished done = run(rtugate_with({"import", path, "--numbering", "0"}));
    times.push_back(1000 * in_seconds(Clock::now() - start));
    if (done.code != 0) throw std::runtime_error(done.errors);
  }
  return spread(times, 0);
}

std::string import_time(const std::string& /*mbusd*/) {
  return fmt::format("{} ms for 500 points, {} ms for 5,000", milliseconds_to_import(500),
                     milliseconds_to_import(5000));
}

}  // namespace

std::vector<Measure> import_measures() { return {{"import-time", import_time}}; }

}  // namespace rtugate::bench
