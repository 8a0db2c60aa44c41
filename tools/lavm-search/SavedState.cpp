//===- SavedState.cpp - The states of searches, as JSON -------------------===//

#include "lavm-search/SavedState.h"
#include "lavm/Syntax/Parser.h"
#include "lavm/Syntax/Printer.h"

using namespace lavm;
using namespace lavm::json;

template <typename Convert>
static auto toVector(const Value &list, Convert convert) {
  std::vector<decltype(convert(list))> elements;
  for (const Value &element : toArray(list))
    elements.push_back(convert(element));
  return elements;
}

template <typename Range, typename Convert>
static Value toList(const Range &elements, Convert convert) {
  Value list = Value::array();
  for (const auto &element : elements)
    list.push_back(convert(element));
  return list;
}

static uint64_t getCount(const Value &object, const char *key) {
  return toCount(getMember(object, key));
}

static Function toFunction(const Value &source) {
  return parseOnlyFunction(SourceText("a saved program", toText(source)),
                           {.wordBits = 64});
}

Value tools::toJson(const Census &census) {
  Value value = {{"programs", census.programs}, {"too_large", census.tooLarge}};
  for (unsigned status = 0; status < kNumStatuses; ++status)
    value[kStatusNames[status]] = census.statuses[status];
  value["histogram"] = toList(census.histogram, [](const auto &bucket) {
    return Value{{"steps", bucket.first.get_str()}, {"count", bucket.second}};
  });
  value["reasons"] = toList(census.reasons, [](const auto &bucket) {
    return Value{{"status", getStatusName(bucket.first.first)},
                 {"reason", getReasonName(bucket.first.second)},
                 {"count", bucket.second}};
  });
  return value;
}

Census tools::toCensus(const Value &value) {
  Census census{getCount(value, "programs"), getCount(value, "too_large")};
  for (unsigned status = 0; status < kNumStatuses; ++status)
    census.statuses[status] =
        getCount(value, std::string(kStatusNames[status]).c_str());
  for (const Value &bucket : toArray(getMember(value, "histogram")))
    census.histogram[toBigInt(getMember(bucket, "steps"))] =
        getCount(bucket, "count");
  for (const Value &bucket : toArray(getMember(value, "reasons")))
    census
        .reasons[{toEnum<Status>(getMember(bucket, "status"), kStatusNames),
                  toEnum<Reason>(getMember(bucket, "reason"), kReasonNames)}] =
        getCount(bucket, "count");
  return census;
}

Value tools::toJson(const std::vector<Beaver> &beavers) {
  return toList(beavers, [](const Beaver &beaver) {
    return Value{{"steps", beaver.steps.get_str()},
                 {"source", printOnOneLine(beaver.function)},
                 {"evolved", beaver.evolvedStatements}};
  });
}

std::vector<Beaver> tools::toBeavers(const Value &value) {
  return toVector(value, [](const Value &entry) {
    Beaver beaver{toBigInt(getMember(entry, "steps")),
                  toFunction(getMember(entry, "source"))};
    beaver.evolvedStatements =
        toCount(getMember(entry, "evolved"), beaver.function.body.size());
    size_t boundary = 0;
    while (boundary < beaver.evolvedStatements)
      boundary = skipStatement(beaver.function.body, boundary);
    if (boundary != beaver.evolvedStatements)
      fail("the evolved part of a program ends inside a block");
    return beaver;
  });
}

static constexpr std::string_view kStandings[] = {"nothing", "closest", "fits",
                                                  "equal"};

Value tools::toJson(const SynthesisState &state) {
  auto fromLevel = [](const SynthesisState::Level &level) {
    return Value{{"helpers", level.helpers},
                 {"last_work", level.lastWork},
                 {"earlier_work", level.earlierWork}};
  };
  auto fromExample = [](const Example &example) {
    return Value{{"input", example.input}, {"output", example.output}};
  };
  return {{"best", printOnOneLine(state.best)},
          {"standing", kStandings[unsigned(state.standing)]},
          {"levels", toList(state.levels, fromLevel)},
          {"working", toList(state.working, fromExample)},
          {"generations", state.generations},
          {"improved_at", state.improvedAt},
          {"has_doubts", unsigned(state.hasDoubts)}};
}

SynthesisState tools::toSynthesisState(const Value &value) {
  auto toLevel = [](const Value &level) {
    return SynthesisState::Level{
        unsigned(toCount(getMember(level, "helpers"), UINT16_MAX)),
        getCount(level, "last_work"), getCount(level, "earlier_work")};
  };
  auto toExample = [](const Value &example) {
    return Example{toCounts(getMember(example, "input")),
                   toCounts(getMember(example, "output"))};
  };
  return {toFunction(getMember(value, "best")),
          toEnum<SynthesisState::Standing>(getMember(value, "standing"),
                                           kStandings),
          toVector(getMember(value, "levels"), toLevel),
          toVector(getMember(value, "working"), toExample),
          getCount(value, "generations"),
          getCount(value, "improved_at"),
          getCount(value, "has_doubts") != 0};
}

Value tools::toJson(const BilinearSearch::State &state) {
  return {{"rounds", state.rounds},
          {"flips", state.flips},
          {"rounds_at_rank", state.roundsAtRank},
          {"walkers", state.walkers},
          {"best", state.best}};
}

static BinaryScheme toScheme(const Value &scheme) {
  return toVector(scheme, [](const Value &product) {
    std::vector<uint64_t> factors = toCounts(product);
    if (factors.size() != 3)
      fail("a product does not have three factors");
    return std::array{factors[0], factors[1], factors[2]};
  });
}

std::vector<BinaryScheme> tools::toSchemes(const Value &value) {
  return toVector(value, toScheme);
}

Value tools::toJson(const std::vector<Walk> &walks) {
  return toList(walks, [](const Walk &walk) {
    return Value{{"scheme", walk.scheme}, {"flips", walk.flips}};
  });
}

std::vector<Walk> tools::toWalks(const Value &value) {
  return toVector(value, [](const Value &walk) {
    return Walk{toScheme(getMember(walk, "scheme")), getCount(walk, "flips")};
  });
}

BilinearSearch::State tools::toBilinearState(const Value &value) {
  return {getCount(value, "rounds"), getCount(value, "flips"),
          getCount(value, "rounds_at_rank"),
          toSchemes(getMember(value, "walkers")),
          toScheme(getMember(value, "best"))};
}
