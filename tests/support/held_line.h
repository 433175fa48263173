#pragma once

#include "transport/link.h"

namespace rtugate {

/// A line that holds every request until the test answers it.
class HeldLine : public LineLink {
 public:
  explicit HeldLine(LineConfig config) : config_(std::move(config)) {}
  const LineSetup& setup() const override { return config_.setup; }
  const PortSetup& port_setup() const override { return config_.port; }
  Answers submit(Request request) override {
    requests.push_back(std::move(request));
    return {};
  }
  bool withdraw(ClientId client, Ticket ticket, bool is_given_up) override {
    return std::erase_if(requests, [&](const Request& each) {
             const bool may_go = !have_started || (is_given_up && !changes_state(each.pdu));
             return each.client == client && each.ticket == ticket && may_go;
           }) > 0;
  }
  void cut_off(const std::vector<std::size_t>& /*devices*/) override {}
  Recalled recall(std::size_t /*device*/, const Lookup& /*lookup*/) const override { return {}; }
  LineStatus status() const override { return {}; }

  std::vector<Request> requests;
  bool have_started = false;

 private:
  LineConfig config_;
};

}  // namespace rtugate
