#include "base/temporary_folder.h"

#include <cerrno>
#include <cstdlib>
#include <filesystem>

namespace rtugate {

TemporaryFolder::TemporaryFolder() : path_(std::filesystem::temp_directory_path() / "rtugate-XXXXXX") {
  if (::mkdtemp(path_.data()) == nullptr)
    throw std::system_error(errno, std::generic_category(), "cannot make " + path_);
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

}  // namespace rtugate
