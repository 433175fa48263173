#include "harness/workbooks.h"

#include <fmt/core.h>
#include <minizip/zip.h>
#include <sys/mman.h>
#include <unistd.h>

#include <fstream>
#include <iterator>

namespace rtugate {

std::string zipped(const std::map<std::string, std::string>& files) {
  const int memory = ::memfd_create("zip", MFD_CLOEXEC);
  const std::string path = fmt::format("/proc/self/fd/{}", memory);
  zipFile archive = zipOpen(path.c_str(), APPEND_STATUS_CREATE);
  for (const auto& [name, content] : files) {
    zipOpenNewFileInZip(archive, name.c_str(), nullptr, nullptr, 0, nullptr, 0, nullptr, Z_DEFLATED, Z_BEST_SPEED);
    zipWriteInFileInZip(archive, content.data(), static_cast<unsigned>(content.size()));
    zipCloseFileInZip(archive);
  }
  zipClose(archive, nullptr);
  std::ifstream written{path, std::ios::binary};
  ::close(memory);
  return {std::istreambuf_iterator<char>{written}, {}};
}

std::string workbook_of(const std::map<std::string, std::string>& sheets, const std::string& texts,
                        const std::string& styles) {
  const auto link = [](const std::string& id, const char* kind, const std::string& target) {
    return fmt::format(R"(<Relationship Id="{}" Type="relationships/{}" Target="{}"/>)", id, kind, target);
  };
  std::map<std::string, std::string> files = {{"xl/texts.xml", "<sst>" + texts + "</sst>"},
                                              {"xl/styles.xml", "<styleSheet>" + styles + "</styleSheet>"}};
  std::string links = link("t", "sharedStrings", "texts.xml") + link("s", "styles", "/xl/styles.xml");
  std::string names;
  for (const auto& [name, content] : sheets) {
    const std::string part = fmt::format("sheet{}.xml", files.size());
    files["xl/" + part] = "<x:worksheet xmlns:x=\"main\">" + content + "</x:worksheet>";
    links += link(part, "worksheet", part);
    names += fmt::format(R"(<sheet name="{}" r:id="{}"/>)", name, part);
  }
  files["_rels/.rels"] = "<Relationships>" + link("w", "officeDocument", "xl/workbook.xml") + "</Relationships>";
  files["xl/_rels/workbook.xml.rels"] = "<Relationships>" + links + "</Relationships>";
  files["xl/workbook.xml"] = "<workbook xmlns:r=\"links\"><sheets>" + names + "</sheets></workbook>";
  return zipped(files);
}

}  // namespace rtugate
