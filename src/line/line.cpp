#include "line/line.h"

#include "line/listening/listening_line.h"
#include "line/serial/serial_line.h"
#include "line/stream/stream_line.h"
#include "line/tcp/tcp_line.h"

namespace rtugate {

void Line::answer(const Request& request, Pdu pdu, Time now) {
  if (request.device != kBroadcast) {
    DeviceCounters& counters = stations_[stations_.index_of(request.device)].counters;
    ++counters.requests;
    counters.record_answer(pdu, false, now);
  }
  answers_.push_back({request.client, request.ticket, std::move(pdu), !request.gathered.empty()});
}

std::unique_ptr<Line> make_line(LineSetup setup, TrafficSink sink) {
  if (setup.listen_only) return std::make_unique<ListeningLine>(std::move(setup), std::move(sink));
  if (setup.is_modbus_tcp()) return std::make_unique<TcpLine>(std::move(setup), std::move(sink));
  if (setup.is_stream()) return std::make_unique<StreamLine>(std::move(setup), std::move(sink));
  return std::make_unique<SerialLine>(std::move(setup), std::move(sink));
}

}  // namespace rtugate
