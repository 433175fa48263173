#include "support/daemon_test.h"

namespace rtugate {

using ImportCommand = DaemonTest;

TEST_F(ImportCommand, TheExitCodeTellsAWholeProfileFromAPartAndFromNone) {
  const std::string list = path("list.csv");
  write_file(list, "Register;Was;Type\n40001;Speed;Integer\n40002;Load;U16\n");
  Strings arguments = {"import", "--column", "name=Was", list};
  EXPECT_EQ(run(rtugate_with(arguments)).code, 2);
  arguments.insert(arguments.end(), {"--numbering", "4xxxx"});
  const Finished part = run(rtugate_with(arguments));
  EXPECT_EQ(part.code, 1);
  EXPECT_THAT(part.errors, HasSubstr("list.csv:2: the type \"Integer\""));
  arguments.insert(arguments.end(), {"--type", "Integer=int16"});
  const Finished whole = run(rtugate_with(arguments));
  EXPECT_EQ(whole.code, 0);
  EXPECT_THAT(whole.output, HasSubstr("{name: speed, table: holding, address: 0, type: int16}"));
  write_file(list, std::string(4 * 1024 * 1024 + 1, ';'));
  EXPECT_THAT(run(rtugate_with(arguments)).errors, HasSubstr("larger than 4 MiB"));
}

}  // namespace rtugate
