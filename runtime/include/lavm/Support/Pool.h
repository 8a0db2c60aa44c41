//===- Pool.h - Scratch objects that threads reuse ------------------------===//

#ifndef LAVM_SUPPORT_POOL_H
#define LAVM_SUPPORT_POOL_H

#include <memory>
#include <mutex>
#include <vector>

namespace lavm {

/// Lends each caller an object of its own, and keeps it for the next one.
template <typename T>
class Pool {
  struct Return {
    Pool *pool;
    void operator()(T *object) const {
      std::scoped_lock lock(pool->mutex);
      pool->idle.emplace_back(object);
    }
  };

public:
  using Loan = std::unique_ptr<T, Return>;

  /// Builds a new object from `args` if none is idle.
  template <typename... Args>
  Loan borrow(Args &&...args) {
    {
      std::scoped_lock lock(mutex);
      if (!idle.empty()) {
        Loan loan(idle.back().release(), Return{this});
        idle.pop_back();
        return loan;
      }
    }
    return Loan(new T(std::forward<Args>(args)...), Return{this});
  }

private:
  std::mutex mutex;
  std::vector<std::unique_ptr<T>> idle;
};

} // namespace lavm

#endif // LAVM_SUPPORT_POOL_H
