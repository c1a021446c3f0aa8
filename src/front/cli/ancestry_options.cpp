#include "front/cli/ancestry_options.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "front/cli/shared_options.hpp"

namespace genetide::cli {

void add_ancestry_options(CommandLine& line, AncestryOptions& options) {
    const std::string before = line.group("Ancestors");
    line.add("--outgroup", options.outgroup, "The genomes on one side of the root, where the model has none")
        .value_name("A,B,...")
        .common("The genomes on one side of the root");
    line.add("--ancestor-samples", options.samples,
             "Posterior samples to average over (default: 16 to 400, fewer for larger tables)")
        .range(1, 100'000);
    line.add("--min-probability", options.min_probability, "List the changes this probable (default 0.9)")
        .range(0.5, 1);
    line.add("--fdr", options.fdr,
             "The false discovery rate of significant changes, terms and associations (default 0.05)")
        .range(1e-6, 0.5);
    line.add("--by", options.by,
             "An annotation column to total by; may be repeated (default: all with at most 200 values)")
        .value_name("COLUMN");
    line.add("--terms", options.terms.files,
             "Test these functions of genes or families for enrichment; may be repeated, and GENOME=FILE "
             "says whose genes they are")
        .value_name("FILE")
        .common("Test these functions for enrichment");
    line.add("--ontology", options.terms.ontology,
             "An OBO file, which gives the terms their ancestors and names")
        .value_name("FILE");
    line.add("--traits", options.traits,
             "A table of genomes by traits, against which families and rates are tested")
        .value_name("FILE")
        .common("Test families and rates against these traits");
    line.group(before);
    options.progress = [&line](const std::string& text) { line.console().announce({text}); };
}

void print_ancestry(const Console& console, const AncestryResults& results) {
    console.announce({results.root_note});
    console.announce(results.notes);
    const auto is_unusual = [](const auto& item) { return !item.unusual.empty(); };
    console.out
        << root_size_in_words(results) << '\n'
        << fmt::format(
               "Listed: {} with a probability of at least {}; {:.1f}% of them are expected to be false.\n",
               counted(results.listing.count, "change"), results.listing.min_probability,
               100 * results.listing.false_discovery_rate);
    console.out << significance_in_words(results) << '\n';
    for (const TraitResult& trait : results.traits) console.out << trait_in_words(results, trait) << '\n';
    if (results.checks.empty()) return;
    console.out << fmt::format(
        "Unusual: {} and {}.\n",
        counted(std::ranges::count_if(results.families, is_unusual), "family", "families"),
        counted(std::ranges::count_if(results.nodes, is_unusual), "branch", "branches"));
    std::vector<std::string> verdicts;
    for (const PredictiveCheck& check : results.checks) {
        verdicts.push_back(fmt::format("{} {} (p = {:.2g})", lower_case(check.title),
                                       check.fits ? "fit" : "do not fit", check.p_value));
    }
    console.out << "Predictive checks: " << join(verdicts, ", ") << ".\n";
}

}  // namespace genetide::cli
