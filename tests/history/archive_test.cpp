#include "history/archive.h"

#include <filesystem>

#include "harness/process.h"
#include "history/queries.h"
#include "history/writer.h"
#include "support/helpers.h"

namespace rtugate {

class Archives : public testing::Test {
 protected:
  static constexpr WallTime kDay = 24h / 1ms;

  static Event event_at(WallTime time, const std::string& text, const std::string& kind = "write", int unit = 1) {
    return {.id = time * kIdsInAMillisecond, .began = time, .ended = time, .kind = kind, .unit = unit, .text = text};
  }
  std::string save(const std::vector<Event>& events, const std::vector<Minute>& minutes = {}) {
    return archive.save(settings, events, minutes).value_or(Failure{}).message;
  }
  void tidy(WallTime now) {
    for (int steps = 0; *archive.tidy(settings, now); ++steps) ASSERT_LT(steps, 1000);
  }
  Strings texts(const HistoryQuery& query = {}) const {
    Strings all;
    const auto failure =
        read_events(settings.file, query, [&](const Event& event) { all.push_back(event.text + event.frames); });
    return failure ? Strings{failure->message} : all;
  }
  std::uintmax_t size_on_disk() const {
    std::uintmax_t all = 0;
    for (const auto& file : std::filesystem::directory_iterator{folder.path()}) all += file.file_size();
    return all;
  }

  TemporaryFolder folder;
  HistorySettings settings{folder.path() + "/odd name?#%.db"};
  Archive archive;
};

TEST_F(Archives, TextStaysTextAndAnEventIsBroughtUpToDate) {
  const std::string text = std::string{"'); DROP TABLE events; --\xFF\0x", 28};
  Event fault = event_at(1000, "first", "fault");
  fault.frames = "[1]";
  EXPECT_EQ(save({fault, event_at(2000, text)}), "");
  EXPECT_EQ(save({event_at(1000, "later", "fault")}), "");
  EXPECT_THAT(texts({.with_frames = true}), ElementsAre("later[1]", text));
  EXPECT_THAT(texts({.kind = "' OR 1=1 --"}), IsEmpty());
}

TEST_F(Archives, AQueryGetsWhatTouchesItsTime) {
  Event lasting = event_at(1000, "lasting", "fault", 2);
  lasting.ended = 9000;
  save({lasting, event_at(2000, "before"), event_at(5000, "within"), event_at(7000, "after")});
  EXPECT_THAT(texts({.since = 4000, .until = 5000}), ElementsAre("lasting", "within"));
  EXPECT_THAT(texts({.unit = 2}), ElementsAre("lasting"));
  EXPECT_THAT(texts({.kind = "write", .most = 2}), ElementsAre("within", "after"));
}

TEST_F(Archives, ChartsWeighResponseTimesByTheirReplies) {
  save({}, {{10, "a", 100, 1, 1000}, {12, "a", 900, 0, 0}});
  const Charts charts = *read_charts(settings.file, {}, 2, {{11, "a", 300, 3, 5000}});
  const Stretch& both = charts.at("a").at(10);
  EXPECT_EQ(std::tuple(both.minutes, both.load, both.replies, both.response_microseconds),
            std::tuple(2, 400, 4, 16000));
  EXPECT_EQ(charts.at("a").size(), 2U);
}

TEST_F(Archives, WhatIsTooOldGoes) {
  save({event_at(kDay, "old"), event_at(20 * kDay, "young")}, {{1440, "a"}, {28'800, "a"}});
  tidy(100 * kDay);
  EXPECT_THAT(texts(), ElementsAre("young"));
  EXPECT_EQ(read_charts(settings.file, {}, 1, {})->at("a").size(), 1U);
}

TEST_F(Archives, TheNoisiestSourceGivesWayAndTheFilesKeepTheirLimit) {
  save({event_at(1, "the set point"), event_at(2, "a quiet device", "fault", 2)});
  for (int round = 0; round < 60; ++round) {
    settings.max_size = (round < 40 ? 2 : 1) * kMebibyte;
    std::vector<Event> flood;
    for (int n = 0; n < 20; ++n)
      flood.emplace_back(event_at(10 + 20 * round + n, "noise", "fault")).frames.assign(3000, 'x');
    ASSERT_EQ(save(flood), "");
    tidy(kDay);
    ASSERT_LE(size_on_disk(), round == 40 ? 2 * kMebibyte : settings.max_size) << round;
  }
  EXPECT_THAT(texts({.until = 2}), ElementsAre("the set point", "a quiet device"));
  EXPECT_EQ(texts({.since = 1180}).size(), 30U);
}

TEST_F(Archives, AFileThatItCannotUseIsKeptAsItIs) {
  const auto refusal = [&] {
    const std::string before = read_file(settings.file);
    std::string reason = save({event_at(1, "lost")});
    EXPECT_EQ(read_file(settings.file), before);
    std::filesystem::remove(settings.file);
    return reason;
  };
  write_file(settings.file, std::string(5000, 'x'));
  EXPECT_THAT(refusal(), HasSubstr("move it away"));
  Database{settings.file, true}.run("CREATE TABLE recipes (name)");
  EXPECT_THAT(refusal(), HasSubstr("another program's"));
  save({});
  archive.close();
  Database{settings.file, true}.run("PRAGMA user_version = 2");
  EXPECT_THAT(refusal(), HasSubstr("needs a later rtugate"));
}

TEST_F(Archives, AFileThatIsMovedAwayIsBegunAgain) {
  save({event_at(1, "before")});
  std::filesystem::rename(settings.file, folder.path() + "/moved.db");
  EXPECT_EQ(save({event_at(2, "after")}), "");
  EXPECT_THAT(texts(), ElementsAre("after"));
  settings.file = folder.path() + "/moved.db";
  EXPECT_THAT(texts(), ElementsAre("before"));
}

TEST_F(Archives, WhatCannotBeWrittenWaitsInBoundedMemory) {
  settings.file = folder.path() + "/later/history.db";
  const WallTime now = wall_time_now();
  std::atomic<int> notices = 0;
  HistoryWriter writer{[&](const Notice&) { ++notices; }, 20ms};
  writer.configure(settings);
  std::vector<Event> flood;
  flood.reserve(3000);
  for (int n = 0; n < 3000; ++n) flood.push_back(event_at(now + n, std::to_string(n) + std::string(1000, ' ')));
  writer.add(flood);
  EXPECT_TRUE(eventually([&] { return writer.error() == "No such file or directory"; }));
  std::filesystem::create_directory(folder.path() + "/later");
  EXPECT_TRUE(eventually([&] { return writer.error().empty(); }));
  EXPECT_THAT(texts(), testing::SizeIs(AllOf(testing::Gt(500), testing::Lt(1100))));
  EXPECT_EQ(trimmed(texts().at(0)), "0");
  EXPECT_EQ(notices, 3);
}

TEST_F(Archives, TheSampleOfTheFirstFormatOpensWholeAndIsWrittenOn) {
  std::filesystem::copy_file(RTUGATE_SOURCE "/tests/released/history-1.db", settings.file);
  const Strings before = texts({.with_frames = true});
  EXPECT_THAT(before, AllOf(testing::Contains(HasSubstr("has started")), testing::Contains(HasSubstr("kiln.sv")),
                            testing::Contains(HasSubstr("tripped")), testing::Contains(HasSubstr("@3 read input 0"))));
  EXPECT_GT(read_charts(settings.file, {}, 1, {})->at("ovens").begin()->second.load, 0);
  EXPECT_EQ(save({event_at(1, "new")}), "");
  EXPECT_EQ(texts().size(), before.size() + 1);
}

TEST(HistoryKeys, TakeAgesAndSizesAndAPathFromTheConfigurationsFolder) {
  const std::string lines = "lines: [{port: /a, baud: 9600}]\nhistory: ";
  Problems problems;
  EXPECT_EQ(parse_config({"/etc/site/a.yaml", lines + "{file: h.db, keep: 1.5d, max_size: 2 MiB}"}, problems)->history,
            (HistorySettings{"/etc/site/h.db", 36h, 2 * kMebibyte}));
  EXPECT_THAT(problems_in(lines + "{keep: 90, max_size: 10kB}"),
              AllOf(HasSubstr("file: /var/lib"), HasSubstr("as in 90d"), HasSubstr("at least 1MiB")));
}

}  // namespace rtugate
