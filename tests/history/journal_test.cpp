#include <numeric>

#include "history/minutes.h"
#include "history/spells.h"
#include "support/helpers.h"
#include "support/prompt_line.h"

namespace rtugate {

/// A line on a fake clock, looked at as the gateway does it. `events` is what the file would hold.
class Journals : public testing::Test {
 protected:
  enum class Mood { good, garbled, silent, refusing };

  Journals() {
    line.instruments[1] = [this](ByteView frame, Time) -> std::optional<Bytes> {
      if (mood == Mood::silent || frame[0] != 1) return std::nullopt;
      if (mood == Mood::garbled) return hex("01 03 02 0007 0000");
      if (frame[1] == function::diagnostics) return copy_of(frame);
      return rtu(mood == Mood::good ? "01 03 02 0007" : "01 83 04");
    };
    line.take_port({});
    look(true);
  }

  Moment moment() const { return {now, (now - Time{}) / 1ms}; }
  void save(bool with_growth = false) {
    for (const Event& event : journal.take_news(now, with_growth)) {
      events[event.id] = event;
      ++saves;
    }
  }
  void look(bool is_new = false) {
    spells.take(line.setup(), line.status(), is_new, moment());
    if (const auto minute = meter.take(line.setup(), line.status(), is_new, moment())) minutes.push_back(*minute);
    save();
  }
  /// Asks every 200 ms.
  void spend(Mood wanted, Duration time) {
    mood = wanted;
    for (const Time end = now + time; now < end;) {
      const Time next = now + 200ms;
      for (auto answers = line.submit({.pdu = hex("03 0000 0001")}); answers.empty(); now += 1ms) answers = line.step();
      for (look(); now < next; now += 1ms) line.step();
    }
  }
  void write(const std::string& client, const std::string& target, int value,
             WriteOutcome outcome = WriteOutcome::done) {
    journal.add_write(
        {.client = client, .unit = Unit{1}, .target = target, .value = std::to_string(value), .outcome = outcome},
        moment());
    now += 100ms;
    save();
  }
  template <typename Field>
  std::vector<Field> all(Field Event::*field) const {
    std::vector<Field> values;
    for (const auto& [id, event] : events) values.push_back(event.*field);
    return values;
  }

  Time now = Time{} + 1h;
  Mood mood = Mood::good;
  PromptLine line{config_from("lines: [{name: a, port: /a, baud: 19200, response_timeout: 30ms, devices: [{unit: 1}, "
                              "{unit: 2, address: 1}]}]")
                      .lines[0],
                  now};
  Journal journal;
  LineSpells spells{journal, "a"};
  MinuteMeter meter;
  std::map<std::int64_t, Event> events;
  std::vector<Minute> minutes;
  int saves = 0;
};

TEST_F(Journals, EachSpellHasItsOwnCauseEvenIfItIsOneRequest) {
  for (const auto& [trouble, time] :
       {std::pair{Mood::garbled, 2000ms}, {Mood::silent, 2000ms}, {Mood::refusing, 2000ms}, {Mood::silent, 1ms}}) {
    spend(Mood::good, 5s);
    spend(trouble, time);
  }
  EXPECT_THAT(all(&Event::is_over), ElementsAre(true, true, true, false));
  spend(Mood::good, 5s);
  EXPECT_THAT(all(&Event::cause), ElementsAre("garbled", "no-reply", "exception", "no-reply"));
  EXPECT_THAT(all(&Event::count), ElementsAre(testing::Ge(10), testing::Ge(10), 10, 1));
  EXPECT_THAT(all(&Event::is_over), testing::Each(true));
  const Event& refusals = std::next(events.begin(), 2)->second;
  EXPECT_EQ(refusals.ended - refusals.began, 1800);
  EXPECT_THAT(refusals.text, HasSubstr("unit 1: Exception 04"));
}

TEST_F(Journals, ASpellGoesOnOverAShortRespiteAndWhileNobodyAsks) {
  spend(Mood::refusing, 1s);
  spend(Mood::good, 1s);
  spend(Mood::refusing, 1s);
  now += 1h;
  look();
  spend(Mood::refusing, 1s);
  save(true);
  EXPECT_THAT(all(&Event::count), ElementsAre(15));
}

TEST_F(Journals, AFlappingDeviceUsesUpItsRationAndLosesNoCount) {
  for (int n = 0; n < 200; ++n) {
    spend(Mood::refusing, 1ms);
    spend(Mood::good, 2400ms);
  }
  save(true);
  const auto counts = all(&Event::count);
  EXPECT_EQ(events.size(), 58U);
  EXPECT_EQ(std::accumulate(counts.begin(), counts.end(), std::int64_t{0}), 200);
  spend(Mood::silent, 1s);
  EXPECT_EQ(events.rbegin()->second.cause, "no-reply");
}

TEST_F(Journals, ADeviceThatStaysDeadStopsBeingNews) {
  spend(Mood::silent, 1s);
  now += 11min;
  saves = 0;
  spend(Mood::silent, 30s);
  EXPECT_EQ(saves, 0);
  save(true);
  EXPECT_GT(events.begin()->second.ended - events.begin()->second.began, 11min / 1ms);
  spend(Mood::good, 20s);
  EXPECT_THAT(all(&Event::is_over), ElementsAre(true));
}

TEST_F(Journals, ALostPortIsASpellOfItsLine) {
  LineStatus status{.port_error = "unplugged", .port_cause = "no-port"};
  for (int second = 0; second < 8; ++second, now += 1s) {
    status.port_open = second >= 5;
    spells.take(line.setup(), status, false, moment());
  }
  save();
  ASSERT_THAT(all(&Event::kind), ElementsAre("port"));
  const Event& event = events.begin()->second;
  EXPECT_EQ(std::tuple(event.text, event.ended - event.began, event.is_over), std::tuple("unplugged", 4000, true));
}

TEST_F(Journals, RepeatsAndRefusalsAreCountedTogetherAndChangesAreNot) {
  for (int n = 0; n < 100; ++n) {
    write("192.0.2.1:" + std::to_string(1000 + n), "sv", n < 60 ? 20 : 25);
    write("192.0.2.9:1", "holding " + std::to_string(n), n, WriteOutcome::refused);
  }
  write("plc", "sv", 20);
  EXPECT_THAT(all(&Event::count), ElementsAre(60, 100, 40, 1));
  EXPECT_THAT(all(&Event::text), ElementsAre(HasSubstr("192.0.2.1 to unit 1: sv = 20"), HasSubstr("99: refused"),
                                             HasSubstr("25"), HasSubstr("plc")));
}

TEST_F(Journals, NoFloodOfWritesHidesAnotherClientsWrite) {
  for (int n = 0; n < 3000; ++n) {
    write("192.0.2.1:1", "heartbeat", n);
    write("192.0.2.2:1", "holding " + std::to_string(n), 1);
  }
  write("192.0.2.3:1", "sv", 900);
  save(true);
  const auto counts = all(&Event::count);
  EXPECT_LT(events.size(), 250U);
  EXPECT_EQ(std::accumulate(counts.begin(), counts.end(), std::int64_t{0}), 6001);
  EXPECT_THAT(events.rbegin()->second.text, HasSubstr("sv = 900"));
}

TEST_F(Journals, SettingTheClockChangesNoLength) {
  journal.add("key", {}, Journal::Joins::always, {now, 5'000'000});
  journal.add("key", {}, Journal::Joins::always, {now + 3s, 1000});
  save();
  EXPECT_THAT(all(&Event::ended), ElementsAre(5'003'000));
}

TEST_F(Journals, AMinuteHasTheLoadAndTheRepliesOfItsLineOnce) {
  spend(Mood::good, 125s);
  ASSERT_EQ(minutes.size(), 2U);
  EXPECT_EQ(minutes[1].minute, 61);
  EXPECT_EQ(minutes[1].replies, 300);
  EXPECT_NEAR(static_cast<double>(minutes[1].load), 1000 * line.status().counters.load.share(now), 10);
  EXPECT_GT(minutes[1].load, 20);
}

}  // namespace rtugate
