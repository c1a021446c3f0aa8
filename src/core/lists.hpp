// What C++20 lacks for making and searching vectors.
#pragma once

#include <algorithm>
#include <functional>
#include <numeric>
#include <type_traits>
#include <vector>

namespace genetide {

/// `first`, `first` + 1, and so on.
inline std::vector<int> consecutive(std::size_t count, int first = 0) {
    std::vector<int> numbers(count);
    std::iota(numbers.begin(), numbers.end(), first);
    return numbers;
}

/// What a function, or a pointer to a member, gives for each element, in order.
auto transformed(const auto& list, const auto& function) {
    std::vector<std::decay_t<decltype(std::invoke(function, *list.begin()))>> results;
    results.reserve(list.size());
    for (const auto& element : list) results.push_back(std::invoke(function, element));
    return results;
}

/// The elements at these places.
auto picked(const auto& list, const auto& places) {
    return transformed(places, [&](std::size_t place) { return list[place]; });
}

/// The numbers below `count` that pass a test.
std::vector<int> numbers_where(std::size_t count, const auto& test) {
    std::vector<int> numbers = consecutive(count);
    std::erase_if(numbers, std::not_fn(test));
    return numbers;
}

/// In rising order, each once.
template <class T>
std::vector<T> sorted_set(std::vector<T> list) {
    std::ranges::sort(list);
    list.erase(std::unique(list.begin(), list.end()), list.end());
    return list;
}

bool contains(const auto& list, const auto& value) { return std::ranges::find(list, value) != list.end(); }

}  // namespace genetide
