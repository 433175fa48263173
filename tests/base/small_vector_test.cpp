#include "base/small_vector.h"

#include <string>
#include <vector>

#include "support/helpers.h"
#include "support/property.h"

namespace rtugate {

// The strings are long, so that the sanitizer sees one that is leaked or freed twice.
TEST(SmallVector, DoesWhatAVectorDoesInsideItsRoomAndBeyond) {
  holds([] {
    SmallVector<std::string, 3> small;
    std::vector<std::string> plain;
    for (int step = 0; step < 30; ++step) {
      const std::string item(40, static_cast<char>('a' + step));
      const std::vector<std::string> items(static_cast<std::size_t>(any_int(0, 4)), item);
      const int first = any_int(0, static_cast<int>(plain.size()));
      const int last = any_int(first, static_cast<int>(plain.size()));
      const auto change = [&, kind = any_int(0, 6)](auto& vector) {
        auto other = vector;
        if (kind == 0) vector.push_back(item);
        if (kind == 1) vector.insert(vector.begin() + first, items.begin(), items.end());
        if (kind == 2) vector.erase(vector.begin() + first, vector.begin() + last);
        if (kind == 3) vector.resize(items.size() * 2, item);
        if (kind == 4) vector.assign(items.begin(), items.end());
        if (kind == 5) vector = std::move(other);
        if (kind == 6) vector = {item, item};
      };
      change(small);
      change(plain);
      RC_ASSERT(std::ranges::equal(small, plain));
    }
  });
}

TEST(SmallVector, TakesItsOwnItemsAgainWhileItGrows) {
  SmallVector<int, 2> numbers{1, 2};
  numbers.insert(numbers.end(), numbers.begin(), numbers.end());
  numbers.push_back(numbers.front());
  EXPECT_THAT(numbers, ElementsAre(1, 2, 1, 2, 1));
}

TEST(SmallVectorDeathTest, ABadIndexEndsTheProcessThoughThereIsRoom) {
  const Bytes bytes{1};
  EXPECT_DEATH(static_cast<void>(bytes[1]), "");
  EXPECT_DEATH(static_cast<void>(Bytes{}.back()), "");
}

}  // namespace rtugate
