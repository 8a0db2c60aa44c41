//===- CertificateFile.cpp - Certificates as JSON lines -------------------===//

#include "lavm/Runtime/Certificate.h"
#include "lavm/Support/BigInt.h"
#include "lavm/Support/Json.h"
#include "lavm/Support/SourceText.h"

using namespace lavm;
using namespace lavm::json;

static constexpr std::string_view kFormat = "lavm-certificates";
static constexpr unsigned kVersion = 1;

static Value toJson(const std::vector<Leg> &path) {
  Value legs = Value::array();
  for (const Leg &leg : path) {
    if (leg.isLoop())
      legs.push_back({{"turns", leg.turns == kForever
                                    ? "forever"
                                    : lavm::toBigInt(leg.turns).get_str()},
                      {"body", toJson(leg.body)}});
    else
      legs.push_back(leg.steps);
  }
  return legs;
}

static std::vector<Leg> toPath(const Value &legs) {
  std::vector<Leg> path;
  for (const Value &leg : toArray(legs)) {
    if (!leg.is_object()) {
      path.push_back({.steps = toCount(leg)});
      continue;
    }
    const Value &turns = getMember(leg, "turns");
    bool isEndless = toText(turns) == "forever";
    path.push_back(
        {.turns = isEndless ? kForever : toUInt128(json::toBigInt(turns)),
         .body = toPath(getMember(leg, "body"))});
    if (!path.back().isLoop() ||
        (!isEndless && countBits(json::toBigInt(turns)) > 120))
      fail("a loop has no body, or too many turns");
  }
  return path;
}

static Value toJson(const Invariant &invariant) {
  Value states = Value::array();
  for (const Invariant::State &state : invariant.states) {
    Value &row = states.emplace_back(Value::array({state.pc}));
    for (LowBits word : state.values)
      row.push_back({word.value, word.bits});
  }
  return {{"cells",
           std::vector(invariant.cells.begin() + 1, invariant.cells.end())},
          {"states", states}};
}

static Invariant toInvariant(const Value &value) {
  Invariant invariant{.cells = {kAccumulator}};
  for (const Value &cell : toArray(getMember(value, "cells")))
    invariant.cells.push_back(uint32_t(toCount(cell, kMaxMemoryWords)));
  for (const Value &row : toArray(getMember(value, "states"))) {
    if (toArray(row).empty())
      fail("a state of the invariant is empty");
    Invariant::State &state =
        invariant.states.emplace_back(Invariant::State{toCount(row[0])});
    for (const Value &word : std::span(toArray(row)).subspan(1)) {
      if (toArray(word).size() != 2)
        fail("a word of the invariant is not a value and a count of bits");
      state.values.push_back(
          {toCount(word[0]), unsigned(toCount(word[1], kMaxWordBits))});
    }
  }
  return invariant;
}

std::string CertificateWriter::format(const Certificate &certificate) {
  const Machine &machine = certificate.machine;
  const Decision &decision = certificate.decision;
  Value line = {
      {"program", certificate.programIndex},
      {"input", certificate.inputIndex},
      {"machine",
       {{"w", machine.wordBits},
        {"n", machine.memoryWords},
        {"l", machine.inputWords},
        {"s", machine.outputWords},
        {"encoding", machine.isPacked() ? "packed" : "pair"}}},
      {"words", certificate.program},
      {"tape", certificate.input},
      {"status", getStatusName(decision.status)},
      {"reason", getReasonName(decision.reason)},
      {"steps", decision.steps.get_str()},
      {"output", decision.output},
      {"path", toJson(certificate.path)},
  };
  if (!certificate.invariant.cells.empty())
    line["invariant"] = toJson(certificate.invariant);
  return seal(std::move(line));
}

static Certificate toCertificate(const Value &line) {
  Certificate certificate;
  certificate.programIndex = toCount(getMember(line, "program"));
  certificate.inputIndex = toCount(getMember(line, "input"));
  const Value &machine = getMember(line, "machine");
  auto getParameter = [&](const char *name) {
    return uint32_t(toCount(getMember(machine, name), UINT32_MAX));
  };
  certificate.machine = {
      getParameter("w"), getParameter("n"), getParameter("l"),
      getParameter("s"),
      toEnum<Encoding>(getMember(machine, "encoding"),
                       std::array<std::string_view, 2>{"pair", "packed"})};
  certificate.program = toCounts(getMember(line, "words"));
  certificate.input = toCounts(getMember(line, "tape"));
  certificate.decision = {
      toEnum<Status>(getMember(line, "status"), kStatusNames),
      toEnum<Reason>(getMember(line, "reason"), kReasonNames),
      json::toBigInt(getMember(line, "steps")),
      toCounts(getMember(line, "output"))};
  certificate.path = toPath(getMember(line, "path"));
  if (line.contains("invariant"))
    certificate.invariant = toInvariant(line["invariant"]);
  return certificate;
}

CertificateWriter::CertificateWriter(const std::string &path) : file(path) {
  file.write(seal({{"format", kFormat}, {"version", kVersion}}));
}

void CertificateWriter::append(std::string_view formatted) {
  count += std::ranges::count(formatted, '\n');
  file.write(formatted);
}

void CertificateWriter::commit() {
  file.write(seal({{"certificates", count}}));
  file.commit();
}

void lavm::readCertificates(
    std::string_view name, std::string_view bytes,
    const std::function<void(const Certificate &)> &visit) {
  SourceText source{std::string(name), bytes};
  std::string_view text = source.getText();
  std::optional<uint64_t> count;
  std::pair<uint64_t, uint64_t> previous;
  bool ended = false;
  auto readLine = [&](std::string_view line) {
    if (!count) {
      requireFormat(line, kFormat, kVersion);
      count = 0;
      return;
    }
    Value object = unseal(line);
    if (std::exchange(ended, object.contains("certificates")))
      fail("more follows the last line");
    if (ended && toCount(object["certificates"]) != *count)
      fail("the file should hold {} certificates, but holds {}",
           toCount(object["certificates"]), *count);
    if (ended)
      return;
    Certificate certificate = toCertificate(object);
    std::pair place(certificate.programIndex, certificate.inputIndex);
    if ((*count)++ != 0 && place <= previous)
      fail("the certificate is repeated or out of order");
    previous = place;
    visit(certificate);
  };

  for (size_t number = 1; !text.empty(); ++number) {
    std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(text.size(), line.size() + 1));
    try {
      if (!trimSpaces(line).empty())
        readLine(trimSpaces(line));
    } catch (const Interrupted &) {
      throw;
    } catch (const Error &error) {
      fail("{}:{}: rejected: {}", name, number, error.what());
    }
  }
  if (!ended)
    fail("{}: rejected: the file is cut short, or holds no certificates", name);
}
