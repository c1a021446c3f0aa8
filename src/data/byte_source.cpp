#include "data/byte_source.hpp"

#include <unicode/ucnv.h>
#include <unicode/unistr.h>
#include <unicode/ustring.h>
#include <unistd.h>
#include <zlib.h>

#include <array>
#include <cerrno>
#include <filesystem>
#include <memory>
#include <string_view>
#include <system_error>
#include <utility>

#include "data/workbook.hpp"
#include "genetide/error.hpp"

namespace genetide {
namespace {

constexpr unsigned block_bytes = 1U << 16U;

ByteSource from_utf16(ByteSource source, const char* byte_order, const std::string& name) {
    UErrorCode opening = U_ZERO_ERROR;
    const std::shared_ptr<UConverter> converter(ucnv_open(byte_order, &opening), ucnv_close);
    if (!converter) throw std::bad_alloc();
    return [source = std::move(source), converter, name] {
        const std::string block = source();
        const char* from = block.data();
        std::u16string units(block.size() + 2, 0);
        char16_t* to = units.data();
        UErrorCode status = U_ZERO_ERROR;
        ucnv_toUnicode(converter.get(), &to, to + units.size(), &from, from + block.size(), nullptr, 0,
                       &status);
        if (to == units.data() && ucnv_toUCountPending(converter.get(), &status) > 0)
            throw InputError(name + ": the UTF-16 text is cut short");
        std::string text;
        icu::UnicodeString(units.data(), static_cast<int>(to - units.data())).toUTF8String(text);
        return text;
    };
}

void refuse_other_formats(std::string_view start, const std::string& name) {
    constexpr std::array<std::array<std::string_view, 2>, 4> formats{{
        {"\xD0\xCF\x11\xE0",
         "is an Excel workbook of the old kind (.xls) or with a password; save it as .xlsx or CSV, without "
         "one"},
        {"BZh91AY", "is packed with bzip2; unpack it, or use gzip"},
        {"\xFD\x37zXZ", "is packed with xz; unpack it, or use gzip"},
        {"\x28\xB5\x2F\xFD", "is packed with zstd; unpack it, or use gzip"},
    }};
    for (const auto& [magic, cause] : formats) {
        if (start.starts_with(magic)) throw InputError((name + ": ").append(cause));
    }
}

}  // namespace

ByteSource file_bytes(const std::string& path, const std::string& name) {
    const auto failure = [name] {
        return InputError(name + ": cannot read: " + std::generic_category().message(errno));
    };
    std::error_code ignored;
    if (std::filesystem::is_directory(path, ignored)) throw InputError(name + ": is a folder, not a file");
    gzFile opened = path == "-" ? gzdopen(dup(STDIN_FILENO), "rb") : gzopen(path.c_str(), "rbe");
    if (opened == nullptr) throw failure();
    return [file = std::shared_ptr<gzFile_s>(opened, gzclose), name, failure] {
        std::string block(block_bytes, '\0');
        const int size = gzread(file.get(), block.data(), block_bytes);
        int status = Z_OK;
        gzerror(file.get(), &status);
        if (status == Z_ERRNO) throw failure();
        if (status != Z_OK)
            throw InputError(name + ": the gzip data are " +
                             (status == Z_BUF_ERROR ? "cut short" : "damaged"));
        block.resize(size);
        return block;
    };
}

ByteSource memory_bytes(std::string bytes) {
    return [held = std::move(bytes)]() mutable { return std::exchange(held, {}); };
}

ByteSource decoded(ByteSource source, const std::string& name) {
    const std::string start = source();
    source = [held = start, rest = std::move(source)]() mutable {
        return held.empty() ? rest() : std::exchange(held, {});
    };
    if (start.starts_with("PK\x03\x04")) return memory_bytes(workbook_text(source, name));
    refuse_other_formats(start, name);
    // Without a byte-order mark, UTF-16 shows by the zero halves of its first letters.
    const auto zeros_at = [&](int at) {
        return start.size() >= 4 && start[at] == 0 && start[at + 2] == 0 && start[1 - at] != 0;
    };
    if (start.starts_with("\xFF\xFE") || zeros_at(1)) return from_utf16(std::move(source), "UTF-16LE", name);
    if (start.starts_with("\xFE\xFF") || zeros_at(0)) return from_utf16(std::move(source), "UTF-16BE", name);
    return source;
}

void make_utf8(std::string& line) {
    const auto size = static_cast<int>(line.size());
    UErrorCode status = U_ZERO_ERROR;
    u_strFromUTF8(nullptr, 0, nullptr, line.data(), size, &status);
    if (status != U_INVALID_CHAR_FOUND) return;
    icu::UnicodeString letters(line.data(), size, "windows-1252");
    // ICU gives control characters for the bytes that the code page leaves unused. Names should hold none.
    for (int i = 0; i < letters.length(); ++i) {
        if (letters[i] >= 0x80 && letters[i] < 0xA0) letters.setCharAt(i, u'\uFFFD');
    }
    line.clear();
    letters.toUTF8String(line);
}

}  // namespace genetide
