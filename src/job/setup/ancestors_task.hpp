// The work of `ancestors`.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "genetide/options.hpp"
#include "history/reconstruction/reconstruct.hpp"
#include "inference/trace/run_folder.hpp"
#include "job/setup/inputs.hpp"

namespace genetide {

struct AncestorsOptions {
    AncestryOptions ancestry;
    std::optional<std::uint64_t> seed;  ///< In place of the job's, or of 1.
    std::string out;                    ///< Empty: the job's folder.
    bool force = false;
};

/// Of the run or the fit in the folder.
AncestryResults ancestors_from_job(const RunFolder& folder, AncestorsOptions options);

/// `inputs` were loaded with `input` and `tree_file`.
AncestryResults ancestors_at_rates(const Inputs& loaded, const InputOptions& input,
                                   const std::string& tree_file, const GivenRates& given,
                                   AncestorsOptions options);

}  // namespace genetide
