#include "playback/playback.h"

#include <fmt/core.h>

#include <map>
#include <utility>

#include "drivers/protocols.h"
#include "modbus/rtu.h"
#include "modbus/tcp.h"
#include "playback/other_master.h"
#include "playback/player.h"

namespace rtugate {
namespace {

// The gateway's RTU frames are what the players know, so each request is handed to them as one.
simulator::NetworkDevice::Serve behind_modbus_tcp(std::vector<simulator::Instrument> instruments) {
  return [instruments = std::move(instruments),
          framer = TcpFramer{TcpFraming::modbus_tcp}](ByteView bytes) mutable -> std::optional<Bytes> {
    if (bytes.empty()) framer = TcpFramer{TcpFraming::modbus_tcp};
    framer.feed(bytes);
    Bytes replies;
    while (const auto adu = framer.next()) {
      for (const simulator::Instrument& instrument : instruments) {
        const auto reply = instrument.respond(rtu_frame(Address{number(adu->unit)}, adu->pdu), Clock::now());
        if (reply && !reply->empty())
          append_adu(replies, TcpFraming::modbus_tcp, {adu->transaction, adu->unit, copy_of(rtu_pdu(*reply))});
      }
    }
    return framer.broken() ? std::nullopt : std::optional{replies};
  };
}

// The simulated controller has the factory's framing, and no client can tell one framing from another.
void reset_framing(Device& device) {
  if (device.protocol != "shimaden") return;
  for (const ProtocolOption& option : find_protocol(device.protocol)->options) {
    if (!option.name.starts_with("code_")) device.options[option.name] = option.choices.front();
  }
}

simulator::Wiring wiring_for(const LineSetup& line, const std::vector<Source>& profiles, Strings& notes) {
  simulator::Wiring wiring{.serial = line.serial, .echo = line.echo};
  std::map<std::string, std::vector<const Device*>> stations;
  for (const Device& device : line.devices) stations[station_key(device)].push_back(&device);
  int unlisted = 0;
  for (const Device& device : line.devices) {
    const std::vector<const Device*>& units = stations[station_key(device)];
    if (units.front() != &device) {
      if (device.listed)
        notes.push_back(fmt::format("{}: the same device as {}", device.label(), units.front()->label()));
      continue;
    }
    Player player = player_for(units, profiles);
    if (player.respond) wiring.instruments.push_back({std::move(player.respond), device.serial.baud});
    if (player.talker) wiring.talker = std::move(player.talker);
    if (device.listed) {
      notes.push_back(device.label() + ": " + player.note);
    } else {
      ++unlisted;
    }
  }
  if (unlisted > 0)
    notes.push_back(fmt::format("line {}: units without an entry under \"devices\": {}", line.name, unlisted));
  return wiring;
}

}  // namespace

Playback::Playback(Config config, const std::vector<Source>& profiles, const std::string& folder)
    : config_(std::move(config)) {
  config_.is_simulated = true;
  for (std::size_t index = 0; index < config_.lines.size(); ++index) {
    LineConfig& line = config_.lines[index];
    LineSetup& setup = line.setup;
    for (Device& device : setup.devices) reset_framing(device);
    simulator::Wiring wiring = wiring_for(setup, profiles, notes_);
    if (setup.listen_only && !wiring.talker) {
      wiring.talker = other_master(config_, index, wiring.instruments);
      notes_.push_back(fmt::format(
          "line {}: {}", setup.name,
          wiring.talker ? "a simulated master asks for its points and blocks"
                        : "cannot be played, since nothing says what its master asks for; list its \"devices\""));
    }
    if (setup.is_modbus_tcp()) {
      const std::string& host = hosts_.emplace_back(behind_modbus_tcp(std::move(wiring.instruments))).host();
      const Endpoint own = parse_endpoint(host, {}).value();
      line.port = {.path = host, .host = HostSetup{to_string(own.address), own.port}};
    } else {
      const std::string link = fmt::format("{}/simulated-{}", folder, lines_.size() + 1);
      lines_.emplace_back(link, std::move(wiring));
      line.port = {.path = link, .listen_only = setup.listen_only};
      setup.is_remote = false;
    }
  }
  for (const MasterSetup& master : std::exchange(config_.server.masters, {}))
    notes_.push_back(
        fmt::format("master {}: cannot be played, since it needs the real port {}", master.name, master.port.path));
  if (!config_.history) return;
  config_.history->file = folder + "/history.db";
  notes_.push_back("history: made-up events stay out of the real file; list them with --file " + config_.history->file);
}

}  // namespace rtugate
