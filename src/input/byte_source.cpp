#include "input/text_input.hpp"

#include <unicode/ucnv.h>
#include <unicode/unistr.h>
#include <unicode/ustring.h>
#include <zlib.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <string_view>
#include <utility>

#include "core/files.hpp"
#include "genetide/error.hpp"
#include "input/workbook.hpp"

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

/// zlib's gzread passes in silence over whatever follows a member and starts none, such as appended rows, and
/// does not know that bgzip ends a file with an empty member (SAM specification, 4.1.2).
ByteSource gunzipped(ByteSource source, bool is_bgzip, const std::string& name) {
    const std::shared_ptr<z_stream> stream(new z_stream{},
                                           [](z_stream* ended) { inflateEnd(ended), delete ended; });
    if (inflateInit2(stream.get(), 16 + MAX_WBITS) != Z_OK) throw std::bad_alloc();
    return [=, source = std::move(source), packed = std::string(), in_member = false,
            padded = false]() mutable {
        std::string block(block_bytes, '\0');
        stream->next_out = reinterpret_cast<Bytef*>(block.data());
        stream->avail_out = block_bytes;
        while (stream->avail_out > 0 &&
               (stream->avail_in > 0 || (stream->avail_in = (packed = source()).size()) > 0)) {
            stream->next_in = reinterpret_cast<Bytef*>(&packed[packed.size() - stream->avail_in]);
            if (!in_member && *stream->next_in == 0) {
                padded = true;
                --stream->avail_in;
                continue;
            }
            if (!in_member && (padded || *stream->next_in != 0x1F || inflateReset(stream.get()) != Z_OK))
                throw InputError(name + ": something else follows the gzip data; pack the whole file again");
            const int status = inflate(stream.get(), Z_NO_FLUSH);
            if (status != Z_OK && status != Z_STREAM_END)
                throw InputError(name + ": the gzip data are damaged");
            in_member = status == Z_OK;
        }
        if (stream->avail_out > 0 && (in_member || (is_bgzip && stream->total_out > 0)))
            throw InputError(name + ": the gzip data are cut short");
        block.resize(block_bytes - stream->avail_out);
        return block;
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
    const auto failure = [name] { return InputError(name + ": cannot read: " + last_error()); };
    std::FILE* opened = path == "-" ? stdin : std::fopen(path.c_str(), "rbe");
    if (opened == nullptr) throw failure();
    const std::shared_ptr<std::FILE> file(
        opened, [](std::FILE* done) { return done == stdin ? 0 : std::fclose(done); });
    return [file, name, failure] {
        std::string block(block_bytes, '\0');
        block.resize(std::fread(block.data(), 1, block_bytes, file.get()));
        if (std::ferror(file.get()) == 0) return block;
        throw errno == EISDIR ? InputError(name + ": is a folder, not a file") : failure();
    };
}

ByteSource memory_bytes(std::string bytes) {
    return [held = std::move(bytes)]() mutable { return std::exchange(held, {}); };
}

ByteSource decoded(ByteSource source, const std::string& name, int layers) {
    const std::string start = source();
    source = [held = start, rest = std::move(source)]() mutable {
        return held.empty() ? rest() : std::exchange(held, {});
    };
    if (layers > 0 && start.starts_with("\x1F\x8B")) {
        const bool is_bgzip = start.size() > 14 && (start[3] & 4) != 0 && start.compare(12, 2, "BC") == 0;
        return decoded(gunzipped(std::move(source), is_bgzip, name), name, layers - 1);
    }
    if (layers > 0 && start.starts_with("PK\x03\x04")) {
        ZipArchive archive(source, name);
        if (archive.has("xl/workbook.xml")) return memory_bytes(workbook_text(archive));
        return decoded(memory_bytes(archive.read_only_file()), name, layers - 1);
    }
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
