#include "drivers/protocols.h"
#include "line/receiver.h"
#include "modbus/ascii.h"
#include "modbus/rtu.h"
#include "modbus/tcp.h"
#include "support/helpers.h"
#include "support/property.h"

namespace rtugate {
namespace {

std::vector<Adu> requests_in(TcpFraming framing, const std::vector<ByteView>& pieces) {
  TcpFramer framer{framing};
  std::vector<Adu> found;
  for (const ByteView piece : pieces) {
    framer.feed(piece);
    while (auto adu = framer.next()) found.push_back(*adu);
  }
  return found;
}

std::vector<Bytes> replies_in(const std::string& protocol, const Pdu& request, const std::vector<ByteView>& pieces) {
  const std::vector<Device> devices{{.address = Address{1}, .protocol = protocol}};
  const Stations stations{devices};
  LateReplies late{devices, stations, false};
  Receiver receiver{late, false, 50ms};
  const Timing timing{.byte_timeout = 50ms};
  const SerialSettings serial;
  const Job job{.timing = &timing, .serial = &serial, .plan = stations.driver(0).plan(request)};
  receiver.await(std::make_shared<Job>(job), kLongAgo);
  for (const ByteView piece : pieces) receiver.hear(piece, 0ms, Time{});
  receiver.tick(Time{} + 50ms);
  std::vector<Bytes> replies;
  for (const Heard& heard : receiver.take()) {
    if (heard.kind == Heard::Kind::reply) replies.push_back(copy_of(heard.bytes));
  }
  return replies;
}

Words any_words(int count) {
  Words words;
  for (int n = 0; n < count; ++n) words.push_back(static_cast<std::uint16_t>(any_int(0, 0xFFFF)));
  return words;
}

}  // namespace

TEST(TcpFramer, AnySplitOfAStreamGivesTheSameRequests) {
  holds([] {
    const TcpFraming framing = any_int(0, 1) == 0 ? TcpFraming::modbus_tcp : TcpFraming::rtu_over_tcp;
    const bool has_header = framing == TcpFraming::modbus_tcp;
    std::vector<Adu> requests;
    Bytes stream;
    for (int n = any_int(1, 5); n > 0; --n) {
      const int count = any_int(1, 123);
      const Pdu pdu =
          has_header ? any_bytes(any_int(1, 253)) : write_request({{Table::holding, 0, count}, any_words(count)});
      requests.push_back(
          {static_cast<std::uint16_t>(has_header ? any_int(0, 0xFFFF) : 0), Unit{low_byte(any_int(0, 255))}, pdu});
      append_adu(stream, framing, requests.back());
    }
    RC_ASSERT(requests_in(framing, any_split(stream)) == requests);
  });
}

TEST(TcpFramer, ABadHeaderEndsTheStream) {
  for (const char* header : {"0001 0001 0006", "0001 0000 0001", "0001 0000 00FF", "4745 5420 2F20"}) {
    TcpFramer framer{TcpFraming::modbus_tcp};
    framer.feed(hex(header));
    EXPECT_FALSE(framer.next());
    EXPECT_TRUE(framer.broken()) << header;
  }
}

TEST(TcpFramer, APauseEndsAnRtuRequestOfUnknownLengthAndDropsADamagedOne) {
  TcpFramer framer{TcpFraming::rtu_over_tcp};
  framer.feed(rtu("07 41 0102"));
  EXPECT_FALSE(framer.next());
  EXPECT_EQ(framer.end_by_pause(), (Adu{0, Unit{7}, hex("41 0102")}));
  framer.feed(hex("01 03 0000 0001 0000"));
  EXPECT_FALSE(framer.next());
  EXPECT_FALSE(framer.end_by_pause());
  framer.feed(rtu("01 03 0000 0001"));
  EXPECT_EQ(framer.next(), (Adu{0, Unit{1}, hex("03 0000 0001")}));
}

TEST(Receiver, AnySplitOfAReplyAmongStraysAndForeignFramesGivesThatReply) {
  holds([] {
    const bool is_ascii = any_int(0, 1) == 1;
    const auto frame = is_ascii ? ascii_frame : rtu_frame;
    const int count = any_int(1, 125);
    const Bytes reply = frame(Address{1}, read_answer(Table::holding, any_words(count)));
    Bytes stream = any_bytes(any_int(0, 4));
    if (any_int(0, 1) == 1) append(stream, frame(Address{2}, read_answer(Table::holding, any_words(count))));
    append(stream, reply);
    append(stream, any_bytes(any_int(0, 4)));
    const Pdu request = read_request({Table::holding, 0, count});
    RC_ASSERT(replies_in(is_ascii ? "modbus-ascii" : "modbus-rtu", request, any_split(stream)) ==
              std::vector<Bytes>{reply});
  });
}

TEST(Receiver, AnySplitOfAVendorReplyGivesItWhole) {
  holds([] {
    Pdu pdu = any_bytes(any_int(4, 253));
    pdu[0] = 0x41;
    const Bytes reply = rtu_frame(Address{1}, pdu);
    RC_ASSERT(replies_in("modbus-rtu", hex("41 01"), any_split(reply)) == std::vector<Bytes>{reply});
  });
}

TEST(Receiver, NoSingleFlippedBitGetsThrough) {
  const Bytes good = rtu("01 03 04 1234 5678");
  for (std::size_t bit = 0; bit < 8 * good.size(); ++bit) {
    Bytes damaged = good;
    damaged[bit / 8] ^= low_byte(1U << (bit % 8));
    EXPECT_THAT(replies_in("modbus-rtu", hex("03 0000 0002"), {damaged}), IsEmpty()) << bit;
  }
}

}  // namespace rtugate
