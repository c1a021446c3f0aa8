#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

namespace genetide {

/// Uninitialised numbers that start on a cache line. They are aligned by hand, since the allocator's own
/// aligned blocks fragment the heap when their sizes keep changing.
class Buffer {
public:
    /// Room for at least `size`. The content is lost if the buffer has to grow.
    template <class Real = double>
    Real* reserve(std::size_t size) {
        if (size * sizeof(Real) > capacity_ || !block_) {
            block_.reset();
            capacity_ = (size + size / 8) * sizeof(Real);
            block_ = std::make_unique_for_overwrite<std::byte[]>(capacity_ + line);
            offset_ = -reinterpret_cast<std::uintptr_t>(block_.get()) % line;
        }
        return data<Real>();
    }

    /// The same, but gives back memory that is far more than needed.
    template <class Real = double>
    Real* fit(std::size_t size) {
        if (capacity_ > (size + size / 2 + 1024) * sizeof(Real)) block_.reset();
        return reserve<Real>(size);
    }

    [[nodiscard]] bool is_empty() const { return !block_; }
    template <class Real = double>
    [[nodiscard]] Real* data() {
        return reinterpret_cast<Real*>(block_.get() + offset_);
    }
    template <class Real = double>
    [[nodiscard]] const Real* data() const {
        return reinterpret_cast<const Real*>(block_.get() + offset_);
    }

private:
    static constexpr std::size_t line = 64;

    std::unique_ptr<std::byte[]> block_;
    std::size_t offset_ = 0;
    std::size_t capacity_ = 0;  ///< In bytes.
};

}  // namespace genetide
