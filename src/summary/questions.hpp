// The clades and trees whose probability the user asks for.
#pragma once

#include <string>
#include <vector>

#include "summary/summary.hpp"

namespace genetide {

class Questions {
public:
    /// Throws InputError for a name that is not a genome of the job, or a tree that lacks one.
    Questions(const JobStatus& status, const SummaryOptions& options);

    void add(int run, const Tree& tree);
    [[nodiscard]] std::vector<Answer> answers() const;

private:
    /// A sample says yes if it has all of these branches.
    struct Question {
        std::string words;
        bool rooted = false;
        std::vector<SplitKey> keys;
    };

    std::vector<Question> questions_;
    KeyCounts yeses_;  ///< By the question's number.
};

}  // namespace genetide
