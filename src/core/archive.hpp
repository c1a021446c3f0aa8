// Objects as CBOR (RFC 8949), for checkpoints and messages. A type joins by naming its fields:
//     void serialize(auto& archive) { archive("low", low, "high", high); }
// A field that the bytes lack keeps its value, and one that the type lacks is passed over. So fields may come
// and go, but a field whose type or meaning changes needs a new name. Enumerators are stored by number.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <nlohmann/json.hpp>
#include <ranges>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "genetide/error.hpp"

namespace genetide::archive {

static_assert(std::endian::native == std::endian::little, "stored numbers are little-endian");

using Json = nlohmann::json;

template <class T>
concept Single = std::is_arithmetic_v<T> || std::is_same_v<T, std::string>;

template <class T>
concept Numbers = !Single<T> && std::is_arithmetic_v<typename T::value_type> && std::ranges::range<T>;

/// A list of numbers is one string of bytes, tagged with their type as in RFC 8746.
template <class T>
constexpr unsigned typed_array_tag = std::is_floating_point_v<T>
                                         ? 83 + std::countr_zero(sizeof(T))
                                         : (std::is_signed_v<T> ? 72 : 64) +
                                               (sizeof(T) > 1 ? 4 : 0) + std::countr_zero(sizeof(T));

inline void expect(bool condition) {
    if (!condition) throw InputError("its content is damaged");
}

template <class T>
Json write(const T& value);
template <class T>
void read(const Json& stored, T& value);

struct Writer {
    Json fields = Json::object();

    template <class T, class... Rest>
    void operator()(const char* name, const T& value, const Rest&... rest) {
        fields[name] = archive::write(value);
        if constexpr (sizeof...(rest) > 0) (*this)(rest...);
    }
};

struct Reader {
    const Json* fields;

    template <class T, class... Rest>
    void operator()(const char* name, T& value, Rest&... rest) const {
        if (fields->contains(name)) archive::read(fields->at(name), value);
        if constexpr (sizeof...(rest) > 0) (*this)(rest...);
    }
};

template <class T>
Json write(const T& value) {
    if constexpr (std::is_enum_v<T>) {
        // Not by the library's conversion, which other files define to give names.
        return static_cast<std::underlying_type_t<T>>(value);
    } else if constexpr (Single<T> || std::is_same_v<T, Json>) {
        return value;
    } else if constexpr (Numbers<T>) {
        using Number = typename T::value_type;
        const std::vector<Number> numbers(value.begin(), value.end());
        const auto* bytes = reinterpret_cast<const std::uint8_t*>(numbers.data());
        return Json::binary({bytes, bytes + numbers.size() * sizeof(Number)}, typed_array_tag<Number>);
    } else if constexpr (std::ranges::range<T>) {
        Json list = Json::array();
        for (const auto& element : value) list.push_back(archive::write(element));
        return list;
    } else if constexpr (requires { value.has_value(); }) {
        return value ? archive::write(*value) : Json();
    } else {
        Writer writer;
        const_cast<T&>(value).serialize(writer);  // One function serves both directions.
        return std::move(writer.fields);
    }
}

template <class T>
void read(const Json& stored, T& value) {
    if constexpr (std::is_same_v<T, Json>) {
        value = stored;
    } else if constexpr (std::is_enum_v<T>) {
        std::underlying_type_t<T> number{};
        archive::read(stored, number);
        value = static_cast<T>(number);
    } else if constexpr (Single<T>) {
        expect(stored.is_number_float() == std::is_floating_point_v<T>);
        stored.get_to(value);
    } else if constexpr (Numbers<T>) {
        using Number = typename T::value_type;
        const auto& bytes = stored.get_binary();
        expect(bytes.subtype() == typed_array_tag<Number> && bytes.size() % sizeof(Number) == 0);
        std::vector<Number> numbers(bytes.size() / sizeof(Number));
        std::ranges::copy(bytes, reinterpret_cast<std::uint8_t*>(numbers.data()));
        if constexpr (requires { value.clear(); }) {
            value = T(numbers.begin(), numbers.end());
        } else {
            expect(numbers.size() == value.size());
            std::ranges::copy(numbers, value.begin());
        }
    } else if constexpr (std::ranges::range<T>) {
        expect(stored.is_array());
        value.clear();
        for (const Json& element : stored) archive::read(element, value.emplace_back());
    } else if constexpr (requires { value.has_value(); }) {
        value.reset();
        if (!stored.is_null()) archive::read(stored, value.emplace());
    } else {
        expect(stored.is_object());
        const Reader reader{&stored};
        value.serialize(reader);
    }
}

}  // namespace genetide::archive

namespace genetide {

template <class T>
std::string to_bytes(const T& value) {
    std::string bytes;
    archive::Json::to_cbor(archive::write(value), bytes);
    return bytes;
}

/// Throws InputError if the bytes cannot be such an object.
template <class T>
void from_bytes(std::string_view bytes, T& value) {
    using archive::Json;
    try {
        archive::read(Json::from_cbor(bytes, true, true, Json::cbor_tag_handler_t::store), value);
    } catch (const Json::exception&) {
        archive::expect(false);
    }
}

}  // namespace genetide
