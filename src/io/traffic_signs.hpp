#pragma once

#include <string_view>

namespace wayfield {

/// What a road sign orders.
struct SignMeaning {
  enum class Kind { kOther, kStop, kLimit, kLimitEnd, kGiveWay, kPriority };
  /// When a limit ends, the next wider one holds again.
  enum Reach { kRoad, kZone, kTown, kReaches };

  Kind kind = Kind::kOther;
  Reach reach = kRoad;
  double usual_limit = 0.0;  ///< m/s, where the sign needs no number; else zero.
};

/// `country` is an ISO 3166 code of two or three letters, and `code` is the sign's number in its
/// catalogue; both in any letter case. Maps also borrow the signs of other countries.
SignMeaning meaning_of_sign(std::string_view country, std::string_view code);

}  // namespace wayfield
